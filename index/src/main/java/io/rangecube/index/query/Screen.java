package io.rangecube.index.query;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TotalReadout;
import io.rangecube.index.slice.SliceReader;
import io.rangecube.index.slice.Slices;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.Blocks;
import java.util.List;

/**
 * Says which members cannot be among the best of a ranking, from the upper bounds in a cuboid's {@link Slices}. It works
 * out the members with the highest bounds exactly, and whoever is bounded below all of those is out. Not thread-safe.
 */
final class Screen {
    private static final int TIME = CompiledSchema.TIME;

    private final Readout readout;
    private final int limit;
    private final Selection selection;
    private final State state;
    private final Slices slices;
    private final int column;
    private final SliceReader reader;
    private final Aggregate exact;

    /** The index of the term that the measure is, or -1. */
    private final int term;

    /** A heap of the members with the highest bounds, whose root has the lowest of them. */
    private int[] leaders = {};

    private double floor;

    Screen(Readout readout, int limit, Selection selection, State state) {
        this.readout = readout;
        this.limit = limit;
        this.selection = selection;
        this.state = state;
        MeasureLanes measures = state.schema().measures();
        slices = new Slices(measures);
        column = slices.columnOf(readout);
        reader = new SliceReader(slices, column);
        exact = measures.aggregateOf(List.of(readout), true);
        term = readout instanceof TotalReadout(Term total) ? measures.terms().indexOf(total) : -1;
    }

    /** Screens the selected members of a category, or says that this state has no bounds that would help. */
    boolean open(int dimension, int members) {
        long root = slicesOf(dimension);
        if (column < 0
                || root == Blocks.NONE
                || limit > members / 2
                || (term >= 0 && state.root().negativeMass(term) > 0)) {
            return false;
        }
        reader.read(state.blocks(), root, selection.lo[TIME], selection.hi[TIME], members);
        int found = findLeaders(dimension, members);
        long from = selection.lo[dimension];
        long to = selection.hi[dimension];
        floor = found < limit ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY;
        for (int i = 0; i < found && floor > Double.NEGATIVE_INFINITY; i++) {
            selection.window(dimension, leaders[i], leaders[i] + 1L);
            state.planner().aggregate(selection, exact);
            floor = exact.values[Lanes.ROWS] == 0
                    ? Double.NEGATIVE_INFINITY
                    : Math.min(floor, slices.value(column, exact.values));
        }
        selection.window(dimension, from, to);
        return true;
    }

    private long slicesOf(int dimension) {
        for (int cuboid = 0; cuboid < state.planner().cuboidCount(); cuboid++) {
            if (state.planner().cuboid(cuboid).shape().onlyCategory() == dimension) {
                return state.root().slices(cuboid);
            }
        }
        return Blocks.NONE;
    }

    private int findLeaders(int dimension, int members) {
        if (leaders.length < limit) {
            leaders = new int[limit];
        }
        int found = 0;
        float least = Float.NEGATIVE_INFINITY;
        for (int member = 0; member < members; member++) {
            if (reader.bound(member) <= least || selection.count(dimension, member, member + 1L) == 0) {
                continue;
            }
            if (found < limit) {
                leaders[limit - ++found] = member;
                sink(limit - found);
            } else {
                leaders[0] = member;
                sink(0);
            }
            least = found < limit ? least : reader.bound(leaders[0]);
        }
        return found;
    }

    private void sink(int from) {
        int member = leaders[from];
        int parent = from;
        for (int child; (child = 2 * parent + 1) < limit; parent = child) {
            child += child + 1 < limit && reader.bound(leaders[child + 1]) < reader.bound(leaders[child]) ? 1 : 0;
            if (reader.bound(leaders[child]) >= reader.bound(member)) {
                break;
            }
            leaders[parent] = leaders[child];
        }
        leaders[parent] = member;
    }

    /** Learns of a value that as many groups as the ranking keeps have reached. */
    void raiseFloor(long[] lanes) {
        if (column >= 0 && readout.has(lanes)) {
            floor = Math.max(floor, slices.value(column, lanes));
        }
    }

    /** Whether a member may be among the best. A bound is never below its value as a double, so a tie passes. */
    boolean admits(int member) {
        return reader.bound(member) >= floor;
    }

    long reads() {
        return exact.reads + reader.reads;
    }
}
