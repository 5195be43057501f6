/** Writing and loading. Start at {@link io.rangecube.ingest.CubeWriter}. */
@NullMarked
package io.rangecube.ingest;

import org.jspecify.annotations.NullMarked;
