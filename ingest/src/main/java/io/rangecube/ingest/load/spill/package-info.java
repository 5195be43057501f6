/** Internal: a set and a sort that keep their data in temporary files, so that a load may be far larger than the heap. */
@NullMarked
package io.rangecube.ingest.load.spill;

import org.jspecify.annotations.NullMarked;
