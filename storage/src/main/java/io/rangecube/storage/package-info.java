/** Internal: the writer and the reader of a store: blocks in mapped files under one root, with a journal. */
@NullMarked
package io.rangecube.storage;

import org.jspecify.annotations.NullMarked;
