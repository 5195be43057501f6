/** Internal: the changes that lead from one state of a cube to the next. */
@NullMarked
package io.rangecube.index.update;

import org.jspecify.annotations.NullMarked;
