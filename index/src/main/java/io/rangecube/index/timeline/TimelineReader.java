package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.event.EventRows;
import io.rangecube.storage.heap.Blocks;
import java.util.function.Consumer;

/**
 * Range queries on a {@link Timeline}. Sums alone go by a {@link PrefixWalk}. Otherwise a branch answers for the children that lie wholly in the range, and the at most
 * two on its edges become further {@link Visits}. The visits of all the series asked go down level by level, and each
 * level's memory is touched before any of it is used, so that its cache misses overlap.
 */
final class TimelineReader implements SeriesReader {
    /** More misses than this do not overlap, and their lines would leave the cache before they are used. */
    private static final int MOST_QUEUED = 16;

    /** A root with no more rows is too small to gain from a guess. */
    private static final int FEW_ROWS = 8;

    /** The blocks whose sums bound a range in §11 are this many coordinates. */
    private static final int BOUND_BLOCK = 60;

    /** Differs from the root of every series, even one that has only a tail. */
    private static final long NO_ROOT = -1;

    private final Timeline timeline;
    private final boolean timed;
    private final Branch branch;
    private final LeafReader leaves;
    private final Lookahead lookahead;
    private final PrefixWalk prefixes;
    private final Visits visits = new Visits();
    private long arrivals = Long.MAX_VALUE;

    // The last leaf and the last of the lowest branches that were read below one root, and the last tail.
    private long fingeredRoot;
    private final Finger leafFinger = new Finger();
    private final Finger branchFinger = new Finger();
    private final Finger tailFinger = new Finger();

    private long lastTo;
    private long fetchedBranch;

    TimelineReader(Timeline timeline) {
        this.timeline = timeline;
        timed = timeline.timed();
        branch = new Branch(timeline.schema());
        leaves = new LeafReader(timeline, branch);
        lookahead = new Lookahead(timeline, branch);
        prefixes = new PrefixWalk(branch, leaves, lookahead);
    }

    @Override
    public void moveTo(long stateArrivals) {
        arrivals = stateArrivals;
        lookahead.clear();
        prefixes.clear();
        fingeredRoot = NO_ROOT;
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate into) {
        aggregate(blocks, entry, timed ? lo[0] : 0, timed ? hi[0] : 1, into);
    }

    private void aggregate(Blocks blocks, long[] entry, long from, long to, Aggregate into) {
        visits.end = 0;
        if (entry[Timeline.ROOT] != fingeredRoot) {
            fingeredRoot = entry[Timeline.ROOT];
            leafFinger.link = Link.NONE;
            branchFinger.link = Link.NONE;
        }
        if (from != branchFinger.to || !takeNextRow(blocks, to, into)) {
            Finger finger = leafFinger.covers(from, to) ? leafFinger : branchFinger;
            if (from < to && finger.covers(from, to)) {
                visits.add(finger.link, finger.first, finger.last, from, to);
            } else {
                enqueueTree(entry, from, to, into.selectors.length == 0 && from != lastTo);
            }
        }
        enqueueTail(entry, from, to);
        finish(blocks, into);
        lastTo = to;
    }

    /** Answers a range that starts where the last one ended if it is just the next child of a branch, as a bar often is. */
    private boolean takeNextRow(Blocks blocks, long to, Aggregate into) {
        int row = branchFinger.row;
        if (row + 1 >= Link.rows(branchFinger.link) || branchFinger.link != fetchedBranch) {
            return false;
        }
        Branch node = branch.open(blocks, branchFinger.link);
        if (node.first(row) < branchFinger.to
                || node.last(row) >= to
                || node.first(row + 1) < to
                || branchFinger.to < branchFinger.first) {
            return false;
        }
        node.addRows(row, row + 1, into);
        branchFinger.row++;
        branchFinger.to = to;
        return true;
    }

