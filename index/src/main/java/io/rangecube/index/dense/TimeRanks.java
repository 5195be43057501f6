package io.rangecube.index.dense;

import io.rangecube.index.array.PagedArray;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;

/**
 * Maps time to the rank domain (§2): the buckets that have had events, in order, are planes 0, 1, 2 and so on. Neither
 * gaps nor the future are stored.
 *
 * <pre>
 *   long 0   the root of a PagedArray of one long a plane: its time coordinate, ascending
 *   long 1   the number of planes n in the low 32 bits, and (n * 0x9E3779B1) mod 2^32 in the high 32
 *   long 2   the first coordinate
 *   long 3   the last coordinate
 * </pre>
 *
 * <p>The count bounds every loop of a query, so it carries a check that a reused block will fail. A cursor; not
 * thread-safe.
 */
final class TimeRanks {
    static final int LONGS = 4;
    static final long MAX_PLANES = Integer.MAX_VALUE;

    private static final int ROOT = 0;
    private static final int COUNT = 1;
    private static final int FIRST = 2;
    private static final int LAST = 3;
    private static final long CHECK_FACTOR = 0x9E3779B1L;

    private final PagedArray times = new PagedArray(1, 0);

    /** Where these longs start in an entry. */
    private final int start;

    private long count;
    private long first;
    private long last;

    TimeRanks(int start) {
        this.start = start;
    }

    void open(Blocks blocks, long[] entry) {
        times.open(blocks, entry[start + ROOT]);
        count = entry[start + COUNT] & MAX_PLANES;
        first = entry[start + FIRST];
        last = entry[start + LAST];
        if (entry[start + COUNT] != checked(count)) {
            throw new IndexOutOfBoundsException("the number of time planes fails its check: " + entry[start + COUNT]);
        }
    }

    void edit(BlockWriter store, long[] entry) {
        open(store.blocks(), entry);
        times.edit(store, times.root(), PagedArray.UNBOUNDED);
    }

    void save(long[] entry) {
        entry[start + ROOT] = times.root();
        entry[start + COUNT] = checked(count);
        entry[start + FIRST] = time(0);
        entry[start + LAST] = time(count - 1);
    }

    private static long checked(long planes) {
        return ((planes * CHECK_FACTOR) << Integer.SIZE) | planes;
    }

    long count() {
        return count;
    }

    long time(long rank) {
        return times.get(rank, 0);
    }

    /** The number of planes before a time. Planes are at least 1 apart, so without gaps there is nothing to search. */
    long rank(long time) {
        if (time <= first || time > last) {
            return time <= first ? 0 : count;
        }
        long lo = Math.clamp(count - 1 - (last - time), 0, count);
        long hi = Math.clamp(time - first, lo, count);
        while (lo < hi) {
            long middle = (lo + hi) >>> 1;
            if (time(middle) < time) {
                lo = middle + 1;
            } else {
                hi = middle;
            }
        }
        return lo;
    }

    /** Makes room for new planes, whose times are then {@linkplain #set set}. */
    void insert(PlaneInsertions insertions) {
        if (count + insertions.count() > MAX_PLANES) {
            throw new IllegalStateException("a dense series is limited to " + MAX_PLANES + " time buckets");
        }
        insertions.spread(times, 1, false);
        count += insertions.count();
    }

    void set(long rank, long time) {
        times.blocks().set(times.touch(rank), 0, time);
    }

    void free() {
        times.free();
    }

    boolean isAscending() {
        for (long rank = 1; rank < count; rank++) {
            if (time(rank - 1) >= time(rank)) {
                return false;
            }
        }
        return time(0) == first && time(count - 1) == last;
    }
}
