/** Internal: DuckDB and QuestDB, embedded, behind one small interface. */
@NullMarked
package io.rangecube.bench.peer;

import org.jspecify.annotations.NullMarked;
