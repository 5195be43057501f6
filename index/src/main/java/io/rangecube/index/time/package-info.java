/** Internal: instants, wall clocks and the coordinates of time buckets. */
@NullMarked
package io.rangecube.index.time;

import org.jspecify.annotations.NullMarked;
