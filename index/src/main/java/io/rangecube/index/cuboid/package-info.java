/** Internal: cuboids as directories of series, and the choice among them. */
@NullMarked
package io.rangecube.index.cuboid;

import org.jspecify.annotations.NullMarked;
