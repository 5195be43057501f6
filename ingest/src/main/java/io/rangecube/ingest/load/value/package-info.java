/** Internal: reads the text of one field as a number or a time, and refuses what has more than one reading. */
@NullMarked
package io.rangecube.ingest.load.value;

import org.jspecify.annotations.NullMarked;
