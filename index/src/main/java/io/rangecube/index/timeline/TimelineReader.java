package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.Steps;
import io.rangecube.storage.heap.Blocks;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Range queries on a {@link Timeline}. In a tree, sums alone go by a {@link PrefixWalk} and extremes alone by a {@link
 * MaxWalk}. Everything else, and every tail, goes by a {@link StepWalk}. The walks of several series wait for one
 * another, so that their cache misses overlap.
 */
final class TimelineReader implements SeriesReader {
    /** More misses than this do not overlap, and their lines would leave the cache before they are used. */
    private static final int MOST_QUEUED = 16;

    /** The blocks whose sums bound a range in §11 are this many coordinates. */
    private static final int BOUND_BLOCK = 60;

    private final Timeline timeline;
    private final boolean timed;
    private final boolean readsTails;

    private final PrefixWalk prefixes;
    private final MaxWalk maxima;
    private final StepWalk rest;

    /** The one range for which visits wait in {@link #rest}. */
    private final Steps range;

    private long arrivals = Long.MAX_VALUE;
    private @Nullable TimelineWalk walk;

    TimelineReader(Timeline timeline) {
        this.timeline = timeline;
        timed = timeline.timed();
        readsTails = !timeline.exact();
        Branch branch = new Branch(timeline.schema());
        LeafReader leaves = new LeafReader(timeline);
        Lookahead lookahead = new Lookahead(timeline, branch);
        prefixes = new PrefixWalk(branch, leaves, lookahead);
        maxima = new MaxWalk(branch, leaves, lookahead);
        rest = new StepWalk(branch, leaves, lookahead);
        range = new Steps(1, Aggregate.ofAll(timeline.schema().lanes()));
        range.count = 1;
    }

    @Override
    public void moveTo(long stateArrivals) {
        arrivals = stateArrivals;
        prefixes.clear();
        rest.clear();
    }

    private long from(long[] lo) {
        return timed ? lo[0] : 0;
    }

    private long to(long[] hi) {
        return timed ? hi[0] : 1;
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate into) {
        aggregate(blocks, entry, from(lo), to(hi), into);
    }

    private void aggregate(Blocks blocks, long[] entry, long from, long to, Aggregate into) {
        enqueue(blocks, entry, from, to, into);
        finish(blocks, into);
    }

    @Override
    public void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate inner, Aggregate outer) {
        long from = from(lo);
        long to = timed ? hi[0] : BOUND_BLOCK;
        aggregate(blocks, entry, Math.ceilDiv(from, BOUND_BLOCK) * BOUND_BLOCK, to / BOUND_BLOCK * BOUND_BLOCK, inner);
        aggregate(blocks, entry, from / BOUND_BLOCK * BOUND_BLOCK, Math.ceilDiv(to, BOUND_BLOCK) * BOUND_BLOCK, outer);
    }

    @Override
    public void enqueue(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate into) {
        enqueue(blocks, entry, from(lo), to(hi), into);
        if (prefixes.size() + rest.size() >= MOST_QUEUED) {
            finish(blocks, into);
        }
    }

    private void enqueue(Blocks blocks, long[] entry, long from, long to, Aggregate into) {
        if (overlapsTail(entry, from, to)) {
            moveRange(blocks, from, to, into);
            rest.add(entry[Timeline.TAIL], entry[Timeline.TAIL_FIRST], Axis.OPEN);
        }
        if (!overlapsTree(entry, from, to)) {
            return;
        }
        if (into.sumLanes.length == 0) {
            maxima.select(blocks, entry, from, to, into);
        } else if (into.selectors.length == 0 && Link.level(entry[Timeline.ROOT]) > 0) {
            prefixes.add(entry, from, to);
        } else {
            moveRange(blocks, from, to, into);
            rest.add(entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST]);
        }
    }

    private static boolean overlapsTree(long[] entry, long from, long to) {
        return from < to
                && entry[Timeline.ROOT] != Link.NONE
                && from <= entry[Timeline.LAST]
                && to > entry[Timeline.FIRST];
    }

    private boolean overlapsTail(long[] entry, long from, long to) {
        return readsTails && from < to && entry[Timeline.TAIL] != Link.NONE && to > entry[Timeline.TAIL_FIRST];
    }

    private void moveRange(Blocks blocks, long from, long to, Aggregate into) {
        if (from != range.from() || to != range.to()) {
            finishRest(blocks, into);
            range.edges[0] = from;
            range.edges[1] = to;
        }
    }

    @Override
    public void finish(Blocks blocks, Aggregate into) {
        finishRest(blocks, into);
        if (into.selectors.length == 0) {
            prefixes.finish(blocks, into);
        }
    }

    private void finishRest(Blocks blocks, Aggregate into) {
        if (rest.size() > 0) {
            range.values[0] = into;
            rest.finish(blocks, arrivals, range);
        }
    }

    @Override
    public void aggregateSteps(Blocks blocks, long[] entry, long[] lo, long[] hi, Steps steps) {
        if (overlapsTail(entry, steps.from(), steps.to())) {
            rest.add(entry[Timeline.TAIL], entry[Timeline.TAIL_FIRST], Axis.OPEN);
        }
        if (overlapsTree(entry, steps.from(), steps.to())) {
            rest.add(entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST]);
        }
        rest.finish(blocks, arrivals, steps);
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
