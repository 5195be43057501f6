package io.rangecube.index.cell;

import io.rangecube.storage.heap.Blocks;
import java.util.function.Consumer;

/**
 * Answers questions about one series at a time. Not thread-safe.
 *
 * <p>A box is {@code [lo, hi)} by dimension of the schema, of which only the series' axes count. It is not empty, and
 * lies within their extents. The entry is not empty either.
 *
 * <p>{@link #aggregate} and {@link #bound} allocate nothing, and may be reading blocks that the writer has reused. The
 * caller finds that out afterwards and retries, so on garbage they may throw or give any answer, but must end soon and
 * must keep nothing that they read beyond {@link #moveTo}.
 */
public interface SeriesReader {
    /** Moves to a state that has had so many events, and forgets what it has read of any other. */
    default void moveTo(long arrivals) {}

    /** Combines the cells of the box into {@code into}. */
    void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator into);

    /** As {@link #aggregate}, for one of several boxes. The work may wait for {@link #finish}. */
    default void enqueue(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator into) {
        aggregate(blocks, entry, lo, hi, into);
    }

    default void finish(Blocks blocks) {}

    /** Combines the cells of each step into its accumulator. Time must be an axis, and the steps replace its bounds. */
    default void aggregateSteps(Blocks blocks, long[] entry, long[] lo, long[] hi, Steps steps) {
        for (int step = 0; step < steps.count; step++) {
            lo[0] = steps.edges[step];
            hi[0] = steps.edges[step + 1];
            if (!steps.gaps[step]) {
                aggregate(blocks, entry, lo, hi, steps.values[step]);
            }
        }
    }

    /** From the index alone (§11), combines a subset of the box's cells into one accumulator and a superset into another. */
    void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator inner, Accumulator outer);

    /** Visits the non-empty cells of the box, setting the axes of {@code point} and leaving the rest of it alone. */
    void scan(Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor visitor);

    /** As {@link #scan}, but gives what is stored as events as events. One cell may come in several parts. */
    default void scanRows(
            Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor cells, EventVisitor events) {
        scan(blocks, entry, lo, hi, point, cells);
    }

    /** Recomputes whatever is derived from the cells, and reports where the stored form differs. */
    void verify(Blocks blocks, long[] entry, Consumer<String> problems);
}
