/** Internal: copy-on-write paged arrays, and the small tools that walk and sort them. */
@NullMarked
package io.rangecube.index.array;

import org.jspecify.annotations.NullMarked;
