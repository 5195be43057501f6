/** Internal: other ways to answer a range sum, on the heap, to measure the engine against. */
@NullMarked
package io.rangecube.bench.baseline;

import org.jspecify.annotations.NullMarked;
