package io.rangecube.ingest.apply;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.history.EventCursor;
import io.rangecube.index.state.State;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.storage.StoreWriter;
import java.util.Objects;
import java.util.function.LongUnaryOperator;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/**
 * The events that a cancel can find without searching the journal. A cube that keeps events has them all. Any other
 * gets the latest from the journal when the first cancel comes, and follows each batch from then on, so a writer that
 * never cancels pays nothing. Not thread-safe.
 */
final class CancelHistory implements AutoCloseable {
    /** At about 10 bytes each, off the heap. */
    static final long MOST_RECENT = 1 << 22;

    private static final long LEAST_RECENT = 1 << 16;

    private final StoreWriter store;
    private final CubeUpdater cube;
    private final @Nullable EventCursor kept;
    private final LongHashSet wholeBuckets = new LongHashSet();
    private @Nullable JournalHistory recent;

    /** The first bucket that was taken from the journal. */
    private long loadedFrom = Long.MAX_VALUE;

    CancelHistory(StoreWriter store, CubeUpdater cube) {
        this.store = store;
        this.cube = cube;
        kept = cube.state().schema().schema().keepsEvents() ? cube.state().events() : null;
    }

    /**
     * Whether {@link #events} has every event of a bucket, and no overwrite has replaced any of them.
     *
     * @param mayLoad false while a removal waits, since loading again could lose events that it needs
     */
    boolean isWhole(long bucket, boolean mayLoad) {
        if (cube.state().isOverwritten(bucket)) {
            return false;
        }
        if (kept != null || wholeBuckets.contains(bucket)) {
            return true;
        }
        if (bucket < loadedFrom && mayLoad) {
            reachBack(bucket);
        }
        // It has no event that the cube lacks, so it has all of them if it has as many.
        boolean whole = isUsable(bucket) && events().count(bucket) == cube.rowsAt(bucket);
        if (whole) {
            wholeBuckets.add(bucket);
        }
        return whole;
    }

    /** Whether each event of a bucket that {@link #events} has still counts. It may lack others. */
    boolean isUsable(long bucket) {
        return recent != null && !recent.hasOldOverwrites() && !cube.state().isOverwritten(bucket);
    }

    /** Loads at least twice as much each time, unless the bucket is too far back to stay. */
    private void reachBack(long bucket) {
        State state = cube.state();
        state.follow();
        Selection later = new Selection(state.schema());
        LongUnaryOperator rowsFrom = from -> {
            later.window(0, from, state.schema().extent(0));
            return state.planner().rows(later);
        };
        if (rowsFrom.applyAsLong(bucket + 1) > MOST_RECENT) {
            return;
        }
        long wanted = Math.clamp(recent == null ? 0 : 2 * recent.size(), LEAST_RECENT, MOST_RECENT);
        long from = 0;
        for (long high = bucket; from < high; ) {
            long middle = (from + high + 1) >>> 1;
            if (rowsFrom.applyAsLong(middle) >= wanted) {
                from = middle;
            } else {
                high = middle - 1;
            }
        }
        close();
        recent = new JournalHistory(state, MOST_RECENT);
        recent.load(store, from, Long.MAX_VALUE, null);
        loadedFrom = from;
    }

    EventCursor events() {
        return kept != null ? kept : Objects.requireNonNull(recent).events();
    }

    /** Follows a batch whose events have been added to the cube, and whose removals are about to be made. */
    void follow(JournalRecord batch) {
        if (recent != null) {
            recent.follow(batch);
        }
    }

    /** Makes room between batches, so that no bucket stops being whole while a removal from it waits. */
    void trim() {
        if (recent != null && recent.trim()) {
            wholeBuckets.clear();
        }
    }

    /** Forgets the recent events, as a change that bypasses the journal requires. The next cancel loads them again. */
    @Override
    public void close() {
        if (recent != null) {
            recent.close();
        }
        recent = null;
        loadedFrom = Long.MAX_VALUE;
        wholeBuckets.clear();
    }
}
