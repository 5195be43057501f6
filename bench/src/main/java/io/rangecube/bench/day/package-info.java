/** Internal: the generated trading day, and its form in a cube and in each peer. */
@NullMarked
package io.rangecube.bench.day;

import org.jspecify.annotations.NullMarked;
