package io.rangecube.index.query;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;

/** A group for each step of a grid. */
final class TimeLevel extends OrderedLevel {
    /** About the rows of one branch, which can then be fetched together. */
    private static final int MOST_AHEAD = 64;

    private final TimeAxis axis;
    private final TimeGrid grid;
    private long startNanos;
    private long endNanos;
    private long endCoordinate = -1;

    // The groups that have been worked out ahead, the instant at which each ends, and the place of the current one.
    private Steps ahead;
    private long[] aheadNanos = {};
    private int step;

    TimeLevel(TimeGrid grid, boolean fill, Selection selection, State state) {
        super(CompiledSchema.TIME, fill, selection, state);
        this.grid = grid;
        axis = state.schema().time();
        ahead = new Steps(0, Aggregate.ofAll(state.schema().lanes()));
    }

    @Override
    public long length() {
        return axis.coordinate(grid.next(0)) - axis.coordinate(grid.floor(0));
    }

    @Override
    public void reset() {
        super.reset();
        ahead.count = 0;
    }

    @Override
    boolean knowsNext() {
        return step + 1 < ahead.count;
    }

    @Override
    long enter(long coordinate) {
        boolean follows = coordinate == endCoordinate;
        step = follows && knowsNext() ? step + 1 : ahead.count;
        startNanos = follows ? endNanos : grid.floor(axis.start(coordinate));
        endNanos = step < ahead.count ? aheadNanos[step] : grid.next(startNanos);
        // The last of the steps may have been cut short.
        endCoordinate = knowsNext() ? ahead.edges[step + 1] : axis.coordinate(endNanos);
        return endCoordinate;
    }

    /** Sets an aggregate, which is the same each time, to the values of the group, which must be an innermost one. */
    void aggregate(Aggregate into) {
        if (step >= ahead.count) {
            CuboidReader timeline = state.planner().chooseForSteps(selection, into);
            if (timeline == null) {
                state.planner().aggregate(selection, into);
                return;
            }
            workAhead(timeline, into);
        }
        System.arraycopy(ahead.values[step].values, 0, into.values, 0, into.values.length);
    }

    /** One pass along a timeline costs far less than a search for each group. */
    private void workAhead(CuboidReader timeline, Aggregate wanted) {
        if (aheadNanos.length == 0) {
            ahead = new Steps(MOST_AHEAD, wanted);
            aheadNanos = new long[MOST_AHEAD];
        }
        long[] edges = ahead.edges;
        edges[0] = selection.lo[dimension];
        edges[1] = selection.hi[dimension];
        aheadNanos[0] = endNanos;
        int count = 1;
        for (; count < MOST_AHEAD && edges[count] < end(); count++) {
            aheadNanos[count] = grid.next(aheadNanos[count - 1]);
            edges[count + 1] = clip(axis.coordinate(aheadNanos[count]));
        }
        ahead.count = count;
        ahead.clear();
        step = 0;

        selection.hi[dimension] = ahead.to();
        timeline.aggregate(selection, ahead);
        selection.hi[dimension] = edges[1];
        wanted.reads += ahead.reads();
    }

    long startNanos() {
        return startNanos;
    }

    /** Selects the span that ends where the group does, until the level next moves. */
    void reachBack(TimeGrid span) {
        long from = span.back(endNanos);
        // A span that reaches before the earliest instant has wrapped around.
        selection.lo[dimension] = from < TimeAxis.MIN || from > endNanos ? 0 : axis.coordinate(from);
    }
}
