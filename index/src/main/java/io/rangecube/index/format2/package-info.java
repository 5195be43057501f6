/** Internal: reads what only format 2 has, so that its cubes still open. */
@NullMarked
package io.rangecube.index.format2;

import org.jspecify.annotations.NullMarked;
