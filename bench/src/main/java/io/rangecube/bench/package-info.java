/** Internal: the benchmark suite's entry point and its list of cases. */
@NullMarked
package io.rangecube.bench;

import org.jspecify.annotations.NullMarked;
