package io.rangecube.index.timeline;

import io.rangecube.index.cell.Steps;
import io.rangecube.index.event.EventRows;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.Objects;

/**
 * Combines any lanes over {@link Steps} in one pass. A branch answers for the children that lie wholly in a step, and
 * each child that an edge cuts is visited in turn. The visits go down level by level, and each level's memory is touched
 * before any of it is used, so that its cache misses overlap. Not thread-safe.
 */
final class StepWalk {
    // The longs of a visit: a node, and its first and last coordinate.
    private static final int LINK = 0;
    private static final int FIRST = 1;
    private static final int LAST = 2;
    private static final int VISIT_LONGS = 3;

    /** Only a walk through reused blocks can make more visits. */
    private static final int MOST_LONGS = VISIT_LONGS << 11;

    /** Up to so many steps in a branch need only the rows near their edges. */
    private static final int FEW_STEPS = 3;

    private final Branch branch;
    private final LeafReader leaves;
    private final Lookahead lookahead;
    private long[] visits = new long[4 * VISIT_LONGS];
    private int end;

    StepWalk(Branch branch, LeafReader leaves, Lookahead lookahead) {
        this.branch = branch;
        this.leaves = leaves;
        this.lookahead = lookahead;
    }

    void clear() {
        end = 0;
    }

    /** Asks for a node that overlaps the steps. A tail's last coordinate is not known before it is read. */
    void add(long link, long first, long last) {
        if (end == visits.length) {
            visits = Arrays.copyOf(visits, 2 * Objects.checkIndex(end, MOST_LONGS));
        }
        visits[end + LINK] = link;
        visits[end + FIRST] = first;
        visits[end + LAST] = last;
        end += VISIT_LONGS;
    }

    /** Combines all that has been asked for into the steps, as a state with so many arrivals has it. */
    void finish(Blocks blocks, long arrivals, Steps steps) {
        for (int start = 0, stop; start < end; start = stop) {
            stop = end;
            lookahead.clear();
            for (int at = start; at < stop; at += VISIT_LONGS) {
                prepare(blocks, visits[at + LINK], visits[at + FIRST], visits[at + LAST], steps);
            }
            lookahead.run(blocks);
            for (int at = start; at < stop; at += VISIT_LONGS) {
                long link = visits[at + LINK];
                if (Link.level(link) > 0) {
                    visitBranch(branch.reopen(blocks, link), link, visits[at + FIRST], visits[at + LAST], steps);
                } else {
                    visitTable(leaves.reopen(blocks, link, arrivals), visits[at + FIRST], steps);
                }
            }
        }
        end = 0;
    }

    private void prepare(Blocks blocks, long link, long first, long last, Steps steps) {
        blocks.checked(Link.ref(link));
        if (Link.level(link) == 0) {
            lookahead.wholeTable(link);
            return;
        }

        int rows = Link.rows(link);
        int firstStep = steps.stepOf(first);
        int lastStep = steps.stepOf(last);
        int low = Lookahead.guess(first, last, steps.from(), rows);
        if (lastStep - firstStep >= FEW_STEPS) {
            lookahead.eachRow(link, low, Lookahead.guess(first, last, steps.to(), rows), steps.values[0]);
            return;
        }
        for (int step = firstStep; step <= lastStep; step++) {
            int high = Lookahead.guess(first, last, steps.edges[step + 1], rows);
            if (!steps.gaps[step]) {
                lookahead.rows(link, low, high, steps.values[0]);
            }
            low = high;
        }
    }

    private void visitBranch(Branch node, long link, long first, long last, Steps steps) {
        long[] edges = steps.edges;
        long from = steps.from();
        long to = steps.to();
        int step = steps.stepOf(first);
        int row = node.search(from, Lookahead.guess(first, last, from, node.rows));
        for (long start; row < node.rows && (start = node.first(row)) < to; ) {
            step = steps.stepFrom(step, start);
            long edge = edges[step + 1];
            int next = row + 1;
            if (start < from || node.last(row) >= edge) {
                add(Link.childOf(link, node.link(row)), start, node.last(row));
            } else {
                if (next < node.rows && node.last(next) < edge) {
                    next = Math.max(next, node.search(edge, Lookahead.guess(first, last, edge, node.rows)));
                }
                if (!steps.gaps[step]) {
                    node.addRows(row, next, steps.values[step]);
                }
            }
            row = next;
        }
    }

    private void visitTable(PackedTable table, long first, Steps steps) {
        long last = table.rows == 0 ? -1 : table.value(table.rows - 1, EventRows.COORDINATE);
        leaves.addSteps(first, last, steps);
    }
}
