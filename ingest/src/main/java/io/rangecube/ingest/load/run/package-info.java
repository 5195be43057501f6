/** Internal: opens the cube, and sends parsed rows to it as one bulk load or through the live pipeline. */
@NullMarked
package io.rangecube.ingest.load.run;

import org.jspecify.annotations.NullMarked;
