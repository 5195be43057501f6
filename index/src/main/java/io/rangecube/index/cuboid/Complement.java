package io.rangecube.index.cuboid;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.CompiledSchema;
import org.jspecify.annotations.Nullable;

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

    // The last intervals asked about, and the edges of the gaps around them.
    private long @Nullable [] inverted;
    private long[] gaps = {};
    private final long[] aroundWindow = new long[4];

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
        long[] edges = selection.intervals[dimension];
        long from = selection.lo[dimension];
        long to = selection.hi[dimension];
        if (selection.testsInputs() || selection.isCut()) {
            return false;
        }
        if (edges == null ? from == 0 && to == extent : from != edges[0] || to != edges[edges.length - 1]) {
            return false;
        }
        long members = planner.inUse().hi[dimension];
        long selected = selection.count(dimension, 0, members);
        return members - selected + 1 < selected && planner.rollsUp(selection.restricted(), dimension);
    }

    /** Sets an accumulator, or says that an extreme has to be found among the selected members themselves. */
    boolean aggregate(Selection selection, Accumulator into) {
        long from = selection.lo[dimension];
        long to = selection.hi[dimension];
        long[] edges = selection.intervals[dimension];
        try {
            selection.window(dimension, 0, extent);
            selection.intervals[dimension] = gapsAround(edges, from, to);
            planner.aggregateDirectly(selection, into);
            System.arraycopy(into.values, 0, leftOut, 0, leftOut.length);
            selection.intervals[dimension] = null;
            planner.aggregateStored(selection, into);
        } finally {
            selection.window(dimension, from, to);
            selection.intervals[dimension] = edges;
        }
        for (int lane : into.sumLanes) {
            into.values[lane] = lanes.minus(lane, into.values[lane], leftOut[lane]);
        }
        for (int selector : into.selectors) {
            if (lanes.holdsExtreme(leftOut, into.values, selector)) {
                return false;
            }
        }
        return true;
    }

    /** The first and the last gap may be empty. Allocates only for intervals that it has not just seen. */
    @SuppressWarnings("ReferenceEquality")
    private long[] gapsAround(long @Nullable [] edges, long from, long to) {
        if (edges == null) {
            aroundWindow[1] = from;
            aroundWindow[2] = to;
            aroundWindow[3] = extent;
            return aroundWindow;
        }
        if (edges != inverted) {
            inverted = edges;
            gaps = new long[edges.length + 2];
            System.arraycopy(edges, 0, gaps, 1, edges.length);
            gaps[gaps.length - 1] = extent;
        }
        return gaps;
    }
}
