package io.rangecube.index.cell;

import io.rangecube.storage.heap.BlockWriter;

/** Changes one series at a time by copy on write, updating its entry in place. Not thread-safe. */
public interface SeriesWriter {
    /**
     * Applies the changes {@code [from, to)}, which are to distinct cells in ascending order of the axes, and leaves
     * the batch as it is. Allocates no heap in steady state.
     */
    void apply(BlockWriter store, long[] entry, CellBatch cells, int from, int to);

    /** As {@link #apply} for changes that do not assign, but the series need not be readable until {@link #settle}. */
    default void stage(BlockWriter store, long[] entry, CellBatch cells, int from, int to) {
        apply(store, entry, cells, from, to);
    }

    /** Ends a bulk build in the transaction that staged it. Called for every series, staged or not. */
    default void settle(BlockWriter store, long[] entry) {}

    /** Frees every block of the series and zeroes its entry. */
    void free(BlockWriter store, long[] entry);
}
