package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import java.util.Arrays;

/**
 * Finds the distinct cells of a batch in a cuboid's order, and which of them each row falls in. The structures need
 * their changes sorted anyway, so one radix sort does the work of a hash map too. Coordinates in a batch lie close
 * together, and only the bits in which they differ are sorted on. A reused flyweight; not thread-safe.
 */
public final class CellGrouper {
    private static final int MAX_DIGIT_BITS = 11;

    private final int[] counts = new int[1 << MAX_DIGIT_BITS];

    /** Each holds key bits above the index of a row. */
    private long[] items = {};

    private long[] spare = {};
    private int[] rowAt = {};
    private int[] cellAt = {};
    private int[] cellOfRow = {};

    /** The rows in the order of their cells, and within a cell in their own, after {@link #group}. */
    public int[] rowAt() {
        return rowAt;
    }

    /** The cell of each of those. */
    public int[] cellAt() {
        return cellAt;
    }

    /** The cell of each row, in the rows' own order. */
    int[] cellOfRow(int rows) {
        if (rows > cellOfRow.length) {
            cellOfRow = new int[rowAt.length];
        }
        for (int i = 0; i < rows; i++) {
            cellOfRow[rowAt[i]] = cellAt[i];
        }
        return cellOfRow;
    }

    /** Makes {@code cells} the empty cells of the shape that the first {@code rows} of the coordinates fall in. */
    public void group(long[][] coordinates, int rows, CuboidShape shape, CellBatch cells) {
        if (rows > items.length) {
            int capacity = CellBatch.capacityFor(rows);
            items = new long[capacity];
            spare = new long[capacity];
            rowAt = new int[capacity];
            cellAt = new int[capacity];
        }
        int rowBits = Integer.SIZE - Integer.numberOfLeadingZeros(rows);
        long rowMask = (1L << rowBits) - 1;
        boolean wholeKeys = sort(coordinates, rows, shape.order, rowBits);
        long[] sorted = items;
        long[] lastRows = spare;
        int cell = 0;
        long previous = rows == 0 ? 0 : sorted[0];
        for (int i = 0; i < rows; i++) {
            long item = sorted[i];
            int row = (int) (item & rowMask);
            if (wholeKeys) {
                cell += (int) ((rowMask - (item ^ previous)) >>> 63);
            } else if (differ(coordinates, shape.order, row, (int) (previous & rowMask))) {
                cell++;
            }
            lastRows[cell] = row;
            rowAt[i] = row;
            cellAt[i] = cell;
            previous = item;
        }
        int count = rows == 0 ? 0 : cell + 1;
        cells.resetTo(count, shape.schema.lanes());
        for (int dimension : shape.order) {
            long[] source = coordinates[dimension];
            long[] target = cells.coordinates[dimension];
            for (int i = 0; i < count; i++) {
                target[i] = source[(int) lastRows[i]];
            }
        }
    }

    /** Sorts from the last dimension to the first, and says whether all the key bits fitted in the items at once. */
    private boolean sort(long[][] coordinates, int rows, int[] order, int rowBits) {
        long rowMask = (1L << rowBits) - 1;
        for (int i = 0; i < rows; i++) {
            items[i] = i;
        }
        boolean wholeKeys = true;
        int used = rowBits;
        for (int position = order.length - 1; position >= 0 && rows > 1; position--) {
            long[] column = coordinates[order[position]];
            long min = Long.MAX_VALUE;
            long max = 0;
            for (int i = 0; i < rows; i++) {
                min = Math.min(min, column[i]);
                max = Math.max(max, column[i]);
            }
            int bits = Long.SIZE - Long.numberOfLeadingZeros(max - min);
            for (int done = 0; done < bits; ) {
                if (used == Long.SIZE - 1) {
                    radixSort(rows, rowBits, used);
                    for (int i = 0; i < rows; i++) {
                        items[i] &= rowMask;
                    }
                    used = rowBits;
                    wholeKeys = false;
                }
                int take = Math.min(bits - done, Long.SIZE - 1 - used);
                long mask = (1L << take) - 1;
                for (int i = 0; i < rows; i++) {
                    items[i] |= ((column[wholeKeys ? i : (int) (items[i] & rowMask)] - min) >>> done & mask) << used;
                }
                done += take;
                used += take;
            }
        }
        radixSort(rows, rowBits, used);
        return wholeKeys;
    }

    private void radixSort(int rows, int fromBit, int toBit) {
        int passes = Math.ceilDiv(toBit - fromBit, Math.clamp(fromBit, 4, MAX_DIGIT_BITS));
        for (int shift = fromBit; passes > 0; passes--) {
            int bits = Math.ceilDiv(toBit - shift, passes);
            int mask = (1 << bits) - 1;
            long[] source = items;
            long[] target = spare;
            Arrays.fill(counts, 0, mask + 1, 0);
            for (int i = 0; i < rows; i++) {
                counts[(int) (source[i] >>> shift) & mask]++;
            }
            for (int digit = 0, start = 0; digit <= mask; digit++) {
                int count = counts[digit];
                counts[digit] = start;
                start += count;
            }
            for (int i = 0; i < rows; i++) {
                target[counts[(int) (source[i] >>> shift) & mask]++] = source[i];
            }
            items = target;
            spare = source;
            shift += bits;
        }
    }

    private static boolean differ(long[][] coordinates, int[] dimensions, int row, int other) {
        for (int dimension : dimensions) {
            if (coordinates[dimension][row] != coordinates[dimension][other]) {
                return true;
            }
        }
        return false;
    }
}
