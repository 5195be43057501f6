/** Internal: applies and journals batches, replays them, and works out cancellations. */
@NullMarked
package io.rangecube.ingest.apply;

import org.jspecify.annotations.NullMarked;
