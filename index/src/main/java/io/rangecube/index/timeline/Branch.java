package io.rangecube.index.timeline;

import static io.rangecube.index.timeline.Timeline.LINK_LONGS;

import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.BlockWriter;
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
final class Branch {
    private final Lanes lanes;
    private final int sums;
    private final int rowLongs;

    Branch(Lanes lanes) {
        this.lanes = lanes;
        sums = lanes.sums();
        rowLongs = LINK_LONGS + sums;
    }

    static int capacity(long bitmap) {
        int rows = Long.bitCount(bitmap);
        return rows <= 1 ? rows : Math.min(Timeline.FAN_OUT, Integer.highestOneBit(rows - 1) << 1);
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

    /** A writable node with a row for each slot of the new bitmap. Rows that come are empty; rows that go must be. */
    long reshape(BlockWriter store, long ref, long oldBitmap, long newBitmap) {
        Blocks blocks = store.blocks();
        int oldCapacity = capacity(oldBitmap);
        int capacity = capacity(newBitmap);
        long changed = oldBitmap ^ newBitmap;
        int kept = Long.bitCount(newBitmap & (Long.lowestOneBit(changed) - 1));
        boolean inPlace = capacity == oldCapacity && kept == Long.bitCount(oldBitmap) && store.isFresh(ref);
        long node = inPlace ? ref : store.allocate(column(capacity, lanes.count()) * Long.BYTES);
        if (!inPlace && kept > 0) {
            copyRows(blocks, ref, oldCapacity, 0, node, capacity, 0, kept);
        }
        int row = kept;
        for (long rest = newBitmap & -Long.lowestOneBit(changed); rest != 0; rest &= rest - 1, row++) {
            int slot = Long.numberOfTrailingZeros(rest);
            if (Timeline.has(oldBitmap, slot)) {
                copyRows(blocks, ref, oldCapacity, Timeline.rank(oldBitmap, slot), node, capacity, row, 1);
            } else {
                clearRow(blocks, node, capacity, row);
            }
        }
        if (!inPlace && ref != Blocks.NONE) {
            store.free(ref);
        }
        return node;
    }

    private void copyRows(
            Blocks blocks, long from, int fromCapacity, int fromRow, long to, int toCapacity, int toRow, int rows) {
        if (fromCapacity == toCapacity && fromRow == 0 && toRow == 0 && rows > 1) {
            blocks.copy(from, 0, to, 0, column(toCapacity, lanes.count()));
            return;
        }
        blocks.copy(from, link(fromRow), to, link(toRow), link(rows));
        for (int lane = sums; lane < lanes.count(); lane++) {
            blocks.copy(from, column(fromCapacity, lane) + fromRow, to, column(toCapacity, lane) + toRow, rows);
        }
    }

    private void clearRow(Blocks blocks, long node, int capacity, int row) {
        for (int i = 0; i < LINK_LONGS; i++) {
            blocks.set(node, link(row) + i, 0);
        }
        for (int lane = 0; lane < sums; lane++) {
            blocks.set(node, prefix(row, lane), row == 0 ? 0 : blocks.get(node, prefix(row - 1, lane)));
        }
        for (int lane = sums; lane < lanes.count(); lane++) {
            blocks.set(node, column(capacity, lane) + row, Lanes.NONE);
        }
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
