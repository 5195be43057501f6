package io.rangecube.index.cuboid;

import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.time.TimeAxis;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The cells that a query covers: in each dimension a window {@code [lo, hi)}, and within it possibly only some
 * intervals. Groupings and searches move the windows. A reused flyweight; not thread-safe.
 */
public final class Selection {
    public static final long NONE = -1;
    public static final long SEVERAL = -2;

    public final long[] lo;
    public final long[] hi;

    /** By dimension: the edges of ascending half-open intervals, or null for the whole window. Spare edges at the end are the largest long. */
    public final long[] @Nullable [] intervals;

    /** A hint that some category may have all its members selected but a few. No answer depends on it. */
    public boolean leavesOut;

    /** Whether the coordinates of time are {@linkplain TimeAxis#instants instants}, and not buckets. */
    public boolean inInstants;

    /** Conditions on single events, if there can be any. Copies share it. */
    public @Nullable EventFilter filter;

    /** Whether the window of time is a group of one that has no end. */
    public boolean openEnded;

    private final long[] extents;

    /** Selects everything, with time in instants if asked. */
    public Selection(CompiledSchema schema, boolean inInstants) {
        this(schema);
        this.inInstants = inInstants;
        everything();
    }

    /** Selects everything, with time in buckets. */
    public Selection(CompiledSchema schema) {
        extents = new long[schema.dimensionCount()];
        Arrays.setAll(extents, schema::extent);
        lo = new long[extents.length];
        hi = extents.clone();
        intervals = new long[extents.length][];
    }

    /** The least coordinate of a dimension. */
    public long least(int dimension) {
        return inInstants && dimension == CompiledSchema.TIME ? TimeAxis.MIN : 0;
    }

    /** The end of a dimension's coordinates. */
    public long extent(int dimension) {
        return inInstants && dimension == CompiledSchema.TIME ? TimeAxis.END : extents[dimension];
    }

    public void window(int dimension, long from, long to) {
        lo[dimension] = from;
        hi[dimension] = to;
    }

    /** Selects a whole window, dropping the dimension's intervals. */
    public void only(int dimension, long from, long to) {
        window(dimension, from, to);
        if (intervals[dimension] != null) {
            intervals[dimension] = null;
        }
    }

    public void set(Selection other) {
        leavesOut = other.leavesOut;
        inInstants = other.inInstants;
        filter = other.filter;
        openEnded = other.openEnded;
        System.arraycopy(other.lo, 0, lo, 0, lo.length);
        System.arraycopy(other.hi, 0, hi, 0, hi.length);
        System.arraycopy(other.intervals, 0, intervals, 0, intervals.length);
    }

    /** Selects the cells that agree with a point in the dimensions of a mask. */
    public void point(long[] point, int mask) {
        for (int d = 0; d < lo.length; d++) {
            boolean fixed = (mask >> d & 1) != 0;
            window(d, fixed ? point[d] : least(d), fixed ? point[d] + 1 : extent(d));
        }
    }

    public void everything() {
        point(lo, 0);
    }

    /** Whether it has a condition on an input. */
    public boolean testsInputs() {
        return filter != null && filter.tested != 0;
    }

    /** Whether its filter's span leaves out some of its window of time. */
    public boolean isCut() {
        return filter != null && filter.span.cuts(lo[CompiledSchema.TIME], hi[CompiledSchema.TIME]);
    }

    /** The one selected coordinate of a dimension below some end, or else {@link #NONE} or {@link #SEVERAL}. */
    public long single(int dimension, long end) {
        long stop = Math.min(end, hi[dimension]);
        long first = ceiling(dimension, lo[dimension]);
        return first >= stop ? NONE : ceiling(dimension, first + 1) < stop ? SEVERAL : first;
    }

    /** A bit for each dimension of which only a part is selected. */
    public int restricted() {
        int mask = 0;
        for (int d = 0; d < lo.length; d++) {
            mask |= restricts(d) ? 1 << d : 0;
        }
        return mask;
    }

    public boolean restricts(int dimension) {
        return lo[dimension] > least(dimension) || hi[dimension] < extent(dimension) || intervals[dimension] != null;
    }

    /** The number of selected coordinates of a dimension within {@code [from, to)}, or the largest long if there are more. */
    public long count(int dimension, long from, long to) {
        long start = Math.max(from, lo[dimension]);
        long end = Math.min(to, hi[dimension]);
        long[] edges = intervals[dimension];
        long count = edges == null && start < end ? end - start : 0;
        if (edges != null) {
            for (int i = firstInterval(edges, start); i < edges.length && Math.max(start, edges[i]) < end; i += 2) {
                count += Math.min(end, edges[i + 1]) - Math.max(start, edges[i]);
            }
        }
        return count < 0 ? Long.MAX_VALUE : count;
    }

    /** The least coordinate at or above one that a dimension's intervals allow, whatever its window. */
    public long ceiling(int dimension, long coordinate) {
        long[] edges = intervals[dimension];
        if (edges == null) {
            return coordinate;
        }
        int interval = firstInterval(edges, coordinate);
        return interval < edges.length ? Math.max(coordinate, edges[interval]) : Long.MAX_VALUE;
    }

    /** The end of the interval that holds a coordinate, whatever the dimension's window. */
    public long endOfInterval(int dimension, long coordinate) {
        long[] edges = intervals[dimension];
        return edges == null ? Long.MAX_VALUE : edges[firstInterval(edges, coordinate) + 1];
    }

    /** The index of the lower edge of the first interval that ends after a coordinate. */
    public static int firstInterval(long[] edges, long coordinate) {
        int found = Arrays.binarySearch(edges, coordinate);
        int interval = (found >= 0 ? found + 1 : -found - 1) & ~1;
        // The search may have found the lower edge of an empty one.
        return interval < edges.length && edges[interval + 1] == coordinate ? interval + 2 : interval;
    }
}
