/** Internal: infers from the rows what the options leave open, such as decimals and bounds, and says how to make room. */
@NullMarked
package io.rangecube.ingest.load.schema;

import org.jspecify.annotations.NullMarked;
