package io.rangecube.index.dense;

import io.rangecube.index.array.Grid;
import java.util.Arrays;

/**
 * The levels of a max tree (§6.2): level 0 is the cells, and each level above is the one below contracted by the
 * fan-outs, up to a single node. A reused flyweight; not thread-safe.
 */
final class TreeShape {
    /** By axis. */
    final long[] fanOuts;

    /** By level. */
    final Grid[] grids;

    /** By level and axis: the cells that a node covers. */
    final long[][] spans;

    private int height;

    /** The grid of the cells is shared with the caller, and never exceeds the largest extents. */
    TreeShape(Grid cells, long[] blockSizes, long[] largestExtents) {
        int axes = blockSizes.length;
        fanOuts = Arrays.stream(blockSizes).map(size -> fanOut(size, axes)).toArray();
        int levels = 1;
        for (int axis = 0; axis < axes; axis++) {
            levels = Math.max(levels, 1 + heightOver(largestExtents[axis], fanOuts[axis]));
        }
        grids = new Grid[levels];
        Arrays.setAll(grids, level -> level == 0 ? cells : new Grid(axes));
        spans = new long[levels][axes];
        Arrays.fill(spans[0], 1);
        for (int level = 1; level < levels; level++) {
            for (int axis = 0; axis < axes; axis++) {
                spans[level][axis] = Math.min(spans[level - 1][axis] * fanOuts[axis], largestExtents[axis]);
            }
        }
    }

    /** The block size or, where that is 1, a fan-out that gives a node a few dozen children in all. */
    static long fanOut(long blockSize, int axes) {
        return blockSize > 1 ? blockSize : axes == 1 ? 16 : axes <= 3 ? 4 : 2;
    }

    private static int heightOver(long extent, long fanOut) {
        int levels = 0;
        for (long nodes = extent; nodes > 1; nodes = Math.ceilDiv(nodes, fanOut)) {
            levels++;
        }
        return levels;
    }

    /** Follows the grid of the cells. */
    void fit() {
        for (height = 0; grids[height].size() > 1; height++) {
            grids[height + 1].contract(grids[height], fanOuts);
        }
    }

    /** The level of the root. */
    int height() {
        return height;
    }

    /** The height that the tree had when its first axis was shorter. */
    int heightWith(long firstExtent) {
        int levels = heightOver(firstExtent, fanOuts[0]);
        for (int axis = 1; axis < fanOuts.length; axis++) {
            levels = Math.max(levels, heightOver(grids[0].extent(axis), fanOuts[axis]));
        }
        return levels;
    }

    /** The index of a node's parent, on the level above. */
    long parent(int level, long node) {
        return grids[level + 1].blockOf(grids[level], fanOuts, node);
    }

    /** The index of the node on a level that covers a cell. */
    long covering(int level, long cell) {
        return grids[level].blockOf(grids[0], spans[level], cell);
    }

    /** Sets {@code [lo, hi)} to a node's children, on the level below. */
    void children(int level, long node, long[] lo, long[] hi) {
        grids[level - 1].cellsOf(grids[level], fanOuts, node, lo, hi);
    }
}
