package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;

/**
 * Reads a node above the leaves, which has a row for each child. Its capacity is its number of rows rounded up to a
 * power of two or, from 16 on, to a multiple of 16. What lies past the last row has no meaning.
 *
 * <pre>
 *   capacity x (3 + sums) longs   per child: its first and last coordinate, its link, and the sums of it and all before it
 *   capacity longs, each          per selector lane, its column: each child's extreme
 * </pre>
 *
 * <p>A reused flyweight; not thread-safe.
 */
final class Branch {
    static final int FAN_OUT = 64;
    static final int FIRST = 0;
    static final int LAST = 1;
    static final int LINK = 2;
    static final int SUMS = 3;

    private static final int CAPACITY_STEP = 16;

    /** A guess that is off by more rows than this is given up for a binary search. */
    private static final int NEAR_ROWS = 4;

    final int rowBytes;

    MemorySegment segment = MemorySegment.NULL;
    long start;
    int rows;

    private final Lanes lanes;
    private final int sums;
    private final int adds;
    private final Selector[] selectors;
    private int capacity;

    Branch(CompiledSchema schema) {
        lanes = schema.lanes();
        sums = lanes.sums();
        adds = lanes.adds();
        selectors = schema.foldPlan().selectors;
        rowBytes = (SUMS + sums) * Long.BYTES;
    }

    static int capacity(int rows) {
        return rows > CAPACITY_STEP
                ? (rows + CAPACITY_STEP - 1) & -CAPACITY_STEP
                : Math.max(1, Integer.highestOneBit(rows - 1) << 1);
    }

    int bytesFor(int rowCount) {
        return capacity(rowCount) * (SUMS + lanes.count()) * Long.BYTES;
    }

    Branch open(Blocks blocks, long link) {
        long ref = Link.ref(link);
        MemorySegment window = blocks.segment(ref);
        // Storing a reference costs a collector's barrier.
        if (segment != window) {
            segment = window;
        }
        start = Blocks.offset(ref);
        rows = Link.rows(link);
        capacity = capacity(rows);
        return this;
    }

    long position(int row, int field) {
        return start + (long) row * rowBytes + (long) field * Long.BYTES;
    }

    long get(int row, int field) {
        return segment.get(Blocks.LONG, position(row, field));
    }

    /** A lane's sum over the rows before one. */
    long sumBefore(int row, int lane) {
        return row == 0 ? 0 : get(row - 1, SUMS + lane);
    }

    long extremePosition(int row, int lane) {
        return start + (long) capacity * rowBytes + ((long) (lane - sums) * capacity + row) * Long.BYTES;
    }

    long extreme(int row, int lane) {
        return segment.get(Blocks.LONG, extremePosition(row, lane));
    }

    /** The first row whose {@link #FIRST} or {@link #LAST} coordinate is at least a key, or else {@link #rows}. */
    int search(int field, long key, int guess) {
        int low = 0;
        int high = rows;
        int probe = guess;
        for (int tries = 0; low < high; tries++) {
            probe = tries < NEAR_ROWS ? Math.max(low, Math.min(probe, high - 1)) : (low + high) >>> 1;
            if (get(probe, field) < key) {
                low = probe + 1;
            } else {
                high = probe;
            }
        }
        return low;
    }

    /** Adds the wanted sums of some rows, as the difference of two prefixes. */
    void addSums(int from, int to, Aggregate into) {
        long[] values = into.values;
        for (int lane : into.sumLanes) {
            long upper = get(to - 1, SUMS + lane);
            long lower = sumBefore(from, lane);
            values[lane] = lane < adds ? values[lane] + upper - lower : values[lane] ^ upper ^ lower;
        }
        into.reads += into.sumLanes.length == 0 ? 0 : from == 0 ? 1 : 2;
    }

    /** Combines some whole rows into all the lanes that an aggregate wants. */
    void addRows(int from, int to, Aggregate into) {
        addSums(from, to, into);
        for (int index : into.selectors) {
            Selector selector = selectors[index];
            int lane = selector.lane();
            if (selector.timed()) {
                // The rows are in order of time, so a first or a last is the nearest to one end.
                int row = selector.sign() > 0 ? to - 1 : from;
                for (int left = to - from; left > 1 && extreme(row, lane) == Lanes.NONE; left--) {
                    row -= selector.sign();
                }
                into.offer(lane, extreme(row, lane), extreme(row, lane + 1), extreme(row, lane + 2));
                into.reads++;
            } else {
                into.offer(
                        lane,
                        to - from == 1
                                ? extreme(from, lane)
                                : Kernels.ACTIVE.max(segment, extremePosition(from, lane), to - from));
                into.reads += to - from;
            }
        }
    }

    /** §6.1.3: whether a child may hold a better candidate than an aggregate has. Equal times can differ in arrival. */
    boolean mayImprove(int row, int index, Aggregate best) {
        Selector selector = selectors[index];
        long key = extreme(row, selector.lane());
        long known = best.values[selector.lane()];
        return key > known || (key == known && key != Lanes.NONE && selector.timed());
    }
}
