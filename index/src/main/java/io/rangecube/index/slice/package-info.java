/** Internal: upper bounds for every member of a category side by side, with which a ranking skips most members. */
@NullMarked
package io.rangecube.index.slice;

import org.jspecify.annotations.NullMarked;
