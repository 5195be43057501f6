/** Internal: what a load was asked to do, and which column feeds each part of the schema. */
@NullMarked
package io.rangecube.ingest.load.option;

import org.jspecify.annotations.NullMarked;
