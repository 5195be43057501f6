/** Internal: what loads and merges need to know of a cube, to refuse rows that it would misread or count twice. */
@NullMarked
package io.rangecube.ingest.check;

import org.jspecify.annotations.NullMarked;
