package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Columns;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Sorts the rows of a batch by some of their coordinates, and finds the groups that share the first few. The structures
 * need their changes sorted anyway, so one radix sort does the work of a hash map too. Coordinates in a batch lie close
 * together, and only the bits in which they differ are sorted on. A reused flyweight; not thread-safe.
 */
public final class RowSorter {
    private static final int MAX_DIGIT_BITS = 13;

    private final int[] counts = new int[1 << MAX_DIGIT_BITS];

    /** Each holds key bits above the index of a row. */
    private long[] items = {};

    private long[] spare = {};
    private int[] rowAt = {};
    private int[] starts = {0};
    private int[] groupAt = {};
    private int groups;
    private @Nullable Columns events;

    // By place in the order, where a dimension's bits are in an item and what they count from, if all of them fitted.
    private final int[] shifts = new int[Integer.SIZE];
    private final long[] masks = new long[Integer.SIZE];
    private final long[] least = new long[Integer.SIZE];
    private boolean wholeKeys;

    /** Where the bits of the grouped dimensions start in an item. */
    private int groupShift;

    /** Room for a batch's events in sorted order, which the cuboids that share this sorter share too. */
    Columns eventBuffer(int columns) {
        if (events == null) {
            events = new Columns(columns);
        }
        return events;
    }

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
    long coordinate(int place, long[] column, int position) {
        return wholeKeys
                ? least[position] + (items[place] >>> shifts[position] & masks[position])
                : column[rowAt[place]];
    }

    /** The group at each place of {@link #rowAt}, or else that of each row. */
    public int[] groupOf(boolean byRow) {
        if (groupAt.length < rowAt.length) {
            groupAt = new int[rowAt.length];
        }
        for (int group = 0; group < groups; group++) {
            for (int i = starts[group]; i < starts[group + 1]; i++) {
                groupAt[byRow ? rowAt[i] : i] = group;
            }
        }
        return groupAt;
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
        int rowBits = Integer.SIZE - Integer.numberOfLeadingZeros(rows);
        long rowMask = (1L << rowBits) - 1;
        sortItems(coordinates, rows, order, sorted, grouped, rowBits);
        long[] sortedItems = items;
        long sameGroup = (1L << groupShift) - 1;
        int group = 0;
        long previous = rows == 0 ? 0 : sortedItems[0];
        for (int i = 0; i < rows; i++) {
            long item = sortedItems[i];
            int row = (int) (item & rowMask);
            // The last store to a group's end is the one that stays, so no branch is needed.
            if (wholeKeys) {
                group += (int) ((sameGroup - (item ^ previous)) >>> 63);
            } else if (differ(coordinates, order, grouped, row, (int) (previous & rowMask))) {
                group++;
            }
            starts[group + 1] = i + 1;
            rowAt[i] = row;
            previous = item;
        }
        groups = rows == 0 ? 0 : group + 1;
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
        for (int position = sorted - 1; position >= 0; position--) {
            long[] column = coordinates[order[position]];
            long min = Long.MAX_VALUE;
            long max = 0;
            for (int i = 0; i < rows; i++) {
                min = Math.min(min, column[i]);
                max = Math.max(max, column[i]);
            }
            int bits = Long.SIZE - Long.numberOfLeadingZeros(max - min);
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
                for (int i = 0; i < rows; i++) {
                    items[i] |= ((column[wholeKeys ? i : (int) (items[i] & rowMask)] - min) >>> done & mask) << used;
                }
                done += take;
                used += take;
            }
            groupShift = position >= grouped ? used : groupShift;
        }
        radixSort(rows, rowBits, used);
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

    private static boolean differ(long[][] coordinates, int[] order, int count, int row, int other) {
        for (int i = 0; i < count; i++) {
            if (coordinates[order[i]][row] != coordinates[order[i]][other]) {
                return true;
            }
        }
        return false;
    }
}
