package io.rangecube.index.sparse;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Finds non-intersecting dense boxes with a decision tree (§10.2).
 *
 * <p>The two classes are non-empty and empty cells, and the empty ones are counted as volume less points, so they are
 * never materialized. A cut that leaves n points in volume V on each side lowers the Gini impurity most where the sum of
 * n^2 / V is greatest. Cuts are tried between the bins of a histogram, and each side shrinks to its points. Not
 * thread-safe.
 */
final class DenseRegionFinder {
    /** The rows {@code [from, to)} of the reordered table, which are all the points of one dense box. */
    record Found(long from, long to) {}

    /** Fewer points than this are cheaper to keep in a few leaves. */
    static final int MIN_POINTS = 4 * Node.CAPACITY;

    /** A box is dense if its array takes at most this many times the space that its points would take as outliers. */
    private static final double MAX_SPACE_RATIO = 1.5;

    /** A cut must raise the sum by this factor. Chance alone would shave thin slices off evenly spread points. */
    private static final double MIN_GAIN = 1.1;

    /** Below this depth boxes are only halved, which bounds the work on any data. */
    private static final int MAX_GREEDY_DEPTH = 96;

    private static final int BIN_BITS = 8;
    private static final int BINS = 1 << BIN_BITS;

    private final int axes;
    private final double minDensity;
    private final long[] lowest;
    private final long[] highest;
    private final int[] shifts;

    /** By axis and bin: the number of points, and their least and greatest coordinate. */
    private final long[][] counts;

    private final long[][] least;
    private final long[][] greatest;

    private int cutAxis;
    private long cutAfter;

    DenseRegionFinder(SparseLayout layout) {
        axes = layout.axes;
        minDensity = layout.lanes.count() / (MAX_SPACE_RATIO * layout.highest);
        lowest = new long[axes];
        highest = new long[axes];
        shifts = new int[axes];
        counts = new long[axes][BINS];
        least = new long[axes][BINS];
        greatest = new long[axes][BINS];
    }

    /** Reorders distinct points so that those of each region lie together, and lists the regions in order. */
    List<Found> find(EntryTable points) {
        List<Found> found = new ArrayList<>();
        split(points, 0, points.size(), 0, found);
        return found;
    }

    private void split(EntryTable points, long from, long to, int depth, List<Found> found) {
        if (to - from < MIN_POINTS) {
            return;
        }
        points.measure(from, to, lowest, highest);
        double volume = 1;
        int longest = 0;
        for (int axis = 0; axis < axes; axis++) {
            volume *= length(axis);
            longest = length(axis) > length(longest) ? axis : longest;
        }
        boolean dense = (double) (to - from) >= minDensity * volume;
        boolean cuts = depth < MAX_GREEDY_DEPTH && chooseCut(points, from, to) >= (dense ? MAX_SPACE_RATIO : MIN_GAIN);
        if (dense && !cuts && volume <= Region.MAX_CELLS) {
            found.add(new Found(from, to));
            return;
        }
        // Clusters can hide behind one another on every axis, so a box with no good cut is halved.
        long middle = cuts
                ? points.partition(from, to, cutAxis, cutAfter)
                : points.partition(from, to, longest, (lowest[longest] + highest[longest]) / 2);
        split(points, from, middle, depth + 1, found);
        split(points, middle, to, depth + 1, found);
    }

    private double length(int axis) {
        return (double) (highest[axis] - lowest[axis] + 1);
    }

    /** Finds the best cut, and returns the factor by which it raises the sum of n^2 / V. */
    private double chooseCut(EntryTable points, long from, long to) {
        count(points, from, to);
        double total = (double) (to - from);
        double best = 0;
        for (int axis = 0; axis < axes; axis++) {
            double below = 0;
            long end = 0;
            for (int bin = 0; bin < BINS; bin++) {
                if (counts[axis][bin] == 0) {
                    continue;
                }
                if (below > 0) {
                    double above = total - below;
                    double sum = below * below / (double) (end - lowest[axis] + 1)
                            + above * above / (double) (highest[axis] - least[axis][bin] + 1);
                    double gain = sum / (total * total / length(axis));
                    if (gain > best) {
                        best = gain;
                        cutAxis = axis;
                        cutAfter = end;
                    }
                }
                below += (double) counts[axis][bin];
                end = greatest[axis][bin];
            }
        }
        return best;
    }

    private void count(EntryTable points, long from, long to) {
        for (int axis = 0; axis < axes; axis++) {
            shifts[axis] = Math.max(0, Long.SIZE - Long.numberOfLeadingZeros(highest[axis] - lowest[axis]) - BIN_BITS);
            Arrays.fill(counts[axis], 0);
            Arrays.fill(least[axis], Long.MAX_VALUE);
            Arrays.fill(greatest[axis], Long.MIN_VALUE);
        }
        for (long row = from; row < to; row++) {
            for (int axis = 0; axis < axes; axis++) {
                long coordinate = points.get(row, axis);
                int bin = (int) ((coordinate - lowest[axis]) >>> shifts[axis]);
                counts[axis][bin]++;
                least[axis][bin] = Math.min(least[axis][bin], coordinate);
                greatest[axis][bin] = Math.max(greatest[axis][bin], coordinate);
            }
        }
    }
}
