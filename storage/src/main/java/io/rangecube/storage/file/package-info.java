/** Internal: opening, mapping and syncing a cube's files, and the fixed structures at their starts. */
@NullMarked
package io.rangecube.storage.file;

import org.jspecify.annotations.NullMarked;
