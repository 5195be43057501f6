package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;

/**
 * Reads a node above the leaves, which has a row for each child. Its capacity N is its number of rows rounded up to a
 * power of two or, from 16 on, to a multiple of 16. What lies past the last row has no meaning.
 *
 * <pre>
 *   N x (1 + sums) longs   per child: its link, and the sums of it and all the children before it
 *   N x 2 longs            per child: its first and its last coordinate
 *   2 columns of N longs   per maximum or minimum: each child's key, and a coordinate that has it or -1
 *   3 columns of N longs   per first or last: each child's three lanes
 * </pre>
 *
 * <p>Sums and maxima both need the coordinates, so those lie between them. A reused flyweight; not thread-safe.
 */
final class Branch {
    static final int FAN_OUT = 64;
    static final int RANGE_BYTES = 2 * Long.BYTES;

    /** In the place of the coordinate of a maximum. */
    static final long UNKNOWN = -1;

    /** The same where coordinates are instants, of which -1 is one. */
    static final long UNKNOWN_INSTANT = Long.MAX_VALUE;

    private static final int CAPACITY_STEP = 16;

    /** Of a link and its sums. */
    final int rowBytes;

    /** The number of the selectors' columns. */
    final int columns;

    MemorySegment segment = MemorySegment.NULL;
    int rows;

    private final int adds;
    private final Selector[] selectors;
    private final int[] firstColumns;

    private long lastChecked;
    private long start;
    private long ranges;
    private int capacity;

    Branch(CompiledSchema schema) {
        adds = schema.lanes().adds();
        selectors = schema.foldPlan().selectors;
        rowBytes = (1 + schema.lanes().sums()) * Long.BYTES;
        firstColumns = new int[selectors.length];
        int column = 0;
        for (boolean timed : new boolean[] {false, true}) {
            for (Selector selector : selectors) {
                if (selector.timed() == timed) {
                    firstColumns[selector.index()] = column;
                    column += timed ? Lanes.TIMED : 2;
                }
            }
        }
        columns = column;
    }

    static int capacity(int rows) {
        return Math.min((rows + CAPACITY_STEP - 1) & -CAPACITY_STEP, 1 << -Integer.numberOfLeadingZeros(rows - 1));
    }

    int bytesFor(int rowCount) {
        return columnOffset(capacity(rowCount), columns);
    }

    int firstColumn(int selector) {
        return firstColumns[selector];
    }

    int rangeOffset(int ofCapacity, int row) {
        return ofCapacity * rowBytes + row * RANGE_BYTES;
    }

    int columnOffset(int ofCapacity, int column) {
        return ofCapacity * (rowBytes + RANGE_BYTES + column * Long.BYTES);
    }

    Branch open(Blocks blocks, long link) {
        long ref = Link.ref(link);
        if (ref != lastChecked) {
            lastChecked = blocks.checked(ref);
        }
        return reopen(blocks, link);
    }

    /** The same for a branch that this walk has opened before. */
    @SuppressWarnings({"MemorySegmentReferenceEquality", "ReferenceEquality"})
    Branch reopen(Blocks blocks, long link) {
        long ref = Link.ref(link);
        MemorySegment window = blocks.segment(ref);
        // Storing a reference costs a collector's barrier.
        if (segment != window) {
            segment = window;
        }
        start = Blocks.offset(ref);
        rows = Link.rows(link);
        capacity = capacity(rows);
        ranges = start + rangeOffset(capacity, 0);
        return this;
    }

    long rangePosition(int row) {
        return ranges + (long) row * RANGE_BYTES;
    }

    long rowPosition(int row) {
        return start + (long) row * rowBytes;
    }

    long sumPosition(int row, int lane) {
        return rowPosition(row) + (1L + lane) * Long.BYTES;
    }

    long extremePosition(int row, int column) {
        return ranges + (long) capacity * RANGE_BYTES + ((long) column * capacity + row) * Long.BYTES;
    }

    long first(int row) {
        return segment.get(Blocks.LONG, rangePosition(row));
    }

    long last(int row) {
        return segment.get(Blocks.LONG, rangePosition(row) + Long.BYTES);
    }

