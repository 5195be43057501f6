package io.rangecube.index.cuboid;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.CompiledSchema;

/**
 * Answers for all the members of a category but a few as the roll-up over all of them less those few, which is what §4.2
 * does with ranges. An extreme has no inverse, but that of the roll-up is right if none of the few could have set it. One
 * instance serves one dimension. Not thread-safe.
 */
final class Complement {
    private final Planner planner;
    private final int dimension;
    private final long extent;
    private final Lanes lanes;
    private final long[] leftOut;

    Complement(Planner planner, CompiledSchema schema, int dimension) {
        this.planner = planner;
        this.dimension = dimension;
        extent = schema.extent(dimension);
        lanes = schema.lanes();
        leftOut = new long[lanes.count()];
    }

    int dimension() {
        return dimension;
    }

    /** Whether a selection leaves out so few members that they are quicker to read than the rest. */
    boolean helps(Selection selection) {
        if (selection.hi[dimension] < extent
                || (selection.lo[dimension] == 0 && selection.intervals[dimension] == null)) {
            return false;
        }
        long members = planner.inUse().hi[dimension];
        long selected = selection.count(dimension, 0, members);
        return members - selected + 1 < selected && planner.rollsUp(selection.restricted(), dimension);
    }

    /** Sets an aggregate, or says that an extreme has to be found among the selected members themselves. */
    boolean aggregate(Selection selection, Aggregate into) {
        long from = selection.lo[dimension];
        long[] edges = selection.intervals[dimension];
        selection.intervals[dimension] = null;
        try {
            lanes.clear(leftOut);
            addLeftOut(selection, 0, from, into);
            for (int i = 1; edges != null && i + 1 < edges.length; i += 2) {
                addLeftOut(selection, Math.max(from, edges[i]), edges[i + 1], into);
            }
            selection.window(dimension, 0, extent);
            planner.aggregate(selection, into);
        } finally {
            selection.window(dimension, from, extent);
            selection.intervals[dimension] = edges;
        }
        for (int lane : into.sumLanes) {
            into.values[lane] = lanes.minus(lane, into.values[lane], leftOut[lane]);
        }
        for (int selector : into.selectors) {
            int key = lanes.start(selector);
            boolean timed = lanes.width(selector) == Lanes.TIMED;
            if (leftOut[key] != Lanes.NONE
                    && leftOut[key] == into.values[key]
                    && (!timed || leftOut[key + 1] == into.values[key + 1])) {
                return false;
            }
        }
        return true;
    }

    private void addLeftOut(Selection selection, long from, long to, Aggregate wanted) {
        if (from < to) {
            selection.window(dimension, from, to);
            planner.aggregate(selection, wanted);
            lanes.merge(leftOut, wanted.values);
        }
    }
}
