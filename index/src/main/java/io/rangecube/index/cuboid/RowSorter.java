package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Columns;
import io.rangecube.index.kernel.Coding;
import io.rangecube.index.kernel.ColumnKernels;
import java.util.Arrays;

/**
 * Sorts the rows of a batch by some of their coordinates, and finds the groups that share the first few. The structures
 * need their changes sorted anyway, so one radix sort does the work of a hash map too. Coordinates in a batch lie close
 * together, and only the bits in which they differ are sorted on. A reused flyweight; not thread-safe.
 */
public final class RowSorter {
    private static final int MAX_DIGIT_BITS = 13;
    private static final int SHORT_GROUP = 32;

    private int[] counts = {};

    /** Each holds key bits above the index of a row. */
    private long[] items = {};

    private long[] spare = {};
    private int[] rowAt = {};
    private int[] starts = {0};
    private int[] groupArray = {};
    private final ColumnKernels.Found found = new ColumnKernels.Found();
    private final Coding coding = new Coding();
    private int groups;

    // By place in the order, where a dimension's bits are in an item and what they count from, if all of them fitted.
    private final int[] shifts = new int[Integer.SIZE];
    private final long[] masks = new long[Integer.SIZE];
    private final long[] least = new long[Integer.SIZE];
    private boolean wholeKeys;

    /** Where the bits of the grouped dimensions start in an item. */
    private int groupShift;

    /** The rows in sorted order. Rows with equal coordinates keep their own. */
    public int[] rowAt() {
        return rowAt;
    }

    public int groups() {
        return groups;
    }

    /** Where a group starts in {@link #rowAt}. The one after the last starts at the end. */
    public int start(int group) {
        return starts[group];
    }

    /** A coordinate of the row at a place of {@link #rowAt}, given its column and its dimension's place in the order. */
    public long coordinate(int place, long[] column, int position) {
        return wholeKeys
                ? least[position] + (items[place] >>> shifts[position] & masks[position])
                : column[rowAt[place]];
    }

    /** The group at each place of {@link #rowAt}. The array is reused. */
    public int[] groupsByPlace() {
        int[] groupAt = groupArray();
        for (int group = 0; group < groups; group++) {
            Arrays.fill(groupAt, starts[group], starts[group + 1], group);
        }
        return groupAt;
    }

    /** The group of each row. The array is reused. */
    int[] groupsByRow() {
        int[] groupAt = groupArray();
        for (int group = 0; group < groups; group++) {
            for (int i = starts[group]; i < starts[group + 1]; i++) {
                groupAt[rowAt[i]] = group;
            }
        }
        return groupAt;
    }

    private int[] groupArray() {
        if (groupArray.length < rowAt.length) {
            groupArray = new int[rowAt.length];
        }
        return groupArray;
    }

    /** Sorts by the first {@code sorted} dimensions of an order, and groups by the first {@code grouped} of those. */
    public void sort(long[][] coordinates, int rows, int[] order, int sorted, int grouped) {
        if (rows > items.length) {
            int capacity = CellBatch.capacityFor(rows);
            items = new long[capacity];
            spare = new long[capacity];
            rowAt = new int[capacity];
            starts = new int[capacity + 1];
        }
        if (sorted == grouped && sorted > 0 && rows >= SHORT_GROUP && tryCounting(coordinates, rows, order, sorted)) {
            return;
        }
        int rowBits = Integer.SIZE - Integer.numberOfLeadingZeros(rows);
        long rowMask = (1L << rowBits) - 1;
        sortItems(coordinates, rows, order, sorted, grouped, rowBits);
        long[] sortedItems = items;
        for (int i = 0; i < rows; i++) {
            rowAt[i] = (int) (sortedItems[i] & rowMask);
        }
        groups = 0;
        for (int start = 0; start < rows; start = starts[groups]) {
            starts[++groups] =
                    wholeKeys ? endOfKey(start, rows) : endOfCoordinates(coordinates, order, grouped, start, rows);
        }
    }

    /** Sorts and groups in one pass if the keys are few enough for a counter each. */
    private boolean tryCounting(long[][] coordinates, int rows, int[] order, int sorted) {
        int bits = 0;
        for (int position = sorted - 1; position >= 0; position--) {
            ColumnKernels.ACTIVE.range(coordinates[order[position]], 0, rows, found);
            least[position] = found.min;
            shifts[position] = bits;
            bits += Long.SIZE - Long.numberOfLeadingZeros(found.max - found.min);
            if (bits > MAX_DIGIT_BITS || 1 << bits > rows) {
                return false;
            }
        }
        long[] keys = coordinates[order[0]];
        int base = (int) least[0];
        if (sorted > 1) {
            keys = items;
            base = 0;
            Arrays.fill(keys, 0, rows, 0);
            for (int position = 0; position < sorted; position++) {
                ColumnKernels.ACTIVE.encode(
                        coordinates[order[position]],
                        0,
                        rows,
                        coding.base(least[position]).shift(shifts[position]),
                        keys);
            }
        }
        sortByCounts(keys, base, 1 << bits, rows);
        wholeKeys = false;
        return true;
    }

