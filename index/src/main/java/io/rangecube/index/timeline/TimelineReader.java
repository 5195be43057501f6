package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.Steps;
import io.rangecube.storage.heap.Blocks;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Range queries on a {@link Timeline}: single ranges by a {@link RangeWalk}, and runs of steps by a {@link StepWalk}.
 */
final class TimelineReader implements SeriesReader {
    /** The blocks whose sums bound a range in §11 are this many coordinates. */
    private static final int BOUND_BLOCK = 60;

    private final Timeline timeline;
    private final boolean timed;
    private final boolean readsTails;

    private final RangeWalk ranges;
    private final StepWalk runs;
    private long arrivals = Long.MAX_VALUE;
    private @Nullable TimelineWalk walk;

    TimelineReader(Timeline timeline) {
        this.timeline = timeline;
        timed = timeline.timed();
        readsTails = !timeline.exact();
        Branch branch = new Branch(timeline.schema());
        LeafReader leaves = new LeafReader(timeline);
        Lookahead lookahead = new Lookahead(timeline, branch);
        ranges = new RangeWalk(branch, leaves, lookahead);
        runs = new StepWalk(branch, leaves, lookahead);
    }

    @Override
    public void moveTo(long stateArrivals) {
        arrivals = stateArrivals;
        ranges.moveTo(stateArrivals);
        runs.clear();
    }

    private long from(long[] lo) {
        return timed ? lo[0] : 0;
    }

    private long to(long[] hi) {
        return timed ? hi[0] : 1;
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator into) {
        aggregate(blocks, entry, from(lo), to(hi), into);
    }

    private void aggregate(Blocks blocks, long[] entry, long from, long to, Accumulator into) {
        enqueue(blocks, entry, from, to, into);
        finish(blocks);
    }

    @Override
    public void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator inner, Accumulator outer) {
        long from = from(lo);
        long to = timed ? hi[0] : BOUND_BLOCK;
        aggregate(blocks, entry, Math.ceilDiv(from, BOUND_BLOCK) * BOUND_BLOCK, to / BOUND_BLOCK * BOUND_BLOCK, inner);
        aggregate(blocks, entry, from / BOUND_BLOCK * BOUND_BLOCK, Math.ceilDiv(to, BOUND_BLOCK) * BOUND_BLOCK, outer);
    }

    @Override
    public void enqueue(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator into) {
        enqueue(blocks, entry, from(lo), to(hi), into);
    }

    private void enqueue(Blocks blocks, long[] entry, long from, long to, Accumulator into) {
        if (overlapsTail(entry, from, to)) {
            ranges.add(blocks, entry[Timeline.TAIL], entry[Timeline.TAIL_FIRST], Axis.OPEN, from, to, into);
        }
        if (overlapsTree(entry, from, to)) {
            ranges.add(blocks, entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST], from, to, into);
        }
    }

    private static boolean overlapsTree(long[] entry, long from, long to) {
        return from < to
                && entry[Timeline.ROOT] != Link.NONE
                && from <= entry[Timeline.LAST]
                && to > entry[Timeline.FIRST];
    }

    private boolean overlapsTail(long[] entry, long from, long to) {
        return readsTails && from < to && Timeline.hasTailBefore(entry, to);
    }

    @Override
    public void finish(Blocks blocks) {
        ranges.finish(blocks);
    }

    @Override
    public void aggregateSteps(Blocks blocks, long[] entry, long[] lo, long[] hi, Steps steps) {
        if (overlapsTail(entry, steps.from(), steps.to())) {
            runs.add(entry[Timeline.TAIL], entry[Timeline.TAIL_FIRST], Axis.OPEN);
        }
        if (overlapsTree(entry, steps.from(), steps.to())) {
            runs.add(entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST]);
        }
        runs.finish(blocks, arrivals, steps);
    }

    @Override
    public void scan(Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor visitor) {
        walk(blocks).scanCells(entry, from(lo), to(hi), point, visitor);
    }

    @Override
    public void scanRows(
            Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor cells, EventVisitor events) {
        walk(blocks).scanRows(entry, from(lo), to(hi), point, cells, events);
    }

    @Override
    public void verify(Blocks blocks, long[] entry, Consumer<String> problems) {
        walk(blocks).verify(entry, problems);
    }

    /** Made when first needed, since most queries never need it. */
    private TimelineWalk walk(Blocks blocks) {
        if (walk == null) {
            walk = new TimelineWalk(timeline, blocks);
        }
        return walk.at(blocks, arrivals);
    }
}