    long link(int row) {
        return segment.get(Blocks.LONG, rowPosition(row));
    }

    /** A lane's sum over the rows before one. */
    long sumBefore(int row, int lane) {
        return row == 0 ? 0 : segment.get(Blocks.LONG, sumPosition(row - 1, lane));
    }

    long extreme(int row, int column) {
        return segment.get(Blocks.LONG, extremePosition(row, column));
    }

    /** The first row that ends at or after a coordinate, or else {@link #rows}. It walks from a guess at that. */
    int search(long key, int guess) {
        int row = Math.min(guess, rows);
        while (row < rows && last(row) < key) {
            row++;
        }
        if (row <= guess) {
            while (row > 0 && last(row - 1) >= key) {
                row--;
            }
        }
        return row;
    }

    /** The last row that starts at or before a coordinate, or else the first. Of several that have the coordinate, the first. */
    int rowFor(long key, int guess) {
        int row = search(key, guess);
        return row == rows || (row > 0 && first(row) > key) ? row - 1 : row;
    }

    /** Adds some whole rows, or none, to the wanted sums. Whether they start at the first is a coin toss, so masks take the place of branches. */
    void addSums(int from, int to, Accumulator into) {
        long[] values = into.values;
        long before = sumPosition(Math.max(0, from - 1), 0);
        long through = sumPosition(Math.max(0, to - 1), 0);
        long anyBefore = -(long) from >> (Long.SIZE - 1);
        long any = ((long) from - to) >> (Long.SIZE - 1);
        for (int lane : into.sumLanes) {
            long low = segment.get(Blocks.LONG, before + (long) lane * Long.BYTES) & anyBefore & any;
            long high = segment.get(Blocks.LONG, through + (long) lane * Long.BYTES) & any;
            values[lane] = lane < adds ? values[lane] + high - low : values[lane] ^ high ^ low;
        }
        into.reads -= (anyBefore & any) + any;
    }

    /** Combines some whole rows into all the lanes that an accumulator wants. */
    void addRows(int from, int to, Accumulator into) {
        if (into.sumLanes.length > 0) {
            addSums(from, to, into);
        }
        for (int index : into.selectors) {
            Selector selector = selectors[index];
            int column = firstColumns[index];
            if (selector.timed()) {
                // The rows are in order of time, so a first or a last is the nearest to one end.
                int row = selector.sign() > 0 ? to - 1 : from;
                for (int left = to - from; left > 1 && extreme(row, column) == Lanes.NONE; left--) {
                    row -= selector.sign();
                }
                into.offer(selector.lane(), extreme(row, column), extreme(row, column + 1), extreme(row, column + 2));
                into.reads++;
            } else {
                into.offer(
                        selector.lane(),
                        to - from == 1
                                ? extreme(from, column)
                                : Kernels.ACTIVE.max(segment, extremePosition(from, column), to - from));
                into.reads += to - from;
            }
        }
    }

    /** The coordinate that a row gives for its maximum or minimum. */
    long place(int row, int selector) {
        return extreme(row, firstColumns[selector] + 1);
    }

    /** That of the first row with a key, which some row must have. */
    long placeOf(int selector, long key) {
        int row = 0;
        while (extreme(row, firstColumns[selector]) != key) {
            row++;
        }
        return place(row, selector);
    }

    /** §6.1.3: takes a child's maximum or minimum if it lies in a range, which saves entering the child for it. */
    boolean offerIfWithin(int row, int index, long from, long to, Accumulator into) {
        boolean within = !selectors[index].timed() && place(row, index) >= from && place(row, index) < to;
        if (within) {
            into.offer(selectors[index].lane(), extreme(row, firstColumns[index]));
        }
        return within;
    }

    /** §6.1.3: whether a child may hold a better candidate than an accumulator has. Equal times can differ in arrival. */
    boolean mayImprove(int row, int index, Accumulator best) {
        Selector selector = selectors[index];
        long key = extreme(row, firstColumns[index]);
        long known = best.values[selector.lane()];
        return key > known || (key == known && key != Lanes.NONE && selector.timed());
    }
}
