package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.schema.Selector;
import io.rangecube.storage.heap.Blocks;

/** Combines a range of the rows of a leaf or a tail into an aggregate. Not thread-safe. */
final class LeafReader {
    static final int NO_PARENT = -1;

    private final Lanes lanes;
    private final Selector[] selectors;
    private final int eventColumns;
    private final int cellColumns;
    private final EventFolder folder;
    private final Table table = new Table();
    private final Branch parent;
    private boolean holdsCells;

    /** The caller opens the parent before each call that names a row in it. */
    LeafReader(Timeline timeline, Branch parent) {
        this.parent = parent;
        lanes = timeline.schema().lanes();
        selectors = timeline.schema().foldPlan().selectors;
        eventColumns = timeline.eventColumns();
        cellColumns = timeline.cellColumns();
        folder = timeline.newFolder();
    }

    /** Moves to a leaf or a tail, as a state with so many arrivals has it. */
    Table open(Blocks blocks, long link, long arrivals) {
        holdsCells = Link.kind(link) == Link.CELLS;
        table.open(blocks, link, holdsCells ? cellColumns : eventColumns);
        return Link.kind(link) == Link.TAIL ? table.before(arrivals) : table;
    }

    boolean holdsCells() {
        return holdsCells;
    }

    /** Takes the rows {@code [from, to)}, given the leaf's own row in its parent or {@link #NO_PARENT}. */
    void addRows(int from, int to, int parentRow, Aggregate into) {
        if (into.sumLanes.length == 0) {
            folder.startRange();
        } else if (holdsCells) {
            addPrefixes(from, to, into);
        } else if (parentRow != NO_PARENT && to - from > table.rows / 2) {
            addComplement(from, to, parentRow, into);
        } else {
            folder.addSums(table, from, to, 1, into);
            into.reads += to - from;
        }
        for (int selector : into.selectors) {
            if (parentRow == NO_PARENT || parent.mayImprove(parentRow, selector, into)) {
                if (holdsCells) {
                    selectCell(from, to, selectors[selector], into);
                } else {
                    folder.select(table, from, to, selector, into);
                }
                into.reads += selectors[selector].timed() ? 1 : to - from;
            }
        }
    }

    private void addPrefixes(int from, int to, Aggregate into) {
        for (int lane : into.sumLanes) {
            long before = from == 0 ? 0 : table.value(from - 1, 1 + lane);
            into.add(lane, lanes.minus(lane, table.value(to - 1, 1 + lane), before));
        }
        into.reads += from == 0 ? 1 : 2;
    }

    /** §4.2: most of a block is the block less the rest. */
    private void addComplement(int from, int to, int parentRow, Aggregate into) {
        parent.addSums(parentRow, parentRow + 1, into);
        if (from > 0) {
            folder.addSums(table, 0, from, -1, into);
        }
        if (to < table.rows) {
            folder.addSums(table, to, table.rows, -1, into);
        }
        folder.startRange();
        into.reads += table.rows - (to - from);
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
