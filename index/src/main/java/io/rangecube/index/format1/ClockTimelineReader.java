package io.rangecube.index.format1;

import static io.rangecube.index.format1.ClockNode.FAN_OUT;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;

/** Walks a {@link ClockTimeline}. It is not tuned, since a cube has these only until its next writer. Not thread-safe. */
final class ClockTimelineReader implements SeriesReader {

    private static final int LEVEL_BITS = 4;

    private final boolean timed;
    private final Accumulator cell;

    /** By level, the node that the walk has entered. */
    private final ClockNode[] path = new ClockNode[ClockNode.MAX_LEVEL + 1];

    ClockTimelineReader(ClockTimeline timeline) {
        timed = timeline.timed();
        cell = Accumulator.ofAll(timeline.lanes());
        Arrays.setAll(path, level -> new ClockNode(timeline.lanes(), level));
    }

    private ClockNode root(Blocks blocks, long[] entry) {
        long place = entry[ClockNode.LINK_LONGS];
        return path[(int) place & ((1 << LEVEL_BITS) - 1)].open(
                blocks, entry[0], entry[1], entry[2], place >>> LEVEL_BITS);
    }

    private ClockNode child(ClockNode node, int row) {
        return path[node.level - 1].open(node, row);
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator into) {
        add(root(blocks, entry), timed ? lo[0] : 0, timed ? hi[0] : 1, into);
    }

    /** The blocks of §11 are the leaves. */
    @Override
    public void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator inner, Accumulator outer) {
        long from = timed ? lo[0] : 0;
        long to = timed ? hi[0] : FAN_OUT;
        add(root(blocks, entry), Math.ceilDiv(from, FAN_OUT) * FAN_OUT, to / FAN_OUT * FAN_OUT, inner);
        add(root(blocks, entry), from / FAN_OUT * FAN_OUT, Math.ceilDiv(to, FAN_OUT) * FAN_OUT, outer);
    }

    /** A node answers for its rows that lie wholly in a range. The two ends cut at most two more. */
    private void add(ClockNode node, long from, long to, Accumulator into) {
        int low = node.startingBefore(from);
        int high = node.whollyBefore(to);
        if (low < high) {
            node.addRows(low, high, into);
        }
        for (int row = node.whollyBefore(from), end = node.startingBefore(to); row < end; row++) {
            if (row < low || row >= high) {
                add(child(node, row), from, to, into);
            }
        }
    }

    @Override
    public void scan(Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor visitor) {
        scan(root(blocks, entry), timed ? lo[0] : 0, timed ? hi[0] : 1, point, visitor);
    }

    private void scan(ClockNode node, long from, long to, long[] point, CellVisitor visitor) {
        for (int row = node.whollyBefore(from), end = node.startingBefore(to); row < end; row++) {
            if (node.level > 0) {
                scan(child(node, row), from, to, point, visitor);
            } else {
                point[0] = timed ? node.start(row) : point[0];
                visitor.visit(point, lanesOf(node, row));
            }
        }
    }

    private long[] lanesOf(ClockNode node, int row) {
        cell.clear();
        node.addRows(row, row + 1, cell);
        return cell.values;
    }

    @Override
    public void verify(Blocks blocks, long[] entry, Consumer<String> problems) {
        total(root(blocks, entry), problems);
    }

    /** Combines the cells below a node, checking each branch's rows against them on the way. */
    private long[] total(ClockNode node, Consumer<String> problems) {
        long[] total = Accumulator.ofAll(cell.lanes).values;
        for (int row = 0; row < node.rows(); row++) {
            long[] below = node.level > 0 ? total(child(node, row), problems) : lanesOf(node, row);
            if (below[Lanes.ROWS] <= 0 || !Arrays.equals(below, lanesOf(node, row))) {
                problems.accept(
                        "row " + row + " of node " + node.ref + " is empty, or differs from the cells below it");
            }
            cell.lanes.merge(total, below);
        }
        return total;
    }

    void free(BlockWriter store, long[] entry) {
        free(store, root(store.blocks(), entry));
    }

    private void free(BlockWriter store, ClockNode node) {
        for (int row = 0; node.level > 0 && row < node.rows(); row++) {
            free(store, child(node, row));
        }
        store.free(node.ref);
    }
}
