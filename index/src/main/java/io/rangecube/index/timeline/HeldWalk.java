package io.rangecube.index.timeline;

import io.rangecube.index.event.Held;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TimeWeightedReadout;
import io.rangecube.storage.heap.Blocks;

/**
 * Gives a {@link Held} value a range of a {@linkplain Timeline#ofEvents timeline of events}, in order of time. The children that lie wholly in the range
 * are one run, whose area is the difference of two prefix sums (§3) less the {@link Joints joint} before it. Not thread-safe; allocates nothing in steady state.
 */
public final class HeldWalk {
    /** The events and prefix sums that have been read. */
    public long reads;

    private final Blocks blocks;
    private final Branch branch;
    private final PackedTable leaf = new PackedTable();
    private final int columns;
    private final long[] lanes;

    public HeldWalk(Timeline timeline, Blocks blocks) {
        this.blocks = blocks;
        branch = new Branch(timeline.schema());
        columns = timeline.eventColumns();
        lanes = new long[timeline.schema().lanes().sums()];
    }

    /** Takes {@code [from, to)} of a series' tree, or whole blocks of a {@link BlockTree}. The value must be that of one of the schema's measures. */
    public void add(long[] entry, long from, long to, Held held) {
        if (entry[Timeline.ROOT] != Link.NONE
                && from < to
                && from <= entry[Timeline.LAST]
                && to > entry[Timeline.FIRST]) {
            add(entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST], from, to, held);
        }
    }

    private void add(long link, long first, long last, long from, long to, Held held) {
        if (Link.level(link) == 0) {
            leaf.open(blocks, link, columns);
            int start = leaf.search(from, first, last);
            int end = leaf.search(to, first, last);
            held.add(leaf, start, end);
            reads += end - start;
            return;
        }
        int low = branch.open(blocks, link).search(from, Lookahead.guess(first, last, from, Link.rows(link)));
        int high = branch.search(to, Lookahead.guess(first, last, to, Link.rows(link)));
        // The rows before high end within the range, and that one may start within it.
        if (low < high && branch.first(low) < from) {
            addChild(link, low++, from, to, held);
            branch.reopen(blocks, link);
        }
        addRows(low, high, held);
        if (high < branch.rows && branch.first(high) < to) {
            addChild(link, high, from, to, held);
        }
    }

    private void addChild(long link, int row, long from, long to, Held held) {
        add(Link.childOf(link, branch.link(row)), branch.first(row), branch.last(row), from, to, held);
    }

    private void addRows(int from, int to, Held held) {
        TimeWeightedReadout measure = held.measure;
        Term area = measure.area();
        for (int lane = area.lane(); lane < area.lane() + Term.LIMBS; lane++) {
            lanes[lane] = branch.sumBefore(to, lane) - branch.sumBefore(from, lane);
        }
        int first = Joints.add(branch, measure, from, to, -1, lanes);
        if (first < to) {
            int last = Joints.lastWithValue(branch, measure, to);
            int column = branch.firstColumn(measure.last().index());
            held.join(
                    Joints.firstTime(branch, measure, first),
                    branch.extreme(last, column),
                    branch.extreme(last, column + 1),
                    branch.extreme(last, column + 2));
            held.area.add(area.low(lanes), area.high(lanes), 1);
            reads += 2;
        }
    }
}
