/** Internal: benchmarks of the paper's algorithms. */
@NullMarked
package io.rangecube.bench.paper;

import org.jspecify.annotations.NullMarked;
