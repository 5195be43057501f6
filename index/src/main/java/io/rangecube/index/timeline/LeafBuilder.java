package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.event.EventRows;
import io.rangecube.storage.heap.BlockWriter;

/** Cuts sorted events or cells into new leaves, and works out each leaf's lanes for its parent. Not thread-safe. */
final class LeafBuilder {
    private final Lanes lanes;
    private final LeafCuts cuts;
    private final EventFolder folder;
    private final boolean keepsTimes;
    private final TablePacker eventPacker;
    private final TablePacker cellPacker;
    private final Accumulator total;
    private final long[] places;
    private final Columns combined;

    /** The coordinates that may go into one leaf of cells, and the first event of each. */
    private final long[] candidates = new long[LeafCuts.MAX_CELLS + LeafCuts.MIN_ROWS];

    private final int[] firstEvents = new int[candidates.length + 1];

    LeafBuilder(Timeline timeline, LeafCuts cuts) {
        this.cuts = cuts;
        lanes = timeline.schema().lanes();
        folder = timeline.newFolder();
        keepsTimes = timeline.keepsTimes();
        eventPacker = new TablePacker(timeline.eventColumns());
        cellPacker = new TablePacker(timeline.cellColumns());
        total = Accumulator.ofAll(lanes);
        places = new long[lanes.selectors()];
        combined = new Columns(timeline.cellColumns());
    }

    /**
     * Makes leaves of events, whose columns it may change, and returns where it stopped.
     *
     * @param open whether the events that fill no leaf are left over, for a tail
     */
    int addEvents(BlockWriter store, Columns events, int from, int to, boolean open, Nodes leaves) {
        long[] coordinates = events.coordinates();
        int start = from;
        boolean combines = true;
        while (start < to) {
            // The rest of a minute that began as events is too short for a leaf of cells of its own.
            boolean continues = !combines && cuts.inOneMinute(coordinates[start - 1], coordinates[start]);
            combines = continues ? LeafCuts.overflows(coordinates, start, to) : cuts.combine(coordinates, start, to);
            int end = combines
                    ? endOfCells(combined, 0, coordinates, start, to)
                    : cuts.end(coordinates, start, to, LeafCuts.MAX_EVENTS, open);
            if (open && end == to && to - start <= LeafCuts.MAX_EVENTS) {
                break;
            }
            if (combines) {
                combine(events, start, end, combined);
                addCellLeaf(store, combined, 0, combined.size, end < to, leaves);
            } else {
                addEventLeaf(store, events, start, end, leaves);
            }
            start = end;
        }
        return start;
    }

    /** The end of the events that belong in a leaf of cells, after so many cells that it has already. */
    int endOfCells(Columns cells, int cellCount, long[] coordinates, int from, int to) {
        System.arraycopy(cells.coordinates(), 0, candidates, 0, cellCount);
        int count = cellCount;
        int next = from;
        for (; next < to && count < candidates.length; count++) {
            candidates[count] = coordinates[next];
            firstEvents[count] = next;
            next = endOfCoordinate(coordinates, next, to);
        }
        firstEvents[count] = next;
        return firstEvents[Math.max(cellCount, cuts.end(candidates, 0, count, LeafCuts.MAX_CELLS, true))];
    }

    private static int endOfCoordinate(long[] coordinates, int from, int to) {
        return Columns.gallop(coordinates, from, to, coordinates[from] + 1);
    }

    /** Makes a cell of each coordinate of some events. */
    void combine(Columns events, int from, int to, Columns cells) {
        long[] coordinates = events.coordinates();
        cells.size = 0;
        for (int start = from, end; start < to; start = end) {
            end = endOfCoordinate(coordinates, start, to);
            total.clear();
            folder.fold(events, start, end, total);
            cells.reserve(cells.size + 1);
            cells.coordinates()[cells.size] = coordinates[start];
            for (int lane = 0; lane < total.values.length; lane++) {
                cells.columns[1 + lane][cells.size] = total.values[lane];
            }
            cells.size++;
        }
    }

    /** Makes leaves of cells, whose columns it changes. */
    void addCells(BlockWriter store, Columns cells, Nodes leaves) {
        for (int start = 0, end; start < cells.size; start = end) {
            end = cuts.end(cells.coordinates(), start, cells.size, LeafCuts.MAX_CELLS, false);
            addCellLeaf(store, cells, start, end, end < cells.size, leaves);
        }
    }

    private void addEventLeaf(BlockWriter store, Columns events, int from, int to, Nodes leaves) {
        total.clear();
        folder.fold(events, from, to, total);
        for (int row = from; !keepsTimes && row < to; row++) {
            events.columns[EventRows.STAMP][row] &= EventRows.VOLUME_ONLY;
        }
        long link = eventPacker.leaf(store, Link.EVENTS, events, from, to, true);
        leaves.add(events.coordinates()[from], events.coordinates()[to - 1], link, total.values);
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int row = folder.locate(events, from, to, selector, total);
            leaves.setPlace(selector, row < 0 ? Branch.UNKNOWN : events.coordinates()[row]);
        }
    }

    private void addCellLeaf(BlockWriter store, Columns cells, int from, int to, boolean lasting, Nodes leaves) {
        total.clear();
        for (int lane = 0; lane < lanes.sums(); lane++) {
            total.values[lane] = accumulate(lane, cells.columns[1 + lane], from, to);
        }
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int lane = lanes.start(selector);
            // Times in different cells never tie.
            int best = placeOfLargest(cells.columns[1 + lane], from, to);
            places[selector] = cells.coordinates()[best];
            for (int part = lane; part < lane + lanes.width(selector); part++) {
                total.values[part] = cells.columns[1 + part][best];
            }
        }
        long link = cellPacker.leaf(store, Link.CELLS, cells, from, to, lasting);
        leaves.add(cells.coordinates()[from], cells.coordinates()[to - 1], link, total.values);
        for (int selector = 0; selector < places.length; selector++) {
            leaves.setPlace(selector, places[selector]);
        }
    }

    // The loops over rows stand apart, or the JVM would compile their caller, with all that it calls, once for each.

    /** Turns some values into their prefix sums, and returns the last. */
    private long accumulate(int lane, long[] sums, int from, int to) {
        for (int row = from + 1; row < to; row++) {
            sums[row] = lanes.plus(lane, sums[row - 1], sums[row]);
        }
        return sums[to - 1];
    }

    private static int placeOfLargest(long[] keys, int from, int to) {
        int best = from;
        for (int row = from + 1; row < to; row++) {
            best = keys[row] > keys[best] ? row : best;
        }
        return best;
    }
}
