/** Internal: copies the cells of some cubes into a new one. */
@NullMarked
package io.rangecube.ingest.merge;

import org.jspecify.annotations.NullMarked;
