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
    private @Nullable Span span;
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
        span = null;
    }

    public boolean isEmpty() {
        return count == 0 && span == null;
    }

    /** Leaves out the events at the two instants of a span that are not within it. The rows must be in order, and at no instant beyond those. */
    public void within(Span kept) {
        span = kept;
    }

    public void equal(int column, long value) {
        within(column, value, value + 1, null);
    }

    /** Keeps the values in {@code [from, to)} that are also in one of some ascending half-open intervals, if those are given. These take the largest long as the one below it. */
    public void within(int column, long from, long to, long @Nullable [] edges) {
        columns[count] = column;
        starts[count] = from;
        lengths[count] = to - from;
        intervals[count++] = edges;
    }

    /** Lists those of the rows {@code [start, end)} that pass, and returns their number. */
    public int select(EventRows rows, int start, int end, int[] selected) {
        int from = start;
        int to = end;
        while (span != null && from < to && !span.has(rows, from)) {
            from++;
        }
        while (span != null && from < to && !span.has(rows, to - 1)) {
            to--;
        }
        if (count == 0) {
            return EventRows.selectAll(from, to, selected);
        }
        int size = rows.select(columns[0], from, to, starts[0], lengths[0], selected);
        for (int condition = intervals[0] == null ? 1 : 0; condition < count && size > 0; condition++) {
            if (values.length < size) {
                values = new long[CellBatch.capacityFor(size)];
            }
            rows.gather(columns[condition], selected, size, values, 0);
            size = keep(condition, selected, size);
        }
        return size;
    }

    private int keep(int condition, int[] selected, int size) {
        long[] edges = intervals[condition];
        int kept = 0;
        for (int i = 0; i < size; i++) {
            selected[kept] = selected[i];
            if (Long.compareUnsigned(values[i] - starts[condition], lengths[condition]) < 0) {
                kept += edges == null
                        ? 1
                        : Columns.search(edges, 0, edges.length, Math.min(values[i], Long.MAX_VALUE - 1) + 1) & 1;
            }
        }
        return kept;
    }
}
