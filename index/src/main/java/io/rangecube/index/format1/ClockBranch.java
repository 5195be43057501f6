package io.rangecube.index.format1;

import static io.rangecube.index.format1.ClockTimeline.LINK_LONGS;

import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.Blocks;

/**
 * A node above the leaves, in whole longs. Its capacity is its number of rows rounded up to a power of two, and at
 * most 60; what lies past the last row has no meaning.
 *
 * <pre>
 *   capacity x (3 + sums)   per child: its link (reference, bitmap, widths), then the sums of it and all earlier children
 *   capacity, each          per selector lane, its column: each child's extreme
 * </pre>
 *
 * <p>The sums before a child lie just before its link, so a step down reads one cache line or two. Immutable.
 */
final class ClockBranch {
    private final Lanes lanes;
    private final int sums;
    private final int rowLongs;

    ClockBranch(Lanes lanes) {
        this.lanes = lanes;
        sums = lanes.sums();
        rowLongs = LINK_LONGS + sums;
    }

    static int capacity(long bitmap) {
        int rows = Long.bitCount(bitmap);
        return rows <= 1 ? rows : Math.min(ClockTimeline.FAN_OUT, Integer.highestOneBit(rows - 1) << 1);
    }

    /** The index, in longs, of a row's link. */
    int link(int row) {
        return row * rowLongs;
    }

    /** The index of a lane's sum over the rows up to and including this one. */
    int prefix(int row, int lane) {
        return row * rowLongs + LINK_LONGS + lane;
    }

    /** The index of the first row of a selector lane. */
    int column(int capacity, int lane) {
        return capacity * (rowLongs + lane - sums);
    }

    /** Reads a row as a cell: the child's own sums, and its extremes. */
    void readRow(Blocks blocks, long node, int capacity, int row, long[] cell) {
        for (int lane = 0; lane < sums; lane++) {
            long before = row == 0 ? 0 : blocks.get(node, prefix(row - 1, lane));
            cell[lane] = lanes.minus(lane, blocks.get(node, prefix(row, lane)), before);
        }
        for (int lane = sums; lane < lanes.count(); lane++) {
            cell[lane] = blocks.get(node, column(capacity, lane) + row);
        }
    }
}
