package io.rangecube.index.query;

import io.rangecube.index.cuboid.Bisection;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.State;
import java.util.function.BooleanSupplier;

/** Groups that are runs of coordinates. A position is a group's first coordinate within the query's window. */
abstract sealed class OrderedLevel implements GroupLevel permits TimeLevel, RangeLevel {
    /** A search for the end of a gap costs about as much as stepping through so many empty groups. */
    private static final int STEPS_BEFORE_SEARCH = 8;

    final int dimension;
    final Selection selection;
    final State state;
    private final boolean fill;
    final BooleanSupplier hasRows;
    private long windowFrom;
    private long windowTo;
    private long first;
    private long end;
    private long position;
    private long next;
    private int emptyGroups;
    private long endOfEmpty;

    OrderedLevel(int dimension, boolean fill, Selection selection, State state) {
        this.dimension = dimension;
        this.fill = fill;
        this.selection = selection;
        this.state = state;
        hasRows = () -> state.planner().rows(selection) > 0;
    }

    /** Moves to the group that holds a coordinate, and returns the first coordinate after it. */
    abstract long enter(long coordinate);

    /** Where to select from in the group entered at a coordinate, before which the group's own step has no rows. */
    long selectFrom(long coordinate) {
        return coordinate;
    }

    @Override
    public final int dimension() {
        return dimension;
    }

    @Override
    public final void open() {
        windowFrom = selection.lo[dimension];
        windowTo = selection.hi[dimension];
        Selection inUse = state.planner().inUse(selection);
        long least = selection.least(dimension);
        boolean fillsFrom = fill && windowFrom > least;
        boolean fillsTo = fill && windowTo < selection.extent(dimension);
        first = fillsFrom ? windowFrom : Math.max(windowFrom, inUse.lo[dimension]);
        end = fillsTo ? windowTo : Math.min(windowTo, inUse.hi[dimension]);
        if (inUse.hi[dimension] == least && !fillsFrom) {
            end = least;
        }
    }

    @Override
    public final long count() {
        return Math.ceilDiv(selection.count(dimension, first, end), length());
    }

    @Override
    public void reset() {
        next = first;
    }

    /** Whether something other than the window has ended the groups before a coordinate. */
    boolean isPastEnd(long coordinate) {
        return false;
    }

    /** Whether the values of the next group are known already. */
    boolean knowsNext() {
        return false;
    }

    /** Goes on from a coordinate, without selecting the groups before it. */
    final void passTo(long coordinate) {
        next = coordinate;
    }

    /** The end of the coordinates that can start a group. */
    final long end() {
        return end;
    }

    /** The start of the query's window. */
    final long windowFrom() {
        return windowFrom;
    }

    /** The end of what a group that ends at a coordinate selects. */
    final long clip(long coordinate) {
        return Math.min(coordinate, windowTo);
    }

    @Override
    public final boolean advance() {
        long start = selection.ceiling(dimension, next);
        if (start >= end || isPastEnd(start)) {
            restore();
            return false;
        }
        moveTo(start);
        return true;
    }

    @Override
    public final void skipGap() {
        emptyGroups = position == endOfEmpty ? emptyGroups + 1 : 1;
        endOfEmpty = next;
        if (emptyGroups < STEPS_BEFORE_SEARCH || knowsNext()) {
            return;
        }
        next = findRows(next, end);
    }

    /** A coordinate in the first group within a window that has rows, or else the window's end. */
    long findRows(long from, long to) {
        long found = Bisection.first(selection, dimension, from, to, hasRows);
        return found == Bisection.NOT_FOUND ? to : found;
    }

    @Override
    public final long position() {
        return position;
    }

    @Override
    public final void moveTo(long coordinate) {
        position = coordinate;
        next = enter(coordinate);
        selection.window(dimension, Math.max(selectFrom(coordinate), windowFrom), clip(next));
    }

    @Override
    public final void restore() {
        selection.window(dimension, windowFrom, windowTo);
    }
}
