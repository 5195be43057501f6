package io.rangecube.index.series;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.timeline.EventScan;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.storage.heap.Blocks;

/**
 * Combines one series' events over windows of instants. With no condition on its columns, the tree's own sums and extremes
 * answer. Otherwise {@link BlockSums} do, as far as they reach, and a scan filters the rest. Not thread-safe; allocates nothing.
 */
final class SeriesQuery {
    /** So many events at a time stay in the nearest caches. */
    private static final int RUN = 256;

    final BlockSums sums;

    private final SeriesShape shape;
    private final Blocks blocks;
    private final SeriesReader trees;
    private final EventScan scan;
    private final EventFolder folder;
    private final Columns events;
    private final Accumulator rows;
    private final int[] inputs;
    private final int[] inputsInOrder;
    private final long[] lo = new long[1];
    private final long[] hi = new long[1];

    private long directory;
    private long arrivals;

    /** A bit for each column's dimension that the selection has a condition on. */
    private int restricted;

    SeriesQuery(SeriesShape shape, CuboidShape cuboid, Blocks blocks, Runnable guard) {
        this.shape = shape;
        this.blocks = blocks;
        sums = new BlockSums(shape, cuboid, blocks, guard);
        trees = shape.events.newReader();
        scan = new EventScan(shape.events, blocks, guard);
        folder = shape.events.newFolder();
        events = new Columns(shape.columns());
        rows = new Accumulator(shape.schema.lanes(), new int[] {Lanes.ROWS}, new int[0]);
        inputs = EventScan.columnsIn(EventRows.FIRST_INPUT, EventRows.FIRST_INPUT + shape.schema.inputCount());
        inputsInOrder = EventScan.columnsIn(0, EventRows.FIRST_INPUT + shape.schema.inputCount());
    }

    /** Moves to a state, with the directory of the sums by blocks. */
    void moveTo(long stateDirectory, long stateArrivals) {
        directory = stateDirectory;
        arrivals = stateArrivals;
        trees.moveTo(stateArrivals);
        sums.trees.moveTo(stateArrivals);
    }

    /** Comes before the series of a selection. */
    void begin(Selection selection) {
        restricted = shape.restrict(selection, scan.filter);
    }

    /** Combines a window of a member's series. The work may wait for {@link #finish}. */
    void add(Selection selection, long member, long[] entry, long from, long to, Accumulator into) {
        if (restricted == 0) {
            lo[0] = from;
            hi[0] = to;
            trees.enqueue(blocks, entry, lo, hi, into);
        }
        if (restricted != 0 || Timeline.hasTailBefore(entry, to)) {
            addScanned(selection, member, entry, from, to, into);
        }
    }

    private void addScanned(Selection selection, long member, long[] entry, long from, long to, Accumulator into) {
        scan.wantColumns(into.selectors.length == 0 ? inputs : inputsInOrder);
        scan.reads = 0;
        if (restricted != 0) {
            addFiltered(selection, hasBlocks(member), entry, from, to, into);
        }
        if (!scan.window(from, to).foldTail(entry, arrivals, into)) {
            fold(scan.tail(entry, arrivals), 1, into);
        }
        into.reads += scan.reads;
    }

    void finish() {
        trees.finish(blocks);
    }

    private boolean hasBlocks(long member) {
        return sums.covers(restricted) && sums.find(directory, member);
    }

    /** §4.2: a sum goes to the nearer edge of a block, and subtracts what lies between if that is outside the window. */
    private void addFiltered(Selection selection, boolean blocked, long[] entry, long from, long to, Accumulator into) {
        int inwards = into.selectors.length == 0 ? 0 : 1;
        long first = blocked ? sums.edgeNear(from, inwards) : to;
        long end = blocked ? sums.edgeNear(to, -inwards) : from;
        if (first >= end) {
            scan(entry, from, to, into);
            return;
        }
        sums.aggregate(selection, first, end, into);
        scan(entry, from, first, into);
        scan(entry, end, to, into);
    }

    /** Subtracts the events between two instants if those are in the wrong order. */
    private void scan(long[] entry, long from, long to, Accumulator into) {
        for (scan.window(Math.min(from, to), Math.max(from, to)).start(entry); scan.next(events, RUN); ) {
            fold(events, from < to ? 1 : -1, into);
        }
    }

    private void fold(Columns selected, int sign, Accumulator into) {
        if (selected.size > 0 && sign > 0) {
            folder.fold(selected, 0, selected.size, into);
        } else if (selected.size > 0) {
            folder.addSums(selected, 0, selected.size, sign, into);
        }
    }

    /** Combines each step, whose edges are instants, of a member's series. */
    void add(Selection selection, long member, long[] entry, Steps steps) {
        scan.wantColumns(inputsInOrder);
        scan.reads = 0;
        if (restricted == 0) {
            trees.aggregateSteps(blocks, entry, lo, hi, steps);
        } else if (hasBlocks(member) && rowsIn(entry, steps) / steps.count > sums.blocked[BlockSums.SIZE]) {
            for (int step = 0; step < steps.count; step++) {
                if (!steps.gaps[step]) {
                    addFiltered(selection, true, entry, steps.edges[step], steps.edges[step + 1], steps.values[step]);
                }
            }
            steps.values[0].reads += scan.reads;
        } else {
            for (scan.window(steps.from(), steps.to()).start(entry); scan.next(events, RUN); ) {
                folder.fold(events, steps);
            }
        }
        folder.fold(scan.window(steps.from(), steps.to()).tail(entry, arrivals), steps);
    }

    private long rowsIn(long[] entry, Steps steps) {
        lo[0] = steps.from();
        hi[0] = steps.to();
        rows.clear();
        trees.aggregate(blocks, entry, lo, hi, rows);
        return rows.values[Lanes.ROWS];
    }
}
