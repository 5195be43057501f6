package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.PairLanes;
import io.rangecube.index.schema.Selector;
import io.rangecube.storage.heap.Blocks;

/** Combines a range of the rows of a leaf or a tail into an accumulator. Not thread-safe. */
final class LeafReader {

    /** With more steps than this in a leaf, it is quicker to unpack its events. */
    private static final int MANY_STEPS = 2;

    private final Lanes lanes;
    private final Columns unpacked;
    private final Selector[] selectors;
    private final int eventColumns;
    private final int cellColumns;
    private final EventFolder folder;
    private final PackedTable table = new PackedTable();

    private final PairLanes pairLanes;

    /** Whether the order of the rows is that of time and then of arrival. */
    private final boolean exact;

    private boolean holdsCells;

    LeafReader(Timeline timeline) {
        lanes = timeline.schema().lanes();
        selectors = timeline.schema().foldPlan().selectors;
        eventColumns = timeline.eventColumns();
        cellColumns = timeline.cellColumns();
        folder = timeline.newFolder();
        pairLanes = new PairLanes(timeline.schema().foldPlan());
        exact = timeline.exact();
        unpacked = new Columns(eventColumns);
    }

    /** Moves to a leaf or a tail, as a state with so many arrivals has it. */
    PackedTable open(Blocks blocks, long link, long arrivals) {
        blocks.checked(Link.ref(link));
        return reopen(blocks, link, arrivals);
    }

    /** The same for one that has been checked. */
    PackedTable reopen(Blocks blocks, long link, long arrivals) {
        holdsCells = Link.kind(link) == Link.CELLS;
        table.reopen(blocks, link, holdsCells ? cellColumns : eventColumns);
        return Link.kind(link) == Link.TAIL ? table.before(arrivals) : table;
    }

    boolean holdsCells() {
        return holdsCells;
    }

    /**
     * Takes the rows whose coordinates are in {@code [from, to)}, given guesses at those two. A sign of -1 subtracts them from sums.
     */
    void addRange(long from, long to, int low, int high, int sign, Accumulator into) {
        int start = table.search(from, low);
        int end = table.search(to, Math.max(start, start + high - low));
        if (start < end && into.selectors.length > 0) {
            addRows(start, end, into);
        } else if (start < end) {
            addSums(start, end, sign, into);
        }
    }

    /** Takes each row into the step that has it, if one does, given the first and the last coordinate. */
    void addSteps(long first, long last, Steps steps) {
        int row = table.search(steps.from(), first, last);
        int end = table.search(steps.to(), first, last);
        int step = steps.stepOf(first);
        if (step + MANY_STEPS < steps.count
                && steps.edges[step + MANY_STEPS] <= last
                && hasPlainPair(steps.values[0])) {
            pairLanes.fold(unpackPair(row, Math.max(row, end)), step, steps);
            return;
        }
        for (int next; row < end; row = next) {
            step = steps.stepFrom(step, table.value(row, EventRows.COORDINATE));
            next = Math.max(row + 1, table.search(steps.edges[step + 1], first, last));
            if (!steps.gaps[step]) {
                addRows(row, next, steps.values[step]);
            }
        }
    }

    /** Whether {@link PairLanes#fold} can take the table's rows. */
    private boolean hasPlainPair(Accumulator wanted) {
        return !holdsCells
                && !table.anyVolumeOnly
                && pairLanes.fit(wanted)
                && (exact || !pairLanes.wantsEvents())
                && table.isComplete(pairLanes.x)
                && table.isComplete(pairLanes.y);
    }

    private Columns unpackPair(int from, int to) {
        unpacked.reserve(table.rows);
        unpacked.size = to - from;
        table.read(EventRows.COORDINATE, from, to, unpacked.columns[EventRows.COORDINATE]);
        table.read(EventRows.STAMP, from, to, unpacked.columns[EventRows.STAMP]);
        table.read(pairLanes.x, from, to, unpacked.columns[pairLanes.x]);
        table.read(pairLanes.y, from, to, unpacked.columns[pairLanes.y]);
        return unpacked;
    }

    /** Takes the rows {@code [from, to)}. */
    void addRows(int from, int to, Accumulator into) {
        if (into.sumLanes.length == 0) {
            folder.startRange();
        } else {
            addSums(from, to, 1, into);
        }
        // An event is one read, however many lanes it serves.
        boolean counted = !holdsCells && into.sumLanes.length > 0;
        for (int selector : into.selectors) {
            if (holdsCells) {
                selectCell(from, to, selectors[selector], into);
            } else {
                folder.select(table, from, to, selector, into);
            }
            into.reads += selectors[selector].timed() ? 1 : counted ? 0 : to - from;
            counted |= !holdsCells && !selectors[selector].timed();
        }
    }

    /** Adds the rows {@code [from, to)} to the wanted sums for a sign of 1, and subtracts them for -1. */
    private void addSums(int from, int to, int sign, Accumulator into) {
        if (!holdsCells) {
            folder.addSums(table, from, to, sign, into);
            into.reads += to - from;
            return;
        }
        long[] values = into.values;
        for (int lane : into.sumLanes) {
            long sum =
                    lanes.minus(lane, table.value(to - 1, 1 + lane), from == 0 ? 0 : table.value(from - 1, 1 + lane));
            values[lane] = sign > 0 ? lanes.plus(lane, values[lane], sum) : lanes.minus(lane, values[lane], sum);
        }
        into.reads += from == 0 ? 1 : 2;
    }

    private void selectCell(int from, int to, Selector selector, Accumulator into) {
        int lane = selector.lane();
        if (!selector.timed()) {
            into.offer(lane, table.max(1 + lane, from, to));
            return;
        }
        int row = selector.sign() > 0 ? to - 1 : from;
        for (int left = to - from; left > 1 && table.value(row, 1 + lane) == Lanes.NONE; left--) {
            row -= selector.sign();
        }
        into.offer(lane, table.value(row, 1 + lane), table.value(row, 2 + lane), table.value(row, 3 + lane));
    }
}
