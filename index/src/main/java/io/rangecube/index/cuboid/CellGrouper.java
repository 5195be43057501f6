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
    private int[] cellOfRow = {};

    /** The cell of each row, after {@link #group}. */
    public int[] cellOfRow() {
        return cellOfRow;
    }

    /** Makes {@code cells} the empty cells of the shape that the first {@code rows} of the coordinates fall in. */
    public void group(long[][] coordinates, int rows, CuboidShape shape, CellBatch cells) {
        if (rows > items.length) {
            int capacity = Math.max(16, Integer.highestOneBit(rows - 1) << 1);
            items = new long[capacity];
            spare = new long[capacity];
            cellOfRow = new int[capacity];
        }
        int rowBits = Integer.SIZE - Integer.numberOfLeadingZeros(rows);
        long rowMask = (1L << rowBits) - 1;
        boolean wholeKeys = sort(coordinates, rows, shape.order, rowBits);

        long[] firstRows = spare;
        int count = 0;
        long previous = 0;
        for (int i = 0; i < rows; i++) {
            long item = items[i];
            firstRows[count] = item & rowMask;
            boolean starts = wholeKeys
                    ? (item ^ previous) > rowMask
                    : differ(coordinates, shape.order, (int) (item & rowMask), (int) (previous & rowMask));
            count += starts || i == 0 ? 1 : 0;
            cellOfRow[(int) (item & rowMask)] = count - 1;
            previous = item;
        }
        cells.resetTo(count, shape.schema.lanes());
        for (int dimension : shape.order) {
            long[] source = coordinates[dimension];
            long[] target = cells.coordinates[dimension];
            for (int cell = 0; cell < count; cell++) {
                target[cell] = source[(int) firstRows[cell]];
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
