package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Consumer;

/**
 * Range queries on a {@link Timeline}. A branch answers for the children that lie wholly in the range, and the at most
 * two on its edges become further <em>visits</em>. The visits of all the series asked go down level by level, and each
 * level's memory is touched before any of it is used, so that its cache misses overlap.
 */
final class TimelineReader implements SeriesReader {
    // The longs of a visit: a node and its coordinates, the range wanted, and its row in its parent if it has one.
    private static final int LINK = 0;
    private static final int FIRST = 1;
    private static final int LAST = 2;
    private static final int FROM = 3;
    private static final int TO = 4;
    private static final int PARENT = 5;
    private static final int ROW = 6;
    private static final int VISIT_LONGS = 7;

    /** More misses than this do not overlap, and their lines would leave the cache before they are used. */
    private static final int QUEUED_LONGS = 24 * VISIT_LONGS;

    /** Only a walk through reused blocks can make more. */
    private static final int MOST_LONGS = 2 * (Link.MAX_LEVEL + 2) * QUEUED_LONGS;

    /** The blocks whose sums bound a range in §11 are this many coordinates. */
    private static final int BOUND_BLOCK = 60;

    private static final int LINE_BYTES = 64;

    private static final int MOST_LINES = 20;

    private final Timeline timeline;
    private final boolean timed;
    private final Branch branch;
    private final LeafReader leaves;
    private long[] visits = new long[8 * VISIT_LONGS];
    private int end;
    private long arrivals = Long.MAX_VALUE;

    // Hints for fetching ahead, on which no answer depends.
    private long touched;
    private long touchedLeaf;

    TimelineReader(Timeline timeline) {
        this.timeline = timeline;
        timed = timeline.timed();
        branch = new Branch(timeline.schema());
        leaves = new LeafReader(timeline, branch);
    }

    @Override
    public void seeArrivalsBefore(long next) {
        arrivals = next;
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate into) {
        aggregate(blocks, entry, timed ? lo[0] : 0, timed ? hi[0] : 1, into);
    }

    private void aggregate(Blocks blocks, long[] entry, long from, long to, Aggregate into) {
        begin();
        enqueue(entry, from, to);
        finish(blocks, into);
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
        end = 0;
    }

    @Override
    public void enqueue(Blocks blocks, long[] entry, long[] lo, long[] hi, Aggregate into) {
        enqueue(entry, timed ? lo[0] : 0, timed ? hi[0] : 1);
        if (end >= QUEUED_LONGS) {
            finish(blocks, into);
        }
    }

