package io.rangecube.bench.baseline;

import io.rangecube.index.array.Grid;

/** A binary indexed tree along each axis: about log n reads an axis, where prefix sums take 2. */
public final class FenwickTree extends RangeSum {
    private final long[] nodes;
    private final Grid grid;

    public FenwickTree(long[] cells, long... extents) {
        nodes = cells.clone();
        grid = new Grid(extents.length);
        grid.reshape(extents);
        for (int axis = 0; axis < extents.length; axis++) {
            int stride = (int) grid.stride(axis);
            for (int i = 0; i < nodes.length; i++) {
                int position = i / stride % (int) extents[axis] + 1;
                int step = Integer.lowestOneBit(position);
                if (position + step <= extents[axis]) {
                    nodes[i + step * stride] += nodes[i];
                }
            }
        }
    }

    @Override
    public long sum(long[] lo, long[] hi) {
        return sum(0, 0, lo, hi);
    }

    /** The two prefixes share their upper nodes, so each walk stops where it meets the other. */
    private long sum(int axis, long origin, long[] lo, long[] hi) {
        long sum = 0;
        long end = hi[axis];
        for (; end > lo[axis]; end &= end - 1) {
            sum += node(axis, origin + (end - 1) * grid.stride(axis), lo, hi);
        }
        for (long start = lo[axis]; start > end; start &= start - 1) {
            sum -= node(axis, origin + (start - 1) * grid.stride(axis), lo, hi);
        }
        return sum;
    }

    private long node(int axis, long index, long[] lo, long[] hi) {
        return axis == lo.length - 1 ? nodes[(int) index] : sum(axis + 1, index, lo, hi);
    }
}
