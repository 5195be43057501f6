package io.rangecube.index.dense;

import io.rangecube.index.array.Grid;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The tree-based range sum that the paper rejects (§8). Each side of the box moves to the nearest edge of a block, the
 * cells between are added or taken away, and the level above answers the rest in the same way.
 */
final class TreeSum extends RangeSum {
    private final long fanOut;
    private final Scan level;
    private final @Nullable TreeSum above;
    private final long[] from;
    private final long[] to;
    private final long[] blockLo;
    private final long[] blockHi;

    /** Builds a tree with this fan-out along each axis. */
    public TreeSum(int fanOut, long[] cells, long... extents) {
        this.fanOut = fanOut;
        level = new Scan(cells, extents);
        from = new long[extents.length];
        to = new long[extents.length];
        blockLo = new long[extents.length];
        blockHi = new long[extents.length];
        long[] fanOuts = Arrays.stream(extents).map(_ -> fanOut).toArray();
        Grid blocks = new Grid(extents.length);
        blocks.contract(level.grid, fanOuts);
        long[] sums = new long[(int) blocks.size()];
        for (int i = 0; i < cells.length; i++) {
            sums[(int) blocks.blockOf(level.grid, fanOuts, i)] += cells[i];
        }
        above = cells.length == 1
                ? null
                : new TreeSum(
                        fanOut,
                        sums,
                        Arrays.stream(extents)
                                .map(extent -> Math.ceilDiv(extent, fanOut))
                                .toArray());
    }

    /** The cells and nodes read so far. */
    public long reads() {
        return level.reads + (above == null ? 0 : above.reads());
    }

    @Override
    public long sum(long[] lo, long[] hi) {
        boolean hasBlocks = true;
        for (int axis = 0; axis < lo.length; axis++) {
            blockLo[axis] = nearestBlock(axis, lo[axis]);
            blockHi[axis] = nearestBlock(axis, hi[axis]);
            hasBlocks &= blockLo[axis] < blockHi[axis];
            from[axis] = lo[axis];
            to[axis] = hi[axis];
        }
        if (above == null || !hasBlocks) {
            return level.sum(lo, hi);
        }
        long sum = above.sum(blockLo, blockHi);
        for (int axis = 0; axis < lo.length; axis++) {
            long start = blockLo[axis] * fanOut;
            long end = Math.min(blockHi[axis] * fanOut, level.grid.extent(axis));
            sum += slab(axis, lo[axis], start) + slab(axis, end, hi[axis]);
            from[axis] = start;
            to[axis] = end;
        }
        return sum;
    }

    private long nearestBlock(int axis, long coordinate) {
        return coordinate == level.grid.extent(axis)
                ? Math.ceilDiv(coordinate, fanOut)
                : (coordinate + fanOut / 2) / fanOut;
    }

    /** The cells between two coordinates of an axis, negated if those are in reverse order. */
    private long slab(int axis, long start, long end) {
        from[axis] = Math.min(start, end);
        to[axis] = Math.max(start, end);
        return start == end ? 0 : Long.signum(end - start) * level.sum(from, to);
    }
}
