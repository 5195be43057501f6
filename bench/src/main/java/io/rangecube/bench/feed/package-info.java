/** Internal: the cases that time ingest, and what readers see meanwhile. */
@NullMarked
package io.rangecube.bench.feed;

import org.jspecify.annotations.NullMarked;
