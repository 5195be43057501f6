/** Internal: what a cell holds, and the contract between a cuboid and the structure of its series. */
@NullMarked
package io.rangecube.index.cell;

import org.jspecify.annotations.NullMarked;
