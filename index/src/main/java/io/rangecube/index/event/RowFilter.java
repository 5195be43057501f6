package io.rangecube.index.event;

import io.rangecube.index.cell.CellBatch;
import org.jspecify.annotations.Nullable;

/** Conditions on the columns of {@link EventRows}, all of which a row must meet. A reused flyweight; not thread-safe. */
public final class RowFilter {
    // By condition: its column, the window that the value must lie in, and the intervals within that, if any.
    private final int[] columns;
    private final long[] starts;
    private final long[] lengths;
    private final long[] @Nullable [] intervals;
    private int count;
    private long[] values = {};

    /** With room for so many conditions. */
    public RowFilter(int most) {
        columns = new int[most];
        starts = new long[most];
        lengths = new long[most];
        intervals = new long[most][];
    }

    public void clear() {
        count = 0;
    }

    public boolean isEmpty() {
        return count == 0;
    }

    public void equal(int column, long value) {
        within(column, value, value + 1, null);
    }

    /** Keeps the values in {@code [from, to)} that are also in one of some ascending half-open intervals, if those are given. */
    public void within(int column, long from, long to, long @Nullable [] edges) {
        columns[count] = column;
        starts[count] = from;
        lengths[count] = to - from;
        intervals[count++] = edges;
    }

    /** Lists those of the rows {@code [from, to)} that pass, and returns their number. */
    public int select(EventRows rows, int from, int to, int[] selected) {
        int size = to - from;
        if (values.length < size) {
            values = new long[CellBatch.capacityFor(size)];
        }
        for (int i = 0; i < size; i++) {
            selected[i] = from + i;
        }
        for (int condition = 0; condition < count && size > 0; condition++) {
            if (condition == 0) {
                rows.read(columns[0], from, to, values);
            } else {
                rows.gather(columns[condition], selected, size, values, 0);
            }
            long[] edges = intervals[condition];
            size = edges == null
                    ? keepWindow(condition, selected, size)
                    : keepIntervals(condition, edges, selected, size);
        }
        return size;
    }

    /** Whether a row passes is a coin toss, so each is written, and only the count depends on the test. */
    private int keepWindow(int condition, int[] selected, int size) {
        long[] tested = values;
        long start = starts[condition] + Long.MIN_VALUE;
        long length = lengths[condition] + Long.MIN_VALUE;
        int kept = 0;
        for (int i = 0; i < size; i++) {
            selected[kept] = selected[i];
            kept += tested[i] - start < length ? 1 : 0;
        }
        return kept;
    }

    private int keepIntervals(int condition, long[] edges, int[] selected, int size) {
        int kept = 0;
        for (int i = 0; i < size; i++) {
            selected[kept] = selected[i];
            if (Long.compareUnsigned(values[i] - starts[condition], lengths[condition]) < 0) {
                kept += Columns.search(edges, 0, edges.length, values[i] + 1) & 1;
            }
        }
        return kept;
    }
}
