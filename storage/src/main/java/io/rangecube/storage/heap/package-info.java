/** Internal: the blocks of the data file: allocating them, and reusing them once nothing can read them. */
@NullMarked
package io.rangecube.storage.heap;

import org.jspecify.annotations.NullMarked;
