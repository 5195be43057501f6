/** Internal: what a benchmark case uses to size, time and report its work. */
@NullMarked
package io.rangecube.bench.harness;

import org.jspecify.annotations.NullMarked;
