package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Held;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.TimeWeightedReadout;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** Goes through the rows of a {@link Timeline}'s series one by one, as copying and verifying do. Not thread-safe. */
final class TimelineWalk {
    private final Timeline timeline;

    private final Branch branch;
    private final LeafReader leaves;
    private final LeafReader tails;
    private final Accumulator cell;
    private Blocks blocks;
    private long arrivals;

    /** The first row of the tail that a scan of cells has not given yet. */
    private int nextInTail;

    TimelineWalk(Timeline timeline, Blocks blocks) {
        this.timeline = timeline;
        this.blocks = blocks;
        branch = new Branch(timeline.schema());
        leaves = new LeafReader(timeline);
        tails = new LeafReader(timeline);
        cell = Accumulator.ofAll(timeline.schema().lanes());
    }

    /** Reads a state that has had so many events from now on. */
    TimelineWalk at(Blocks stateBlocks, long stateArrivals) {
        blocks = stateBlocks;
        arrivals = stateArrivals;
        return this;
    }

    /** Gives the links of the leaves below a node that may have coordinates in a range. */
    private void forEachLeaf(long link, long from, long to, LongConsumer action) {
        if (Link.level(link) == 0) {
            if (link != Link.NONE) {
                action.accept(link);
            }
            return;
        }
        int first = branch.open(blocks, link).search(from, 0);
        for (int row = first; row < Link.rows(link) && branch.open(blocks, link).first(row) < to; row++) {
            forEachLeaf(child(link, row), from, to, action);
        }
    }

    private long child(long link, int row) {
        return Link.childOf(link, branch.open(blocks, link).link(row));
    }

    /** Gives each non-empty cell once, in order, with what the tree and the tail have of it combined. */
    void scanCells(long[] entry, long from, long to, long[] point, CellVisitor visitor) {
        PackedTable tail = entry[Timeline.TAIL] == Link.NONE
                ? new PackedTable()
                : tails.open(blocks, entry[Timeline.TAIL], arrivals);
        nextInTail = tail.rows == 0 ? 0 : tail.search(from, 0);
        forEachLeaf(entry[Timeline.ROOT], from, to, link -> {
            PackedTable leaf = leaves.open(blocks, link, arrivals);
            for (int row = leaf.search(from, 0), end = leaf.search(to, leaf.rows); row < end; ) {
                long coordinate = leaf.value(row, EventRows.COORDINATE);
                scanTail(tail, coordinate, point, visitor);
                cell.clear();
                row = take(leaves, leaf, row, coordinate);
                nextInTail = take(tails, tail, nextInTail, coordinate);
                visitor.visit(at(point, coordinate), cell.values);
            }
        });
        scanTail(tail, to, point, visitor);
    }

    private void scanTail(PackedTable tail, long before, long[] point, CellVisitor visitor) {
        while (nextInTail < tail.rows && tail.value(nextInTail, EventRows.COORDINATE) < before) {
            long coordinate = tail.value(nextInTail, EventRows.COORDINATE);
            cell.clear();
            nextInTail = take(tails, tail, nextInTail, coordinate);
            visitor.visit(at(point, coordinate), cell.values);
        }
    }

    /** Adds to {@link #cell} the rows from one on that are at a coordinate, and returns their end. */
    private int take(LeafReader reader, PackedTable table, int from, long coordinate) {
        int to = from;
        while (to < table.rows && table.value(to, EventRows.COORDINATE) == coordinate) {
            to++;
        }
        if (to > from) {
            reader.addRows(from, to, cell);
        }
        return to;
    }

    private long[] at(long[] point, long coordinate) {
        if (timeline.timed()) {
            point[CompiledSchema.TIME] = coordinate;
        }
        return point;
    }

    /** Gives the rows as they are stored. */
    void scanRows(long[] entry, long from, long to, long[] point, CellVisitor cells, EventVisitor events) {
        long[] inputs = new long[timeline.schema().inputCount()];
        long coordinateNanos = timeline.coordinateNanos();
        LongConsumer scanLeaf = link -> {
            PackedTable leaf = leaves.open(blocks, link, arrivals);
            for (int row = leaf.search(from, 0), end = leaf.search(to, leaf.rows); row < end; row++) {
                long coordinate = leaf.value(row, EventRows.COORDINATE);
                if (leaves.holdsCells()) {
                    cell.clear();
                    leaves.addRows(row, row + 1, cell);
                    cells.visit(at(point, coordinate), cell.values);
                } else {
                    for (int input = 0; input < inputs.length; input++) {
                        inputs[input] = leaf.value(row, EventRows.FIRST_INPUT + input);
                    }
                    long time = EventRows.origin(coordinate, coordinateNanos) + leaf.value(row, EventRows.OFFSET);
                    events.visit(at(point, coordinate), time, leaf.value(row, EventRows.STAMP), inputs);
                }
            }
        };
        forEachLeaf(entry[Timeline.ROOT], from, to, scanLeaf);
        forEachLeaf(entry[Timeline.TAIL], from, to, scanLeaf);
    }

