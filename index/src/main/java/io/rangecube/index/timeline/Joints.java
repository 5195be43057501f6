package io.rangecube.index.timeline;

import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TimeWeightedReadout;
import io.rangecube.index.schema.Wide;

/**
 * The areas of time-weighted averages in the branches of a {@linkplain Timeline#ofEvents timeline of events}. A child's own area ends with its last
 * value. The <em>joint</em> is the area from there to the next child's first, and a branch's prefix sums count it with that next child. So a late or a
 * cancelled event changes only its own leaf and one more joint on each level.
 */
final class Joints {
    private Joints() {}

    /** The first row in {@code [from, to)} that has a value, or else {@code to}. */
    static int firstWithValue(Branch branch, TimeWeightedReadout measure, int from, int to) {
        int row = from;
        while (row < to && branch.extreme(row, branch.firstColumn(measure.last().index())) == Lanes.NONE) {
            row++;
        }
        return row;
    }

    /** The last row before one that has a value, or else -1. */
    static int lastWithValue(Branch branch, TimeWeightedReadout measure, int before) {
        int row = before - 1;
        while (row >= 0 && branch.extreme(row, branch.firstColumn(measure.last().index())) == Lanes.NONE) {
            row--;
        }
        return row;
    }

    static long firstTime(Branch branch, TimeWeightedReadout measure, int row) {
        return -branch.extreme(row, branch.firstColumn(measure.first().index()));
    }

    /** Adds to some lanes the joint before the first row in {@code [from, to)} that has a value, or subtracts it for a sign of -1. Returns that row, or else {@code to}. */
    static int add(Branch branch, TimeWeightedReadout measure, int from, int to, int sign, long[] lanes) {
        int row = firstWithValue(branch, measure, from, to);
        int earlier = row == to ? -1 : lastWithValue(branch, measure, from);
        if (earlier >= 0) {
            int column = branch.firstColumn(measure.last().index());
            long value = branch.extreme(earlier, column + 2);
            long nanos = firstTime(branch, measure, row) - branch.extreme(earlier, column);
            for (int limb = 0; limb < Term.LIMBS; limb++) {
                lanes[measure.area().lane() + limb] +=
                        sign * Term.limb(limb, value * nanos, Wide.highOfProduct(value, nanos));
            }
        }
        return row;
    }

    /** The same for one row and every measure of a timeline. */
    static void add(Branch branch, Timeline timeline, int row, int sign, long[] lanes) {
        for (TimeWeightedReadout measure : timeline.timeWeighted()) {
            int _ = add(branch, measure, row, row + 1, sign, lanes);
        }
    }
}
