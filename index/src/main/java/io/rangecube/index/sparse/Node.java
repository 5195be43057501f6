package io.rangecube.index.sparse;

import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;

/**
 * A node of the R*-tree: its stored form, and a copy on the heap for the writer to change.
 *
 * <p>An <em>entry</em> is a box with both ends included, the combination of all the cells in it, and a link. In a leaf
 * (level 0) it is one outlying cell. On level 1 it links to a leaf or to a dense {@link Region}, and higher up to a node.
 * A node is stored by column, each as long as the node has entries, so that a query reads only the axes that it cuts:
 *
 * <pre>
 *   long 0      0x52545245 in the high 32 bits, the level in bits 8..15, the number of entries (1 to 32) in bits 0..7
 *   columns     lowest coordinate, for each of the d axes
 *               each lane
 *               highest coordinate, for each axis          (not in a leaf)
 *               link: a reference, plus 1 for a region     (not in a leaf)
 * </pre>
 *
 * <p>On the heap an entry is an array with those columns in that order. A reused flyweight; not thread-safe.
 */
final class Node {
    static final int CAPACITY = 32;
    static final int MAX_LEVEL = 15;
    static final long REGION_BIT = 1;

    private static final long TAG = 0x52545245L << Integer.SIZE;
    private static final int COUNT_MASK = 0xFF;

    /** By column, then by entry, with room for the one entry too many that makes a node split. */
    final long[][] columns;

    int count;
    int level;

    private final SparseLayout layout;

    Node(SparseLayout layout) {
        this.layout = layout;
        columns = new long[layout.columnCount][CAPACITY + 1];
    }

    static int level(Blocks blocks, long ref) {
        return (int) (blocks.get(blocks.checked(ref), 0) >>> Byte.SIZE) & MAX_LEVEL;
    }

    /** The number of entries. Levels fall on the way down, which bounds a walk through reused blocks. */
    static int count(Blocks blocks, long ref, int expectedLevel) {
        long header = blocks.get(blocks.checked(ref), 0);
        int count = (int) header & COUNT_MASK;
        if (header != header(expectedLevel, count) || count > CAPACITY) {
            throw new IndexOutOfBoundsException(
                    "block " + ref + " is not a node on level " + expectedLevel + " of an R*-tree");
        }
        return count;
    }

    private static long header(int level, int count) {
        return TAG | (long) level << Byte.SIZE | count;
    }

    /** Where a column starts in the node's segment. */
    static long column(long ref, int count, int column) {
        return Blocks.offset(ref) + (1 + (long) column * count) * Long.BYTES;
    }

    static long get(Blocks blocks, long ref, int count, int column, int entry) {
        return blocks.get(ref, 1 + (long) column * count + entry);
    }

    static boolean isRegion(long link) {
        return (link & REGION_BIT) != 0;
    }

    void reset(int newLevel) {
        level = newLevel;
        count = 0;
    }

    void load(Blocks blocks, long ref, int expectedLevel) {
        level = expectedLevel;
        count = count(blocks, ref, level);
        MemorySegment segment = blocks.segment(ref);
        for (int column = 0; column < storedColumns(); column++) {
            MemorySegment.copy(segment, Blocks.LONG, column(ref, count, column), columns[column], 0, count);
        }
        for (int axis = 0; level == 0 && axis < layout.axes; axis++) {
            System.arraycopy(columns[axis], 0, columns[layout.highest + axis], 0, count);
        }
    }

    /** Writes the node to a new block, and makes {@code summary} the entry for it in its parent. */
    void store(BlockWriter store, boolean lasting, long[] summary) {
        int bytes = (1 + storedColumns() * count) * Long.BYTES;
        long ref = lasting ? store.allocateLasting(bytes) : store.allocate(bytes);
        store.blocks().set(ref, 0, header(level, count));
        MemorySegment segment = store.blocks().segment(ref);
        for (int column = 0; column < storedColumns(); column++) {
            MemorySegment.copy(columns[column], 0, segment, Blocks.LONG, column(ref, count, column), count);
        }
        summarize(summary);
        summary[layout.link] = ref;
    }

    private int storedColumns() {
        return level == 0 ? layout.highest : layout.columnCount;
    }

    /** Sets the box and lanes of an entry to those of the whole node, which is not empty. */
    void summarize(long[] summary) {
        for (int axis = 0; axis < layout.axes; axis++) {
            long[] lows = columns[axis];
            long[] highs = columns[layout.highest + axis];
            long low = lows[0];
            long high = highs[0];
            for (int i = 1; i < count; i++) {
                low = Math.min(low, lows[i]);
                high = Math.max(high, highs[i]);
            }
            summary[axis] = low;
            summary[layout.highest + axis] = high;
        }
        Lanes lanes = layout.lanes;
        for (int lane = 0; lane < lanes.sums(); lane++) {
            long[] values = columns[layout.axes + lane];
            long sum = 0;
            for (int i = 0; i < count; i++) {
                sum = lanes.plus(lane, sum, values[i]);
            }
            summary[layout.axes + lane] = sum;
        }
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int key = layout.axes + lanes.start(selector);
            long[] keys = columns[key];
            long[] ties = columns[lanes.width(selector) == 1 ? key : key + 1];
            int best = 0;
            for (int i = 1; i < count; i++) {
                best = Lanes.beats(keys[i], ties[i], keys[best], ties[best]) ? i : best;
            }
            for (int column = key; column < key + lanes.width(selector); column++) {
                summary[column] = columns[column][best];
            }
        }
    }

    long lowest(int axis, int entry) {
        return columns[axis][entry];
    }

    long highest(int axis, int entry) {
        return columns[layout.highest + axis][entry];
    }

    long link(int entry) {
        return columns[layout.link][entry];
    }

    void read(int position, long[] entry) {
        for (int column = 0; column < columns.length; column++) {
            entry[column] = columns[column][position];
        }
    }

    void write(int position, long[] entry) {
        for (int column = 0; column < columns.length; column++) {
            columns[column][position] = entry[column];
        }
    }

    void add(long[] entry) {
        write(count++, entry);
    }

    /** Removes the entries whose bits are set. */
    void remove(long bits) {
        for (long rest = bits; rest != 0; rest ^= Long.highestOneBit(rest)) {
            int position = Long.numberOfTrailingZeros(Long.highestOneBit(rest));
            count--;
            for (long[] column : columns) {
                column[position] = column[count];
            }
        }
    }
}
