package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Groups that are each a list of intervals of one dimension. It leaves the window to other levels. A position is a group's number. */
abstract sealed class IntervalLevel implements GroupLevel permits SessionLevel, TimeOfDayLevel, MemberGroupLevel {
    final Selection selection;
    final State state;
    int group;
    /** How many groups in a row have been empty. */
    int misses;

    private final int dimension;
    private long[] edges = {};
    private long @Nullable [] outer;
    private boolean inside;
    private boolean wasEmpty;

    IntervalLevel(int dimension, Selection selection, State state) {
        this.dimension = dimension;
        this.selection = selection;
        this.state = state;
    }

    /** The array may be reused, and may end with some of the largest long. */
    abstract long[] intervalsOf(int index);

    /** The next group that is worth a look. */
    int after(int index) {
        return index + 1;
    }

    @Override
    public final void reset() {
        group = -1;
        wasEmpty = false;
    }

    @Override
    public final boolean advance() {
        misses = wasEmpty ? misses + 1 : 0;
        wasEmpty = false;
        for (group = after(group); group < count(); group = after(group)) {
            if (select(intervalsOf(group))) {
                return true;
            }
            misses++;
        }
        restore();
        return false;
    }

    @Override
    public final void skipGap() {
        wasEmpty = true;
    }

    /** Selects what some intervals share with those of the levels above, and says whether any of that is in the window, or without one in use. */
    final boolean select(long[] own) {
        restore();
        outer = selection.intervals[dimension];
        inside = true;
        int size = 0;
        for (int i = 0; i < own.length && own[i] < Long.MAX_VALUE; i += 2) {
            for (long start = selection.ceiling(dimension, own[i]);
                    start < own[i + 1];
                    start = selection.ceiling(dimension, edges[size - 1])) {
                makeRoom(size + 2);
                edges[size++] = start;
                edges[size++] = Math.min(own[i + 1], selection.endOfInterval(dimension, start));
            }
        }
        // A spare pair at the end keeps a complement, which remembers arrays, away from this one.
        makeRoom(size + 2);
        for (int i = size; i < edges.length && edges[i] != Long.MAX_VALUE; i++) {
            edges[i] = Long.MAX_VALUE;
        }
        selection.intervals[dimension] = edges;
        Selection inUse = state.planner().inUse(selection);
        long from =
                selection.lo[dimension] > selection.least(dimension) ? selection.lo[dimension] : inUse.lo[dimension];
        long to = selection.hi[dimension] < selection.extent(dimension) ? selection.hi[dimension] : inUse.hi[dimension];
        return selection.ceiling(dimension, from)
                < (selection.filter == null || dimension != CompiledSchema.TIME
                        ? to
                        : Math.min(to, selection.filter.span.lastTime + 1));
    }

    private void makeRoom(int size) {
        if (edges.length < size) {
            int old = edges.length;
            edges = Arrays.copyOf(edges, 2 * size);
            Arrays.fill(edges, old, edges.length, Long.MAX_VALUE);
        }
    }

    @Override
    public final long position() {
        return group;
    }

    @Override
    public final void moveTo(long position) {
        group = (int) position;
        boolean _ = select(intervalsOf(group));
    }

    @Override
    public final void restore() {
        if (inside) {
            selection.intervals[dimension] = outer;
        }
        inside = false;
    }
}
