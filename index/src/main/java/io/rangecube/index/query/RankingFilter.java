package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.RoundedReadout;
import io.rangecube.index.slice.MemberBounds;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.List;
import org.agrona.collections.Int2IntHashMap;

/**
 * Says which members cannot be among the best of a ranking, from their {@link MemberBounds}. It works
 * out the members with the highest bounds exactly, and whoever is bounded below enough of those is out. Not thread-safe.
 */
final class RankingFilter {
    private static final int TIME = CompiledSchema.TIME;
    private static final double DOUBLE_ERROR = 1e-12;

    /** A loose bound is as high for a member that fell as for one that rose, so more members must be tried. */
    private static final int TRIALS_IF_LOOSE = 4;

    private final Readout readout;
    private final boolean usable;
    private final int limit;
    private final Selection selection;
    private final State state;
    private final int sign;
    private final MemberBounds bounds;
    private final Accumulator exact;

    /** How far a value may lie below another and still be ranked as its equal. */
    private final double rounding;

    /** How many members are worked out to set the floor. */
    private final long trials;

    private final Leaders byBound = new Leaders();
    private final Leaders byValue = new Leaders();

    private double floor;

    /** The lanes of the members that have been worked out, and where each member's start. */
    private long[] tried = {};

    private final Int2IntHashMap places = new Int2IntHashMap(-1);

    /** It is of no use for a measure in lanes that the cube lacks. */
    RankingFilter(Readout readout, boolean usable, int limit, int sign, Selection selection, State state) {
        this.usable = usable;
        this.readout = readout;
        this.limit = limit;
        this.selection = selection;
        this.state = state;
        MeasureLanes measures = state.schema().measures();
        this.sign = sign;
        bounds = new MemberBounds(measures, readout, sign);
        trials = (long) limit * (bounds.isTight() ? 1 : TRIALS_IF_LOOSE);
        exact = measures.accumulatorOf(List.of(readout), true);
        rounding = readout instanceof RoundedReadout ? Math.pow(10, -readout.decimals()) : 0;
    }

    /** Bounds the selected members of a category, or says that this state has no bounds that would help. */
    boolean open(int dimension, int members) {
        long root = slicesOf(dimension);
        if (!usable || root == Blocks.NONE || limit > members / 2 || !bounds.helps(state.root())) {
            return false;
        }
        long start = selection.lo[TIME];
        long end = selection.hi[TIME];
        if (selection.inInstants) {
            start = state.schema().time().coordinate(start);
            end = state.schema().time().coordinate(end - 1) + 1;
        }
        // A slice that a trim has cut into is then opened, and its parts before the data are left out.
        start = Math.max(start, state.root().timeFrom());
        bounds.read(state.blocks(), state.root(), dimension, root, start, end);
        findLeaders(dimension, members);
        long from = selection.lo[dimension];
        long to = selection.hi[dimension];
        byValue.reset(limit);
        places.clear();
        for (int i = 0; i < byBound.size(); i++) {
            int member = byBound.member(i);
            if (bounds.bound(member) > byValue.least()) {
                selection.window(dimension, member, member + 1L);
                state.planner().aggregate(selection, exact);
                keep(member);
                double value = floorOf(exact.values);
                if (value > byValue.least()) {
                    byValue.add(member, value);
                }
            }
        }
        floor = byValue.least();
        selection.window(dimension, from, to);
        return true;
    }

    private void keep(int member) {
        int place = places.size() * exact.values.length;
        if (place == tried.length) {
            tried = Arrays.copyOf(tried, 2 * place + exact.values.length);
        }
        System.arraycopy(exact.values, 0, tried, place, exact.values.length);
        places.put(member, place);
    }

    /** Gives the lanes of the ranked measure for a member, if {@link #open} has worked them out. */
    boolean recall(int member, Accumulator into) {
        int place = places.get(member);
        if (place >= 0) {
            System.arraycopy(tried, place, into.values, 0, into.values.length);
        }
        return place >= 0;
    }

    private long slicesOf(int dimension) {
        for (int cuboid = 0; cuboid < state.planner().cuboidCount(); cuboid++) {
            if (state.planner().cuboid(cuboid).shape().onlyCategory() == dimension) {
                return state.root().slices(cuboid);
            }
        }
        return Blocks.NONE;
    }

    private void findLeaders(int dimension, int members) {
        byBound.reset((int) Math.min(trials, members / 2));
        for (int member = 0; member < members; member++) {
            double bound = bounds.bound(member);
            // No bound at all says nothing for a member.
            if (bound > byBound.least()
                    && bound < Double.POSITIVE_INFINITY
                    && selection.count(dimension, member, member + 1L) != 0) {
                byBound.add(member, bound);
            }
        }
    }

    /** Learns of a value that as many groups as the ranking keeps have reached. */
    void raiseFloor(long[] lanes) {
        floor = Math.max(floor, floorOf(lanes));
    }

    private double floorOf(long[] lanes) {
        if (lanes[Lanes.ROWS] == 0 || !readout.has(lanes)) {
            return Double.NEGATIVE_INFINITY;
        }
        double value = sign * readout.asDouble(lanes);
        return value - Math.abs(value) * DOUBLE_ERROR - rounding;
    }

    /** Whether a member may be among the best. The floor is a little below the value that set it, so a tie passes. */
    boolean admits(int member) {
        return bounds.bound(member) >= floor;
    }

    long reads() {
        return exact.reads + bounds.reads();
    }
}
