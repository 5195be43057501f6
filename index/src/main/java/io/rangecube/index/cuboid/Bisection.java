package io.rangecube.index.cuboid;

import java.util.function.BooleanSupplier;
import java.util.function.LongUnaryOperator;

/** Finds where something first or last occurs along an ordered dimension, by asking the index about ranges. */
public final class Bisection {
    public static final long NOT_FOUND = -1;

    private Bisection() {}

    /**
     * The least coordinate in {@code [from, to)} at which a test of the selection holds, in about two tests for each
     * doubling of its distance. The test must hold for a window just when it does for some part. Moves the window.
     */
    public static long first(Selection selection, int dimension, long from, long to, BooleanSupplier test) {
        return first(selection, dimension, from, to, LongUnaryOperator.identity(), test);
    }

    /** The same among numbered runs of coordinates, given where each starts. */
    public static long first(
            Selection selection, int dimension, long from, long to, LongUnaryOperator start, BooleanSupplier test) {
        selection.window(dimension, start.applyAsLong(from), start.applyAsLong(to));
        if (from >= to || !test.getAsBoolean()) {
            return NOT_FOUND;
        }
        long lo = from;
        long hi = to;
        for (long reach = 1; hi - lo > 1; reach = Math.min(reach * 4, hi - lo)) {
            long middle = lo + Math.min(reach, (hi - lo) / 2);
            selection.window(dimension, start.applyAsLong(lo), start.applyAsLong(middle));
            if (test.getAsBoolean()) {
                hi = middle;
            } else {
                lo = middle;
            }
        }
        return lo;
    }

    /** The greatest such coordinate, given that there is one in {@code [from, to)}. Moves the window. */
    public static long last(Selection selection, int dimension, long from, long to, BooleanSupplier test) {
        long lo = from;
        long hi = to;
        for (long reach = 1; hi - lo > 1; reach = Math.min(reach * 4, hi - lo)) {
            long middle = hi - Math.min(reach, (hi - lo) / 2);
            selection.window(dimension, middle, hi);
            if (test.getAsBoolean()) {
                lo = middle;
            } else {
                hi = middle;
            }
        }
        return lo;
    }
}
