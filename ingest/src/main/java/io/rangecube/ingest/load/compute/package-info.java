/** Internal: parses and evaluates the expressions of computed columns. */
@NullMarked
package io.rangecube.ingest.load.compute;

import org.jspecify.annotations.NullMarked;
