/** Internal: looks at parsed rows for what is probably not meant. */
@NullMarked
package io.rangecube.ingest.load.warning;

import org.jspecify.annotations.NullMarked;
