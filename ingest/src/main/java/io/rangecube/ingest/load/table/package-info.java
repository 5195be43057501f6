/** Internal: opens containers, text, JSON Lines and Parquet files as tables, which come in chunks that any thread can split. */
@NullMarked
package io.rangecube.ingest.load.table;

import org.jspecify.annotations.NullMarked;
