package io.rangecube.index.format1;

import static io.rangecube.index.format1.ClockTimeline.BITMAP;
import static io.rangecube.index.format1.ClockTimeline.REF;

import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;

/** Goes through the cells of a {@link ClockTimeline} one by one, as copying and verifying do. */
final class ClockTimelineWalk {
    /** Receives a cell, in a reused array. */
    interface Visitor {
        void visit(long coordinate, long[] cell);
    }

    private final Lanes lanes;
    private final Blocks blocks;
    private final ClockLeaf leaf;
    private final ClockNode node = new ClockNode();
    private final ClockBranch branch;
    private final long[][] columns;
    private final long[] cell;

    ClockTimelineWalk(Lanes lanes, Blocks blocks) {
        this.lanes = lanes;
        this.blocks = blocks;
        leaf = new ClockLeaf(lanes);
        branch = new ClockBranch(lanes);
        columns = new long[lanes.count()][Long.SIZE];
        cell = new long[lanes.count()];
    }

    void scan(long[] entry, long from, long to, Visitor visitor) {
        scan(entry, ClockTimeline.level(entry), ClockTimeline.origin(entry), from, to, visitor);
    }

    private void scan(long[] link, int level, long origin, long from, long to, Visitor visitor) {
        blocks.checked(link[REF]);
        int rows = Long.bitCount(link[BITMAP]);
        for (int lane = 0; level == 0 && lane < columns.length; lane++) {
            leaf.readLane(blocks, node.wrap(link, level), lane, columns[lane]);
        }
        long span = ClockTimeline.slotSpan(level);
        long rest = link[BITMAP];
        for (int row = 0; row < rows; row++, rest &= rest - 1) {
            long start = origin + Long.numberOfTrailingZeros(rest) * span;
            if (start >= to || start + span <= from) {
                continue;
            }
            if (level > 0) {
                scan(childLink(link, row), level - 1, start, from, to, visitor);
            } else {
                for (int lane = 0; lane < cell.length; lane++) {
                    cell[lane] = columns[lane][row];
                }
                visitor.visit(start, cell);
            }
        }
    }

    void verify(long[] entry, Consumer<String> problems) {
        total(entry, ClockTimeline.level(entry), problems);
    }

    /** Combines the cells below a node, checking each branch's rows against them on the way. */
    private long[] total(long[] link, int level, Consumer<String> problems) {
        long[] total = new long[cell.length];
        lanes.clear(total);
        if (level == 0) {
            scan(link, 0, 0, 0, ClockTimeline.FAN_OUT, (_, values) -> {
                if (values[Lanes.ROWS] <= 0) {
                    problems.accept("leaf " + link[REF] + " has a cell of " + values[Lanes.ROWS] + " rows");
                }
                lanes.merge(total, values);
            });
            return total;
        }
        for (int row = 0; row < Long.bitCount(link[BITMAP]); row++) {
            long[] child = total(childLink(link, row), level - 1, problems);
            branch.readRow(blocks, link[REF], ClockBranch.capacity(link[BITMAP]), row, cell);
            if (!Arrays.equals(child, cell)) {
                problems.accept("row " + row + " of branch " + link[REF] + " differs from the cells below it");
            }
            lanes.merge(total, child);
        }
        return total;
    }

    private long[] childLink(long[] link, int row) {
        long[] child = new long[ClockTimeline.LINK_LONGS];
        Arrays.setAll(child, i -> blocks.get(link[REF], branch.link(row) + i));
        return child;
    }
}
