/** Internal: finds the wanted columns in a table, and parses its chunks into rows on several threads. */
@NullMarked
package io.rangecube.ingest.load.row;

import org.jspecify.annotations.NullMarked;
