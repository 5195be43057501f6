package io.rangecube.index.series;

import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.FormulaValues;
import io.rangecube.index.event.Held;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.timeline.EventScan;
import io.rangecube.index.timeline.EventTail;
import io.rangecube.index.timeline.HeldWalk;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.storage.heap.Blocks;

/**
 * Makes a {@link Held} value follow one series. With no condition on its columns the tree's own areas serve, and for one combination those of the {@link BlockSums}. Anything
 * else is scanned. The tail may overlap the tree in time, so its events cut the tree into pieces. Not thread-safe; allocates nothing in steady state.
 */
final class SeriesWeights {
    private static final int TIME = CompiledSchema.TIME;
    private static final int RUN = 256;

    private enum Source {
        TREE,
        BLOCKS,
        SCAN
    }

    private final SeriesShape shape;
    private final Selection inUse;
    private final BlockSums sums;
    private final HeldWalk walk;
    private final EventScan scan;
    private final Columns events;
    private Source source = Source.SCAN;
    private boolean stored;
    private long[] entry = {};
    private Columns tail;

    // How far the value has been followed: in the tree, and in the tail.
    private long reached;
    private int tailRow;

    SeriesWeights(SeriesShape shape, CuboidShape cuboid, Selection inUse, Blocks blocks, Runnable guard) {
        this.shape = shape;
        this.inUse = inUse;
        sums = new BlockSums(shape, cuboid, blocks, guard);
        walk = new HeldWalk(shape.events, blocks);
        scan = new EventScan(shape.events, blocks, guard);
        events = new Columns(shape.columns());
        tail = events;
    }

    /** Turns to a member's series, and says whether the stored areas serve for a selection. */
    boolean open(Selection selection, long directory, long member, long[] series, boolean storedValue) {
        entry = series;
        stored = storedValue;
        int restricted = shape.restrictAtAnyTime(selection, scan.filter);
        source = stored && restricted == 0 ? Source.TREE : Source.SCAN;
        if (source == Source.TREE || !stored || !sums.covers(restricted)) {
            return source == Source.TREE;
        }
        for (int i = 0; i < sums.dimensions.length; i++) {
            sums.combination[i] = selection.single(sums.dimensions[i], inUse.hi[sums.dimensions[i]]);
            if (sums.combination[i] < 0) {
                return false;
            }
        }
        // A series without blocks is short.
        if (sums.find(directory, member)) {
            sums.findCombination();
            source = Source.BLOCKS;
        }
        return true;
    }

    /** Counts the selection's time before an end, and returns the number of reads. */
    long weigh(Selection selection, long end, long arrivals, Held held) {
        long from = selection.ceiling(TIME, shape.from(selection));
        long to = Math.min(end, shape.to(selection));
        if (from >= to) {
            return 0;
        }
        scan.wantColumns(held.columns);
        scan.reads = walk.reads = 0;
        reached = source == Source.SCAN ? timeOfValueBefore(from, arrivals, held) : TimeAxis.MIN;
        tail = checked(scan.window(reached, to).tail(entry, arrivals), held);
        tailRow = 0;
        for (long start = from, stop; start < to; start = selection.ceiling(TIME, stop)) {
            stop = Math.min(to, selection.endOfInterval(TIME, start));
            follow(start, held);
            held.mark(start, -1);
            follow(stop, held);
            held.mark(stop, 1);
        }
        return scan.reads + walk.reads;
    }

    /** A time before an instant at which some event sets a value, or else the instant. */
    private long timeOfValueBefore(long instant, long arrivals, Held held) {
        for (scan.window(TimeAxis.MIN, instant, -1);
                !held.hasValue() && scan.read(entry, arrivals, EventTail.MAX_ROWS, events); ) {
            for (int row = 0; row < events.size && !held.hasValue(); row++) {
                held.add(events, row, row + 1);
            }
        }
        long time = held.hasValue() ? held.time() : instant;
        held.clear();
        return time;
    }

    private Columns checked(Columns some, Held held) {
        if (!stored) {
            FormulaValues.requireFit(
                    held.measure.area().formula(), some, held.measure.area().measure());
        }
        return some;
    }

    /** Gives the value all further events before an instant. */
    private void follow(long to, Held held) {
        int end = Columns.search(tail.coordinates(), tailRow, tail.size, to);
        for (; tailRow < end && reached <= entry[Timeline.LAST]; tailRow++) {
            followTree(tail.coordinates()[tailRow] + 1, held);
            held.add(tail, tailRow, tailRow + 1);
        }
        held.add(tail, tailRow, end);
        tailRow = end;
        followTree(to, held);
    }

    private void followTree(long to, Held held) {
        long from = reached;
        reached = to;
        if (source == Source.TREE) {
            walk.add(entry, from, to, held);
            return;
        }
        long first = source == Source.BLOCKS ? sums.edgeNear(from, 1) : to;
        long end = source == Source.BLOCKS ? sums.edgeNear(to, -1) : from;
        if (first >= end) {
            scan(from, to, held);
            return;
        }
        scan(from, first, held);
        walk.add(sums.entry, first, end, held);
        scan(end, to, held);
    }

    private void scan(long from, long to, Held held) {
        for (scan.window(from, to).start(entry); scan.next(events, RUN); ) {
            held.add(checked(events, held), 0, events.size);
        }
    }
}
