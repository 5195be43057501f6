/** Internal: the way of an event from an appender through the ring to the journal and the cube. */
@NullMarked
package io.rangecube.ingest.pipeline;

import org.jspecify.annotations.NullMarked;
