/** Internal: the events of a cube, each kept once, in a series for each member of its first category. */
@NullMarked
package io.rangecube.index.series;

import org.jspecify.annotations.NullMarked;
