package io.rangecube.index.cuboid;

import io.rangecube.index.schema.CompiledSchema;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The cells that a query covers: in each dimension a window {@code [lo, hi)}, and within it possibly only some
 * intervals. Groupings and searches move the windows. A reused flyweight; not thread-safe.
 */
public final class Selection {
    public final long[] lo;
    public final long[] hi;

    /** By dimension: the edges of ascending half-open intervals, or null for the whole window. Spare edges at the end are the largest long. */
    public final long[] @Nullable [] intervals;

    /** A hint that some category may have all its members selected but a few. No answer depends on it. */
    public boolean leavesOut;

    private final long[] extents;

    /** Selects everything. */
    public Selection(CompiledSchema schema) {
        extents = new long[schema.dimensionCount()];
        Arrays.setAll(extents, schema::extent);
        lo = new long[extents.length];
        hi = extents.clone();
        intervals = new long[extents.length][];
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
        System.arraycopy(other.lo, 0, lo, 0, lo.length);
        System.arraycopy(other.hi, 0, hi, 0, hi.length);
        System.arraycopy(other.intervals, 0, intervals, 0, intervals.length);
    }

    /** Selects the cells that agree with a point in the dimensions of a mask. */
    public void point(long[] point, int mask) {
        for (int d = 0; d < lo.length; d++) {
            boolean fixed = (mask >> d & 1) != 0;
            window(d, fixed ? point[d] : 0, fixed ? point[d] + 1 : extents[d]);
        }
    }

    public void everything() {
        point(lo, 0);
    }

    /** A bit for each dimension of which only a part is selected. */
    public int restricted() {
        int mask = 0;
        for (int d = 0; d < lo.length; d++) {
            if (lo[d] > 0 || hi[d] < extents[d] || intervals[d] != null) {
                mask |= 1 << d;
            }
        }
        return mask;
    }

    /** The number of selected coordinates of a dimension within {@code [from, to)}. */
    public long count(int dimension, long from, long to) {
        long start = Math.max(from, lo[dimension]);
        long end = Math.min(to, hi[dimension]);
        long[] edges = intervals[dimension];
        if (edges == null) {
            return Math.max(0, end - start);
        }
        long count = 0;
        for (int i = firstInterval(edges, start); i < edges.length && edges[i] < end; i += 2) {
            count += Math.max(0, Math.min(end, edges[i + 1]) - Math.max(start, edges[i]));
        }
        return count;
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
    static int firstInterval(long[] edges, long coordinate) {
        int found = Arrays.binarySearch(edges, coordinate);
        return (found >= 0 ? found + 1 : -found - 1) & ~1;
    }
}
