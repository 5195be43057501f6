package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.schema.Selector;
import io.rangecube.storage.heap.Blocks;

/** Combines a range of the rows of a leaf or a tail into an aggregate. Not thread-safe. */
final class LeafReader {

    private final Lanes lanes;
    private final Selector[] selectors;
    private final int eventColumns;
    private final int cellColumns;
    private final EventFolder folder;
    private final PackedTable table = new PackedTable();

    private boolean holdsCells;

    LeafReader(Timeline timeline) {
        lanes = timeline.schema().lanes();
        selectors = timeline.schema().foldPlan().selectors;
        eventColumns = timeline.eventColumns();
        cellColumns = timeline.cellColumns();
        folder = timeline.newFolder();
    }

    /** Moves to a leaf or a tail, as a state with so many arrivals has it. */
    PackedTable open(Blocks blocks, long link, long arrivals) {
        holdsCells = Link.kind(link) == Link.CELLS;
        table.open(blocks, link, holdsCells ? cellColumns : eventColumns);
        return Link.kind(link) == Link.TAIL ? table.before(arrivals) : table;
    }

    boolean holdsCells() {
        return holdsCells;
    }

    /** Takes the rows {@code [from, to)}. */
    void addRows(int from, int to, Aggregate into) {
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
    void addSums(int from, int to, int sign, Aggregate into) {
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

    private void selectCell(int from, int to, Selector selector, Aggregate into) {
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
