/** Internal: tables, CSV, JSON and progress, safe for terminals and spreadsheets. */
@NullMarked
package io.rangecube.cli.output;

import org.jspecify.annotations.NullMarked;
