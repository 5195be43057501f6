/** Internal: the log of the shapes of queries, which readers write and the advisor reads. */
@NullMarked
package io.rangecube.index.log;

import org.jspecify.annotations.NullMarked;
