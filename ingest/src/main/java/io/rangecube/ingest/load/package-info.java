/** Internal: turns the rows of files into events, and feeds them to a bulk load or to the live pipeline. */
@NullMarked
package io.rangecube.ingest.load;

import org.jspecify.annotations.NullMarked;
