package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A group for each step of a grid. */
final class TimeLevel extends OrderedLevel {
    /** How far back a group covers, if that is beyond its own step. */
    @FunctionalInterface
    interface Reach {
        /** To the start of the query. */
        Reach QUERY = (_, _) -> Long.MIN_VALUE;

        long from(long startNanos, long endNanos);
    }

    /** The more groups are worked out together, the more of their cache misses overlap. */
    private static final int MOST_AHEAD = 256;

    private final TimeAxis axis;
    final TimeGrid grid;
    private final StepSearch search;
    private long startNanos;
    private long endNanos;
    private long endCoordinate = Long.MIN_VALUE;

    /** Made when first needed. Hours cut a group into several steps, with gaps between them. */
    private @Nullable Steps ahead;

    // By group that has been worked out ahead: its first step, its instants, and its last coordinate plus one.
    private final int[] firstSteps = new int[MOST_AHEAD + 1];
    private final long[] starts = new long[MOST_AHEAD];
    private final long[] ends = new long[MOST_AHEAD];
    private final long[] limits = new long[MOST_AHEAD];
    private int groups;
    private int group;

    TimeLevel(TimeGrid grid, boolean fill, Selection selection, State state) {
        super(CompiledSchema.TIME, fill, selection, state);
        this.grid = grid;
        axis = state.schema().time(selection.inInstants);
        search = new StepSearch(axis, grid);
    }

    @Override
    long findRows(long from, long to) {
        return search.first(selection, from, to, hasRows);
    }

    @Override
    public long length() {
        return Math.max(1, axis.coordinate(grid.stepNanos()) - axis.coordinate(0));
    }

    @Override
    boolean isPastEnd(long coordinate) {
        return selection.filter != null && coordinate > selection.filter.span.lastTime;
    }

    @Override
    public void reset() {
        super.reset();
        groups = 0;
    }

    @Override
    boolean knowsNext() {
        return group + 1 < groups;
    }

    @Override
    long enter(long coordinate) {
        if (ahead != null && knowsNext() && coordinate == ahead.edges[firstSteps[group + 1]]) {
            show(group + 1);
        } else {
            group = groups;
            locate(coordinate);
        }
        return endCoordinate;
    }

    private void show(int index) {
        group = index;
        startNanos = starts[index];
        endNanos = ends[index];
        endCoordinate = limits[index];
    }

    private void locate(long coordinate) {
        startNanos = coordinate == endCoordinate ? endNanos : grid.floor(axis.start(coordinate));
        endNanos = grid.next(startNanos);
        endCoordinate = axis.coordinate(endNanos);
    }

    /** Sets an accumulator, which is the same each time, to the values of the group, which must be an innermost one. */
    void aggregate(Accumulator into) {
        if (group >= groups && !workAhead(into)) {
            state.planner().aggregate(selection, into);
            return;
        }
        recall(into);
    }

    /**
     * Moves on to the next group that has been worked out, and that has rows unless empty ones are wanted, without reading the cube. It
     * gives that group's values, but does not select it. If there is none, it says so, and the level is at the last of them.
     */
    boolean skipAhead(boolean fill, Accumulator into) {

        while (knowsNext()) {
            show(group + 1);
            recall(into);
            if (fill || into.values[Lanes.ROWS] > 0) {
                return true;
            }
        }
        if (group < groups) {
            passTo(endCoordinate);
        }
        return false;
    }

    private void recall(Accumulator into) {
        Steps steps = Objects.requireNonNull(ahead);
        System.arraycopy(steps.values[firstSteps[group]].values, 0, into.values, 0, into.values.length);
        for (int step = firstSteps[group] + 1; step < firstSteps[group + 1]; step++) {
            if (!steps.gaps[step]) {
                into.lanes.merge(into.values, steps.values[step].values);
            }
        }
    }

    /** One pass along a timeline costs far less than a search for each group. Says whether it could make one. */
    private boolean workAhead(Accumulator wanted) {
        CuboidReader timeline = state.planner().chooseForSteps(selection, wanted);
        if (timeline == null) {
            return false;
        }
        if (ahead == null) {
            ahead = new Steps(selection.intervals[dimension] == null ? MOST_AHEAD + 1 : 2 * MOST_AHEAD, wanted);
        }
        long from = selection.lo[dimension];
        ahead.startAt(from);
        for (groups = 0; addGroup(ahead, from); locate(from)) {
            from = selection.ceiling(dimension, endCoordinate);
            if (groups == MOST_AHEAD || from >= end()) {
                break;
            }
        }
        if (groups == 0) {
            return false;
        }
        show(0);
        ahead.clear();
        state.planner().aggregate(timeline, selection, ahead);
        wanted.reads += ahead.reads();
        return true;
    }

    /** Adds the steps of the group that was last located, unless they do not all fit. */
    private boolean addGroup(Steps steps, long from) {
        int before = steps.count;
        long to = clip(endCoordinate);
        for (long start = from; start < to; start = selection.ceiling(dimension, steps.to())) {
            if (steps.count + 2 > steps.values.length) {
                steps.count = before;
                return false;
            }
            if (start > steps.to()) {
                steps.add(start, true);
            }
            steps.add(Math.min(to, selection.endOfInterval(dimension, start)), false);
        }
        firstSteps[groups] = steps.gaps[before] ? before + 1 : before;
        starts[groups] = startNanos;
        ends[groups] = endNanos;
        limits[groups++] = endCoordinate;
        firstSteps[groups] = steps.count;
        return true;
    }

    long startNanos() {
        return startNanos;
    }

    /** Selects all that the group covers, until the level next moves. */
    @SuppressWarnings("ReferenceEquality")
    void reachBack(Reach reach) {
        if (reach == Reach.QUERY) {
            selection.lo[dimension] = windowFrom();
            return;
        }
        long from = reach.from(startNanos, endNanos);
        // A span that reaches before the earliest instant has wrapped around.
        selection.lo[dimension] =
                from < TimeAxis.MIN || from > endNanos ? selection.least(dimension) : axis.coordinate(from);
    }
}
