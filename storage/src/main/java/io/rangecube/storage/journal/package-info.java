/** Internal: the journal, a sequence of checksummed records in numbered segment files. */
@NullMarked
package io.rangecube.storage.journal;

import org.jspecify.annotations.NullMarked;
