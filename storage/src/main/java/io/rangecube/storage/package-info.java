/** Internal: copy-on-write blocks in mapped files under one root, with checkpoints and a journal. */
@NullMarked
package io.rangecube.storage;

import org.jspecify.annotations.NullMarked;
