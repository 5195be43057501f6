/** Internal: the generated trading workloads, and their form in a cube and in each peer. */
@NullMarked
package io.rangecube.bench.trading;

import org.jspecify.annotations.NullMarked;
