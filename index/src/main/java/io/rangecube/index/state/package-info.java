/** Internal: one whole state of a cube under its root, as a reader sees it. */
@NullMarked
package io.rangecube.index.state;

import org.jspecify.annotations.NullMarked;