    @Override
    public void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate inner, Aggregate outer) {
        long from = timed ? lo[0] : 0;
        long to = timed ? hi[0] : BOUND_BLOCK;
        aggregate(blocks, entry, Math.ceilDiv(from, BOUND_BLOCK) * BOUND_BLOCK, to / BOUND_BLOCK * BOUND_BLOCK, inner);
        aggregate(blocks, entry, from / BOUND_BLOCK * BOUND_BLOCK, Math.ceilDiv(to, BOUND_BLOCK) * BOUND_BLOCK, outer);
    }

    @Override
    public void begin() {
        visits.end = 0;
        fingeredRoot = NO_ROOT;
    }

    @Override
    public void enqueue(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate into) {
        enqueueTree(entry, timed ? lo[0] : 0, timed ? hi[0] : 1, into.selectors.length == 0);
        enqueueTail(entry, timed ? lo[0] : 0, timed ? hi[0] : 1);
        if (prefixes.size() + visits.end / Visits.STEP >= MOST_QUEUED) {
            finish(blocks, into);
        }
    }

    private void enqueueTree(long[] entry, long from, long to, boolean asPrefixes) {
        long root = entry[Timeline.ROOT];
        if (from >= to || root == Link.NONE || from > entry[Timeline.LAST] || to <= entry[Timeline.FIRST]) {
            return;
        }
        if (asPrefixes && Link.level(root) > 0) {
            prefixes.add(entry, from, to);
        } else {
            visits.add(root, entry[Timeline.FIRST], entry[Timeline.LAST], from, to);
        }
    }

    /** A tail's last coordinate is not known before it is read. */
    private void enqueueTail(long[] entry, long from, long to) {
        if (from < to && entry[Timeline.TAIL] != Link.NONE && to > entry[Timeline.TAIL_FIRST]) {
            visits.add(entry[Timeline.TAIL], entry[Timeline.TAIL_FIRST], Axis.OPEN, from, to);
        }
    }

    @Override
    public void finish(Blocks blocks, Aggregate into) {
        for (int start = 0, stop; start < visits.end; start = stop) {
            stop = visits.end;
            for (int at = start; at < stop; at += Visits.STEP) {
                prepare(at, into);
            }
            lookahead.fetch(blocks);
            for (int at = start; at < stop; at += Visits.STEP) {
                long link = visits.link(at);
                if (Link.level(link) > 0) {
                    visitBranch(blocks, at, into);
                } else {
                    visitTable(blocks, at, into);
                }
            }
        }
        visits.end = 0;
        if (prefixes.size() > 0) {
            prefixes.finish(blocks, into);
        }
    }

    private void prepare(int at, Aggregate into) {
        long link = visits.link(at);
        if (link != fingerOf(link).link) {
            int rows = Link.rows(link);
            if (Link.level(link) == 0) {
                lookahead.wholeTable(link);
            } else if (visits.end > Visits.STEP || rows > FEW_ROWS) {
                lookahead.rows(
                        link,
                        visits.cutsStart(at) ? visits.guess(at, visits.from(at), rows) : 0,
                        visits.cutsEnd(at) ? visits.guess(at, visits.to(at), rows) : rows - 1,
                        into);
            }
        }
    }

    private Finger fingerOf(long link) {
        return Link.level(link) > 0 ? branchFinger : Link.kind(link) == Link.TAIL ? tailFinger : leafFinger;
    }

    /** Whether a child of the open branch can change an aggregate. */
    private boolean mayMatter(int row, Aggregate best) {
        for (int selector : best.selectors) {
            best.reads++;
            if (branch.mayImprove(row, selector, best)) {
                return true;
            }
        }
        return best.sumLanes.length > 0;
    }

    private void visitBranch(Blocks blocks, int at, Aggregate into) {
        long link = visits.link(at);
        long from = visits.from(at);
        long to = visits.to(at);
        Branch node = branch.open(blocks, link);
        boolean follows = branchFinger.precedes(visits, at);
        int low = !visits.cutsStart(at)
                ? 0
                : node.search(from, follows ? branchFinger.row : visits.guess(at, from, node.rows));
        if (from == lastTo && Link.level(link) == 1 && link != fetchedBranch) {
            fetchedBranch = link;
            lookahead.restOfBranch(link, low, into);
            lookahead.fetch(blocks);
        }
        int high =
                !visits.cutsEnd(at) ? node.rows : node.search(to, follows ? low + 1 : visits.guess(at, to, node.rows));
        // The rows before high end within the range, and that one may start within it.
        boolean cutsLow = low < high && node.first(low) < from;
        int whole = cutsLow ? low + 1 : low;
        if (whole < high) {
            node.addRows(whole, high, into);
        }
        boolean cutsHigh = high < node.rows && node.first(high) < to;
        for (int selector : into.selectors) {
            if (cutsLow) {
                node.offerIfWithin(low, selector, from, to, into);
            }
            if (cutsHigh) {
                node.offerIfWithin(high, selector, from, to, into);
            }
        }
        if (cutsLow && mayMatter(low, into)) {
            visits.addChild(at, node, low);
        }
        if (cutsHigh && mayMatter(high, into)) {
            visits.addChild(at, node, high);
        }
        if (Link.level(link) == 1) {
            branchFinger.set(visits, at, high);
        }
    }

    private void visitTable(Blocks blocks, int at, Aggregate into) {
        Table table = leaves.open(blocks, visits.link(at), arrivals);
        Finger finger = fingerOf(visits.link(at));

        boolean follows = finger.precedes(visits, at);
        int low = !visits.cutsStart(at)
                ? 0
                : table.search(visits.from(at), follows ? finger.row : guessIn(table, at, visits.from(at)));
        int high = !visits.cutsEnd(at)
                ? table.rows
                : table.search(visits.to(at), follows ? low : guessIn(table, at, visits.to(at)));
        finger.set(visits, at, high);
        if (low < high && visits.parent(at) == Link.NONE) {
            leaves.addRows(low, high, LeafReader.NO_PARENT, into);
        } else if (low < high) {
            branch.open(blocks, visits.parent(at));
            leaves.addRows(low, high, visits.rowInParent(at), into);
        }
    }

    private int guessIn(Table table, int at, long coordinate) {
        if (visits.last(at) == Axis.OPEN && table.rows > 0) {
            visits.setLast(at, table.value(table.rows - 1, EventRows.COORDINATE));
        }
        return coordinate > visits.last(at) ? table.rows : visits.guess(at, coordinate, table.rows);
    }

    @Override
    public void scan(Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor visitor) {
        walk(blocks).scanCells(entry, timed ? lo[0] : 0, timed ? hi[0] : 1, point, visitor);
    }

    @Override
    public void scanRows(
            Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor cells, EventVisitor events) {
        walk(blocks).scanRows(entry, timed ? lo[0] : 0, timed ? hi[0] : 1, point, cells, events);
    }

    @Override
    public void verify(Blocks blocks, long[] entry, Consumer<String> problems) {
        walk(blocks).verify(entry, problems);
    }

    private TimelineWalk walk(Blocks blocks) {
        return new TimelineWalk(timeline, blocks, arrivals);
    }
}