    void verify(long[] entry, Consumer<String> problems) {
        if (entry[Timeline.ROOT] != Link.NONE) {
            total(entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST], problems);
        }
        if (entry[Timeline.TAIL] != Link.NONE && !timeline.exact()) {
            PackedTable tail = leaves.open(blocks, entry[Timeline.TAIL], arrivals);
            long last = tail.rows == 0 ? 0 : tail.value(tail.rows - 1, EventRows.COORDINATE);
            total(entry[Timeline.TAIL], entry[Timeline.TAIL_FIRST], last, problems);
        }
    }

    /** Combines all that is below a node, checking on the way that each node is as its parent says. */
    private long[] total(long link, long first, long last, Consumer<String> problems) {
        Accumulator total = Accumulator.ofAll(cell.lanes);
        boolean ordered = Link.level(link) == 0
                ? totalOfLeaf(link, first, last, total)
                : totalOfBranch(link, first, last, total, problems);
        if (!ordered) {
            problems.accept("the rows of node " + Link.ref(link) + " are empty, out of order, or outside its range");
        }
        return total.values;
    }

    private boolean totalOfLeaf(long link, long first, long last, Accumulator total) {
        PackedTable leaf = leaves.open(blocks, link, arrivals);
        boolean sound = leaf.rows > 0
                && leaf.value(0, EventRows.COORDINATE) == first
                && leaf.value(leaf.rows - 1, EventRows.COORDINATE) == last;
        long least = first;
        for (int row = 0; row < leaf.rows; row++) {
            long rowsBefore = total.values[Lanes.ROWS];
            leaves.addRows(row, row + 1, total);
            sound &= leaf.value(row, EventRows.COORDINATE) >= least && total.values[Lanes.ROWS] > rowsBefore;
            least = leaf.value(row, EventRows.COORDINATE) + (leaves.holdsCells() ? 1 : 0);
        }
        for (TimeWeightedReadout measure : timeline.timeWeighted()) {
            new Held(measure).add(leaf, 0, leaf.rows).store(total.values);
        }
        return sound;
    }

    private boolean totalOfBranch(long link, long first, long last, Accumulator total, Consumer<String> problems) {
        boolean sound = branch.open(blocks, link).first(0) == first;
        long reached = first - 1;
        for (int row = 0; row < Link.rows(link); row++) {
            long child = child(link, row);
            sound &= branch.first(row) > reached || (timeline.exact() && branch.first(row) == reached);
            reached = branch.last(row);
            long[] below =
                    child == Link.NONE && timeline.exact() ? null : total(child, branch.first(row), reached, problems);
            cell.clear();
            branch.open(blocks, link).addRows(row, row + 1, cell);
            Joints.add(branch, timeline, row, -1, cell.values);
            Joints.add(branch, timeline, row, 1, total.values);
            // A row of a BlockTree has nothing below it.
            below = below == null ? cell.values.clone() : below;
            if (!Arrays.equals(below, cell.values) || !hasExtremesInPlace(link, row, below)) {
                problems.accept("row " + row + " of branch " + Link.ref(link) + " differs from the cells below it");
            }
            cell.lanes.merge(total.values, below);
        }
        return sound && reached == last;
    }

    private boolean hasExtremesInPlace(long link, int row, long[] below) {
        for (Selector selector : timeline.schema().foldPlan().selectors) {
            long place = selector.timed()
                    ? Branch.UNKNOWN
                    : branch.open(blocks, link).place(row, selector.index());
            cell.clear();
            if (place != Branch.UNKNOWN && place != Branch.UNKNOWN_INSTANT) {
                forEachLeaf(child(link, row), place, place + 1, leaf -> {
                    PackedTable table = leaves.open(blocks, leaf, arrivals);
                    take(leaves, table, table.search(place, 0), place);
                });
                if (cell.values[selector.lane()] != below[selector.lane()]) {
                    return false;
                }
            }
        }
        return true;
    }
}
