/** Internal: one whole state of a cube under its root, and the changes that lead to the next. */
@NullMarked
package io.rangecube.index.state;

import org.jspecify.annotations.NullMarked;
