package io.rangecube.index.query;

import io.rangecube.index.cuboid.Bisection;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import java.util.function.BooleanSupplier;
import java.util.function.LongUnaryOperator;

/**
 * Finds the first step of a grid in which something occurs. It asks only about whole steps, which a roll-up can answer where the
 * instants between them would need every series. Not thread-safe; allocates nothing.
 */
final class StepSearch {
    private final TimeAxis axis;
    private final TimeGrid grid;
    private final LongUnaryOperator edge = this::edge;
    private long from;
    private long to;
    private long firstIndex;
    private long count;

    StepSearch(TimeAxis axis, TimeGrid grid) {
        this.axis = axis;
        this.grid = grid;
    }

    /** Where the part of that step in {@code [windowFrom, windowTo)} starts, or else the window's end. Moves the selection's window. */
    long first(Selection selection, long windowFrom, long windowTo, BooleanSupplier test) {
        if (windowFrom >= windowTo) {
            return windowTo;
        }
        from = windowFrom;
        to = windowTo;
        firstIndex = grid.index(axis.start(from));
        count = grid.index(grid.next(axis.start(to - 1))) - firstIndex;
        long found = Bisection.first(selection, CompiledSchema.TIME, 0, count, edge, test);
        return found == Bisection.NOT_FOUND ? to : edge(found);
    }

    private long edge(long step) {
        return step >= count ? to : Math.clamp(axis.coordinate(grid.start(firstIndex + step)), from, to);
    }
}
