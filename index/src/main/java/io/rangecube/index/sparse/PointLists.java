package io.rangecube.index.sparse;

import io.rangecube.index.array.PagedArray;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.storage.heap.Blocks;

/**
 * Numbered points with a column for each axis and then each sum lane, stored for the kernels to filter and add.
 *
 * <pre>
 *   a PagedArray of single longs with L = 8,192, in which column k of point p is long k * places + p
 * </pre>
 *
 * <p>A cursor; not thread-safe.
 */
final class PointLists {
    static final int CHUNK = Long.SIZE;

    /** Large pages let the processor's prefetcher run ahead of a scan. */
    final PagedArray pages = new PagedArray(1, 0, 1 << 13, false);

    /** The room in each column, a multiple of {@link #CHUNK}. */
    long places;

    private final int axes;
    private final Lanes lanes;

    PointLists(int axes, Lanes lanes) {
        this.axes = axes;
        this.lanes = lanes;
    }

    private long index(long point, int column) {
        return column * places + point;
    }

    long get(long point, int column) {
        return pages.blocks().get(pages.locate(index(point, column)), 0);
    }

    void set(long point, long[] row) {
        for (int column = 0; column < row.length; column++) {
            pages.blocks().set(pages.touch(index(point, column)), 0, row[column]);
        }
    }

    /**
     * Adds the sums of the points between two numbers that lie in a box, or takes them away if the numbers are in reverse
     * order. The box has both ends included, and one axis of it is ignored.
     */
    void sum(long start, long end, int ignoredAxis, long[] least, long[] most, Accumulator into) {
        Blocks blocks = pages.blocks();
        long from = Math.min(start, end);
        long to = Math.max(start, end);
        for (long first = from & -CHUNK; first < to && from < to; first += CHUNK) {
            long inside = -1L << Math.max(0, from - first) & -1L >>> Math.max(0, first + CHUNK - to);
            for (int axis = 0; axis < axes; axis++) {
                if (axis != ignoredAxis) {
                    long ref = pages.find(index(first, axis));
                    inside &= Kernels.ACTIVE.within(
                            blocks.segment(ref), Blocks.offset(ref), CHUNK, least[axis], most[axis]);
                }
            }
            for (int lane : into.sumLanes) {
                long ref = pages.find(index(first, axes + lane));
                long sum = RangeSearch.combine(lanes, lane, blocks.segment(ref), Blocks.offset(ref), CHUNK, inside);
                into.values[lane] = start < end
                        ? lanes.plus(lane, into.values[lane], sum)
                        : lanes.minus(lane, into.values[lane], sum);
            }
        }
        into.reads += to - from;
    }
}
