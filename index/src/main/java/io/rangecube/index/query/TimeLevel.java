package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;

/** A group for each step of a grid. */
final class TimeLevel extends OrderedLevel {
    private final TimeAxis axis;
    private final TimeGrid grid;
    private long startNanos;
    private long endNanos;
    private long endCoordinate = -1;

    TimeLevel(TimeGrid grid, boolean fill, Selection selection, State state) {
        super(CompiledSchema.TIME, fill, selection, state);
        this.grid = grid;
        axis = state.schema().time();
    }

    @Override
    public long length() {
        return axis.coordinate(grid.next(0)) - axis.coordinate(grid.floor(0));
    }

    @Override
    long enter(long coordinate) {
        startNanos = coordinate == endCoordinate ? endNanos : grid.floor(axis.start(coordinate));
        endNanos = grid.next(startNanos);
        endCoordinate = axis.coordinate(endNanos);
        return endCoordinate;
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