    private void sortByCounts(long[] keys, int base, int keyCount, int rows) {
        int[] places = clearCounts(keyCount);
        for (int i = 0; i < rows; i++) {
            places[((int) keys[i] - base) & (places.length - 1)]++;
        }
        groups = 0;
        for (int key = 0; key < keyCount; key++) {
            int count = places[key];
            places[key] = starts[groups];
            if (count > 0) {
                starts[groups + 1] = starts[groups] + count;
                groups++;
            }
        }
        int[] sortedRows = rowAt;
        for (int i = 0; i < rows; i++) {
            sortedRows[places[((int) keys[i] - base) & (places.length - 1)]++] = i;
        }
    }

    /** Steps through a short group, and searches a long one. */
    private int endOfKey(int start, int rows) {
        long last = items[start] | ((1L << groupShift) - 1);
        int end = start + 1;
        for (int near = Math.min(rows, start + SHORT_GROUP); end < near; end++) {
            if (items[end] > last) {
                return end;
            }
        }
        return last == Long.MAX_VALUE ? rows : Columns.gallop(items, end, rows, last + 1);
    }

    private int endOfCoordinates(long[][] coordinates, int[] order, int count, int start, int rows) {
        int end = start + 1;
        while (end < rows && !differ(coordinates, order, count, rowAt[start], rowAt[end])) {
            end++;
        }
        return end;
    }

    /** Sorts from the last dimension to the first. */
    private void sortItems(long[][] coordinates, int rows, int[] order, int sorted, int grouped, int rowBits) {
        long rowMask = (1L << rowBits) - 1;
        for (int i = 0; i < rows; i++) {
            items[i] = i;
        }
        wholeKeys = true;
        int used = rowBits;
        groupShift = rowBits;
        for (int position = sorted - 1; position >= 0 && rows > 0; position--) {
            long[] column = coordinates[order[position]];
            ColumnKernels.ACTIVE.range(column, 0, rows, found);
            long min = found.min;
            int bits = Long.SIZE - Long.numberOfLeadingZeros(found.max - min);
            shifts[position] = used;
            masks[position] = (1L << bits) - 1;
            least[position] = min;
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
                if (wholeKeys && take == bits) {
                    ColumnKernels.ACTIVE.encode(
                            column, 0, rows, coding.base(min).shift(used), items);
                } else {
                    for (int i = 0; i < rows; i++) {
                        items[i] |= ((column[(int) (items[i] & rowMask)] - min) >>> done & mask) << used;
                    }
                }
                done += take;
                used += take;
            }
            groupShift = position >= grouped ? used : groupShift;
        }
        radixSort(rows, rowBits, used);
    }

    /** Takes a power of two. Most sorters never need many. */
    private int[] clearCounts(int keyCount) {
        if (counts.length < keyCount) {
            counts = new int[keyCount];
        }
        Arrays.fill(counts, 0, keyCount, 0);
        return counts;
    }

    private void radixSort(int rows, int fromBit, int toBit) {
        int passes = Math.ceilDiv(toBit - fromBit, Math.clamp(fromBit, 4, MAX_DIGIT_BITS));
        for (int shift = fromBit; passes > 0; passes--) {
            int bits = Math.ceilDiv(toBit - shift, passes);
            int mask = (1 << bits) - 1;
            long[] source = items;
            long[] target = spare;
            int[] places = clearCounts(mask + 1);
            for (int i = 0; i < rows; i++) {
                places[(int) (source[i] >>> shift) & mask]++;
            }
            for (int digit = 0, start = 0; digit <= mask; digit++) {
                int count = places[digit];
                places[digit] = start;
                start += count;
            }
            for (int i = 0; i < rows; i++) {
                target[places[(int) (source[i] >>> shift) & mask]++] = source[i];
            }
            items = target;
            spare = source;
            shift += bits;
        }
    }

    private static boolean differ(long[][] coordinates, int[] order, int count, int row, int other) {
        for (int i = 0; i < count; i++) {
            if (coordinates[order[i]][row] != coordinates[order[i]][other]) {
                return true;
            }
        }
        return false;
    }
}
