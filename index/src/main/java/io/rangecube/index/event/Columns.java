package io.rangecube.index.event;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.kernel.ColumnKernels;
import io.rangecube.index.schema.Formula;
import java.util.Arrays;
import java.util.Objects;

/**
 * Rows of longs by column, sorted by the time coordinate in column 0. They are {@link EventRows}, or cells whose lanes
 * follow the coordinate. A reused flyweight; not thread-safe.
 */
public final class Columns implements EventRows {
    /** From this length on, several passes of the kernels are quicker than one plain loop. */
    private static final int LONG_RANGE = 64;

    public final long[][] columns;
    public int size;

    private final ColumnKernels.Found found = new ColumnKernels.Found();

    public Columns(int count) {
        columns = new long[count][0];
    }

    public long[] coordinates() {
        return columns[COORDINATE];
    }

    /** Makes room for so many rows in all, which may replace the columns. */
    public void reserve(int rows) {
        if (rows > columns[COORDINATE].length) {
            int capacity = CellBatch.capacityFor(rows);
            Arrays.setAll(columns, i -> Arrays.copyOf(columns[i], capacity));
        }
    }

    /** The first index in {@code [from, to)} of a sorted array whose value is at least a key, or else {@code to}. */
    public static int search(long[] sorted, int from, int to, long key) {
        int low = from;
        for (int high = to; low < high; ) {
            int middle = (low + high) >>> 1;
            if (sorted[middle] < key) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    /** Whether the first so many values never fall. */
    public static boolean isSorted(long[] values, int count) {
        for (int i = 1; i < count; i++) {
            if (values[i] < values[i - 1]) {
                return false;
            }
        }
        return true;
    }

    /** As {@link #search}, but quicker where the answer is probably near the start. */
    public static int gallop(long[] sorted, int from, int to, long key) {
        int reach = 1;
        while (from + reach < to && sorted[from + reach] < key) {
            reach *= 2;
        }
        return search(sorted, from + reach / 2, Math.min(to, from + reach), key);
    }

    /** Copies the values at the indexes {@code order[from..from + count)}. */
    public static void pick(long[] values, int[] order, int from, int count, long[] into) {
        for (int i = 0; i < count; i++) {
            into[i] = values[order[from + i]];
        }
    }

    /** Appends some rows of another. */
    public void append(Columns other, int from, int to) {
        reserve(size + to - from);
        for (int column = 0; from < to && column < columns.length; column++) {
            System.arraycopy(other.columns[column], from, columns[column], size, to - from);
        }
        size += to - from;
    }

    /**
     * Becomes the events of one without some of another, each of which it must have.
     *
     * @param stampBits the bits of their stamps by which events that are otherwise equal are told apart
     */
    public void subtract(Columns old, Columns removed, int from, int to, long stampBits) {
        size = 0;
        append(old, 0, old.size);
        for (int gone = from; gone < to; gone++) {
            int row = search(coordinates(), 0, size, removed.coordinates()[gone]);
            while (row < size && !isSame(row, removed, gone, stampBits)) {
                row++;
            }
            Objects.checkIndex(row, size--);
            for (long[] column : columns) {
                System.arraycopy(column, row + 1, column, row, size - row);
            }
        }
    }

    private boolean isSame(int row, Columns other, int otherRow, long stampBits) {
        long differing = 0;
        for (int column = 0; column < columns.length; column++) {
            differing |= (columns[column][row] ^ other.columns[column][otherRow]) & (column == STAMP ? stampBits : -1);
        }
        return differing == 0;
    }

    /** Becomes all the rows of one and some of another, in order. At a shared coordinate those of the first come first. */
    public void merge(Columns old, Columns added, int from, int to) {
        size = 0;
        int kept = 0;
        for (int next = from; next < to; ) {
            int keptEnd = search(old.coordinates(), kept, old.size, added.coordinates()[next] + 1);
            int end = keptEnd == old.size ? to : search(added.coordinates(), next, to, old.coordinates()[keptEnd]);
            append(old, kept, keptEnd);
            append(added, next, end);
            kept = keptEnd;
            next = end;
        }
        append(old, kept, old.size);
    }

    /** The same for events that are in order of time and then of arrival, or for a direction of -1 in the reverse order. */
    public void mergeEvents(Columns old, Columns added, int from, int to, int direction) {
        size = 0;
        int kept = 0;
        for (int next = from, end; next < to; next = end) {
            int start = kept;
            while (kept < old.size && direction * old.compare(kept, added, next) < 0) {
                kept++;
            }
            end = next + 1;
            while (end < to && (kept == old.size || direction * old.compare(kept, added, end) > 0)) {
                end++;
            }
            append(old, start, kept);
            append(added, next, end);
        }
        append(old, kept, old.size);
    }

    /** Becomes the events of one without those that are among some of another. Both are in order of time and then of arrival. */
    public void withoutEvents(Columns old, Columns removed, int from, int to) {
        size = 0;
        int kept = 0;
        for (int gone = from, row = 0; gone < to; gone++) {
            while (row < old.size && old.compare(row, removed, gone) < 0) {
                row++;
            }
            if (row < old.size && old.compare(row, removed, gone) == 0) {
                append(old, kept, row);
                kept = ++row;
            }
        }
        append(old, kept, old.size);
    }

    /** Becomes the rows of another whose coordinates are not in {@code [from, to)}. */
    public void without(Columns old, long from, long to) {
        size = 0;
        append(old, 0, search(old.coordinates(), 0, old.size, from));
        append(old, search(old.coordinates(), 0, old.size, to), old.size);
    }

    /** Compares two events by time and then by arrival. */
    public int compare(int row, Columns other, int otherRow) {
        int order = Long.compare(coordinates()[row], other.coordinates()[otherRow]);
        return order != 0 ? order : Long.compare(columns[STAMP][row], other.columns[STAMP][otherRow]);
    }

    @Override
    public long value(int row, int column) {
        return columns[column][row];
    }

    @Override
    public void read(int column, int from, int to, long[] into) {
        System.arraycopy(columns[column], from, into, 0, to - from);
    }

    @Override
    public void gather(int column, int[] rows, int count, long[] into, int at) {
        long[] values = columns[column];
        for (int i = 0; i < count; i++) {
            into[at + i] = values[rows[i]];
        }
    }

    @Override
    public void summarize(int x, int y, int from, int to, PairSummary into) {
        if (to - from >= LONG_RANGE) {
            summarizeByKernels(x, y, from, to, into);
            return;
        }
        long[] xs = columns[x];
        long[] ys = columns[y];
        long[] stamps = columns[STAMP];
        long sumX = 0;
        long sumY = 0;
        long sumXy = 0;
        long minX = Long.MAX_VALUE;
        long maxX = Long.MIN_VALUE;
        long flags = 0;
        for (int row = from; row < to; row++) {
            long a = xs[row];
            long b = ys[row];
            if (b == Formula.MISSING) {
                into.complete = false;
                return;
            }
            sumX += a;
            sumY += b;
            sumXy += a * b;
            minX = Math.min(minX, a);
            maxX = Math.max(maxX, a);
            flags |= stamps[row];
        }
        into.complete = minX != Formula.MISSING;
        into.anyVolumeOnly = (flags & VOLUME_ONLY) != 0;
        into.sumX = sumX;
        into.sumY = sumY;
        into.sumXy = sumXy;
        into.minX = minX;
        into.maxX = maxX;
    }

    private void summarizeByKernels(int x, int y, int from, int to, PairSummary into) {
        ColumnKernels kernels = ColumnKernels.ACTIVE;
        kernels.range(columns[y], from, to, found);
        into.complete = found.min != Formula.MISSING;
        kernels.range(columns[x], from, to, found);
        into.complete &= found.min != Formula.MISSING;
        into.minX = found.min;
        into.maxX = found.max;
        into.anyVolumeOnly = anyVolumeOnly(from, to);
        kernels.sums(columns[x], columns[y], from, to, found);
        into.sumX = found.sumX;
        into.sumY = found.sumY;
        into.sumXy = found.sumXy;
    }

    public boolean anyVolumeOnly(int from, int to) {
        ColumnKernels.ACTIVE.range(columns[STAMP], from, to, found);
        return ((found.bits | found.min) & VOLUME_ONLY) != 0;
    }

    @Override
    public int extremeInTime(int from, int to, int sign) {
        long[] coordinates = columns[COORDINATE];
        long[] offsets = columns[OFFSET];
        int best = sign > 0 ? to - 1 : from;
        long coordinate = coordinates[best];
        long offset = offsets[best];
        if (coordinates[from] == coordinates[to - 1]
                && isAlone(offsets, sign > 0 ? from : from + 1, sign > 0 ? to - 1 : to, offset, sign)) {
            return best;
        }
        for (int row = best - sign; row >= from && row < to && coordinates[row] == coordinate; row -= sign) {
            long other = offsets[row];
            if (sign > 0 ? other >= offset : other <= offset) {
                if (other != offset || sign * (columns[STAMP][row] - columns[STAMP][best]) > 0) {
                    best = row;
                    offset = other;
                }
            }
        }
        return best;
    }

    /** Whether an offset is beyond all of some others in a direction, as it is when events come in order. */
    private boolean isAlone(long[] offsets, int from, int to, long offset, int sign) {
        if (from == to) {
            return true;
        }
        ColumnKernels.ACTIVE.range(offsets, from, to, found);
        return sign > 0 ? offset > found.max : offset < found.min;
    }
}
