/** Internal: loops over runs of stored longs, with and without the Vector API. */
@NullMarked
package io.rangecube.index.kernel;

import org.jspecify.annotations.NullMarked;
