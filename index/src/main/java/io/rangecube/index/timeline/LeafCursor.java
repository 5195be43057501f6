package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.storage.heap.Blocks;

/**
 * Stands on a row of the lowest branches of a {@linkplain Timeline#ofEvents timeline of events} or of a {@link BlockTree}, and
 * steps to its neighbours. Not thread-safe.
 */
public final class LeafCursor {
    private static final int MAX_LEVELS = 14;

    /** Where the row starts and ends, both included. */
    public long first;

    public long last;

    final Branch branch;
    private final Timeline timeline;
    private final Ties ties;

    // By level: the branch on the way down, and its row.
    private final long[] links = new long[MAX_LEVELS];
    private final int[] path = new int[MAX_LEVELS];
    private int height;

    public LeafCursor(Timeline timeline) {
        branch = new Branch(timeline.schema());
        this.timeline = timeline;
        ties = new Ties(timeline);
    }

    /** Moves to the row that has an instant, or else to the one before it or the first. Says whether the row has it. */
    public boolean seek(Blocks blocks, long[] entry, long time) {
        return seek(blocks, entry, time, Long.MIN_VALUE) && first <= time && time <= last;
    }

    /** Moves to the last row that starts at or before an event, or else to the first. Says whether the tree has any. */
    boolean seek(Blocks blocks, long[] entry, long time, long stamp) {
        long link = entry[Timeline.ROOT];
        height = Link.level(link);
        first = entry[Timeline.FIRST];
        last = entry[Timeline.LAST];
        for (int level = height; level > 0; level--) {
            int row = branch.open(blocks, link).rowFor(time, Lookahead.guess(first, last, time, Link.rows(link)));
            link = enter(level, link, stamp == Long.MIN_VALUE ? row : ties.settle(blocks, branch, row, time, stamp));
        }
        return height > 0;
    }

    private long enter(int level, long link, int row) {
        links[level] = link;
        path[level] = row;
        first = branch.first(row);
        last = branch.last(row);
        return Link.childOf(link, branch.link(row));
    }

    /** Moves to the next row for a direction of 1, and to the one before for -1. Says whether there is one. */
    public boolean step(Blocks blocks, int direction) {
        int level = 1;
        while (level <= height && path[level] == (direction > 0 ? Link.rows(links[level]) - 1 : 0)) {
            level++;
        }
        if (level > height) {
            return false;
        }
        branch.reopen(blocks, links[level]);
        long link = enter(level, links[level], path[level] + direction);
        while (--level > 0) {
            branch.open(blocks, link);
            link = enter(level, link, direction > 0 ? 0 : Link.rows(link) - 1);
        }
        return true;
    }

    /** Its number in the {@link #branch}. */
    int row() {
        return path[1];
    }

    /** Combines the row's own lanes into an accumulator of all. */
    public void addTo(Accumulator into) {
        branch.addRows(row(), row() + 1, into);
        Joints.add(branch, timeline, row(), -1, into.values);
    }
}
