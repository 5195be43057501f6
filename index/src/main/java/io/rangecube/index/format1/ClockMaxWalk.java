package io.rangecube.index.format1;

import static io.rangecube.index.format1.ClockTimeline.has;
import static io.rangecube.index.format1.ClockTimeline.rank;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/** Finds the extremes of a range of a {@link ClockTimeline} by the branch and bound of §6.1.3. Not thread-safe. */
final class ClockMaxWalk {
    private final Lanes lanes;
    private final ClockLeaf leaf;
    private final ClockBranch branch;
    private final long[] column = new long[Long.SIZE];

    /** By level: the child that the walk has entered. */
    private final ClockNode[] path = new ClockNode[ClockTimeline.MAX_LEVEL];

    // The selector that is being looked for.
    private int lane;
    private boolean timed;

    ClockMaxWalk(Lanes lanes, ClockLeaf leaf, ClockBranch branch) {
        this.lanes = lanes;
        this.leaf = leaf;
        this.branch = branch;
        Arrays.setAll(path, _ -> new ClockNode());
    }

    /** The coordinates count from the node's first. */
    void find(Blocks blocks, ClockNode node, long lo, long hi, Accumulator into) {
        for (int selector : into.selectors) {
            lane = lanes.start(selector);
            timed = lanes.width(selector) == Lanes.TIMED;
            select(blocks, node, lo, hi, into);
        }
    }

    /** Takes the children inside the range, then enters those on its edges only if they could do better. */
    private void select(Blocks blocks, ClockNode node, long lo, long hi, Accumulator into) {
        if (node.level == 0) {
            selectInLeaf(blocks, node, rank(node.bitmap, lo), rank(node.bitmap, hi), into);
            return;
        }
        long span = ClockTimeline.slotSpan(node.level);
        long first = ClockTimeline.slot(lo, node.level);
        long last = ClockTimeline.slot(hi - 1, node.level);
        boolean firstIsCut = lo > first * span || hi < (first + 1) * span;
        boolean lastIsCut = last > first && hi < (last + 1) * span;
        int fromRow = rank(node.bitmap, firstIsCut ? first + 1 : first);
        int toRow = rank(node.bitmap, lastIsCut ? last : last + 1);
        selectInBranch(blocks, node, fromRow, toRow, into);
        if (firstIsCut && mayImprove(blocks, node, first, into)) {
            select(blocks, child(blocks, node, first), lo - first * span, Math.min(hi - first * span, span), into);
        }
        if (lastIsCut && mayImprove(blocks, node, last, into)) {
            select(blocks, child(blocks, node, last), 0, hi - last * span, into);
        }
    }

    private boolean mayImprove(Blocks blocks, ClockNode node, long slot, Accumulator into) {
        if (!has(node.bitmap, slot)) {
            return false;
        }
        long key =
                blocks.get(node.ref, branch.column(ClockBranch.capacity(node.bitmap), lane) + rank(node.bitmap, slot));
        into.reads++;
        // Equal times can still differ in arrival.
        return key > into.values[lane] || (key == into.values[lane] && key != Lanes.NONE && timed);
    }

    private ClockNode child(Blocks blocks, ClockNode node, long slot) {
        return path[node.level - 1].wrapChild(blocks, branch, node, rank(node.bitmap, slot));
    }

    /** A first or a last is at one end of the rows, since they are in order of time. */
    private void selectInBranch(Blocks blocks, ClockNode node, int from, int to, Accumulator into) {
        if (from >= to) {
            return;
        }
        int capacity = ClockBranch.capacity(node.bitmap);
        long keys = node.ref + (long) branch.column(capacity, lane) * Long.BYTES;
        if (!timed) {
            long offset = Blocks.offset(keys) + (long) from * Long.BYTES;
            into.offer(lane, Kernels.ACTIVE.max(blocks.segment(node.ref), offset, to - from));
            into.reads += to - from;
            return;
        }
        int left = from;
        int right = to - 1;
        while (left < right && blocks.get(keys, left) == Lanes.NONE) {
            left++;
        }
        while (left < right && blocks.get(keys, right) == Lanes.NONE) {
            right--;
        }
        int row = left == right || blocks.get(keys, left) > blocks.get(keys, right) ? left : right;
        into.offer(
                lane, blocks.get(keys, row), blocks.get(keys, capacity + row), blocks.get(keys, 2L * capacity + row));
        into.reads += Math.min(2, to - from);
    }

    private void selectInLeaf(Blocks blocks, ClockNode node, int from, int to, Accumulator into) {
        if (from >= to) {
            return;
        }
        leaf.readColumn(blocks, node, lane, from, to, column);
        into.reads += to - from;
        long key = Lanes.NONE;
        for (int row = from; row < to; row++) {
            key = Math.max(key, column[row]);
        }
        if (!timed) {
            into.offer(lane, key);
            return;
        }
        int row = column[to - 1] == key ? to - 1 : from;
        while (column[row] != key) {
            row++;
        }
        leaf.readColumn(blocks, node, lane + 1, row, row + 1, column);
        long arrival = column[row];
        leaf.readColumn(blocks, node, lane + 2, row, row + 1, column);
        into.offer(lane, key, arrival, column[row]);
    }
}
