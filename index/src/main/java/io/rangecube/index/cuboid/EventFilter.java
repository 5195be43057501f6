package io.rangecube.index.cuboid;

import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.RowFilter;
import io.rangecube.index.event.Span;
import io.rangecube.index.schema.Formula;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** What a selection asks of single events, which no cell can tell. A reused flyweight; not thread-safe. */
public final class EventFilter {
    /** The least value that an input can have. */
    public static final long LEAST = Formula.MISSING + 1;

    /** A bit for each input that has a condition. An event that lacks such an input is left out. */
    public long tested;

    /** By input, as a {@link Selection} has them by dimension. A window that ends with the largest long includes it. */
    public final long[] lo;

    public final long[] hi;
    public final long[] @Nullable [] intervals;
    public final Span span = new Span();

    public EventFilter(int inputs) {
        lo = new long[inputs];
        hi = new long[inputs];
        intervals = new long[inputs][];
        Arrays.fill(lo, LEAST);
        Arrays.fill(hi, Long.MAX_VALUE);
    }

    public void window(int input, long from, long to) {
        tested |= 1L << input;
        lo[input] = from;
        hi[input] = to;
    }

    /** Adds the conditions on the inputs to a filter of rows. */
    public void restrict(RowFilter rows) {
        for (long left = tested; left != 0; left &= left - 1) {
            int input = Long.numberOfTrailingZeros(left);
            long to = lo[input] >= hi[input] ? lo[input] : hi[input] + (hi[input] == Long.MAX_VALUE ? 1 : 0);
            rows.within(EventRows.FIRST_INPUT + input, lo[input], to, intervals[input]);
        }
    }
}