    private void enqueue(long[] entry, long from, long to) {
        if (from < to
                && entry[Timeline.ROOT] != Link.NONE
                && from <= entry[Timeline.LAST]
                && to > entry[Timeline.FIRST]) {
            push(entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST], from, to);
        }
        if (from < to && entry[Timeline.TAIL] != Link.NONE && to > entry[Timeline.TAIL_FIRST]) {
            push(entry[Timeline.TAIL], entry[Timeline.TAIL_FIRST], Long.MAX_VALUE, from, to);
        }
    }

    private void push(long link, long first, long last, long from, long to) {
        if (end == visits.length) {
            visits = Arrays.copyOf(visits, 2 * Objects.checkIndex(end, MOST_LONGS));
        }
        long[] queue = visits;
        int at = end;
        queue[at + LINK] = link;
        queue[at + FIRST] = first;
        queue[at + LAST] = last;
        queue[at + FROM] = from;
        queue[at + TO] = to;
        queue[at + PARENT] = Link.NONE;
        end = at + VISIT_LONGS;
    }

    @Override
    public void finish(Blocks blocks, Aggregate into) {
        for (int start = 0, stop; start < end; start = stop) {
            stop = end;
            for (int at = start; at < stop; at += VISIT_LONGS) {
                if (into.sumLanes.length == 0 && !mayImprove(blocks, at, into)) {
                    visits[at + LINK] = Link.NONE;
                } else {
                    touch(blocks, at);
                }
            }
            for (int at = start; at < stop; at += VISIT_LONGS) {
                long link = visits[at + LINK];
                if (Link.level(link) > 0) {
                    visitBranch(blocks, at, into);
                } else if (link != Link.NONE) {
                    visitLeaf(blocks, at, into);
                }
            }
        }
        end = 0;
    }

    private boolean mayImprove(Blocks blocks, int at, Aggregate best) {
        if (visits[at + PARENT] == Link.NONE) {
            return true;
        }
        branch.open(blocks, visits[at + PARENT]);
        best.reads++;
        for (int selector : best.selectors) {
            if (branch.mayImprove((int) visits[at + ROW], selector, best)) {
                return true;
            }
        }
        return false;
    }

    /** The row of a visit's node that a coordinate would be in if the rows were evenly spread. */
    private int guess(int at, long coordinate, int rows) {
        long first = visits[at + FIRST];
        float share = (float) (coordinate - first) / ((float) (visits[at + LAST] - first) + 1);
        return Math.max(0, Math.min(rows - 1, (int) (share * (float) rows)));
    }

    private void touch(Blocks blocks, int at) {
        long link = visits[at + LINK];
        if (link == touchedLeaf) {
            return;
        }
        MemorySegment segment = blocks.segment(Link.ref(link));
        long start = Blocks.offset(Link.ref(link));
        long bits = 0;
        if (Link.level(link) > 0) {
            int rows = Link.rows(link);
            bits ^= segment.get(Blocks.LONG, start + (long) guess(at, visits[at + FROM], rows) * branch.rowBytes);
            bits ^= segment.get(Blocks.LONG, start + (long) guess(at, visits[at + TO], rows) * branch.rowBytes);
        } else {
            touchedLeaf = link;
            int lines = Math.min(Link.lines(link), MOST_LINES);
            for (int line = 0; line < lines; line++) {
                bits ^= segment.get(Blocks.LONG, start + (long) line * LINE_BYTES);
            }
        }
        touched ^= bits;
    }

    private void visitBranch(Blocks blocks, int at, Aggregate into) {
        long link = visits[at + LINK];
        long from = visits[at + FROM];
        long to = visits[at + TO];
        Branch node = branch.open(blocks, link);
        int low = from <= visits[at + FIRST] ? 0 : node.search(Branch.LAST, from, guess(at, from, node.rows));
        int high = to > visits[at + LAST] ? node.rows : node.search(Branch.FIRST, to, guess(at, to, node.rows));
        if (low < high && node.get(low, Branch.FIRST) < from) {
            enter(link, low++, from, to);
        }
        if (low < high && node.get(high - 1, Branch.LAST) >= to) {
            enter(link, --high, from, to);
        }
        if (low < high) {
            node.addRows(low, high, into);
        }
    }

    private void enter(long parent, int row, long from, long to) {
        long child = branch.get(row, Branch.LINK);
        if (Link.level(child) != Link.level(parent) - 1) {
            throw new IndexOutOfBoundsException("a branch's child is not on the level below it");
        }
        push(child, branch.get(row, Branch.FIRST), branch.get(row, Branch.LAST), from, to);
        visits[end - VISIT_LONGS + PARENT] = parent;
        visits[end - VISIT_LONGS + ROW] = row;
    }

    private void visitLeaf(Blocks blocks, int at, Aggregate into) {
        Table table = leaves.open(blocks, visits[at + LINK], arrivals);
        long from = visits[at + FROM];
        long to = visits[at + TO];
        int low = from <= visits[at + FIRST] ? 0 : table.search(0, from);
        int high = to > visits[at + LAST] ? table.rows : table.search(low, to);
        if (low < high) {
            boolean hasParent = visits[at + PARENT] != Link.NONE;
            if (hasParent) {
                branch.open(blocks, visits[at + PARENT]);
            }
            leaves.addRows(low, high, hasParent ? (int) visits[at + ROW] : LeafReader.NO_PARENT, into);
        }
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
