/** Internal: reads the timelines of format 1, which a writer converts before it changes anything. */
@NullMarked
package io.rangecube.index.format1;

import org.jspecify.annotations.NullMarked;
