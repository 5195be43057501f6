package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import java.util.function.LongConsumer;
import org.agrona.collections.IntArrayList;
import org.agrona.collections.LongArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Says which members may have rows in a step of time, for a query that groups by time before it does by them. One pass along each
 * member's series covers 64 steps. Not thread-safe; allocates nothing in steady state.
 */
final class MembersBySteps {
    private static final int TIME = CompiledSchema.TIME;

    private final int dimension;
    private final TimeGrid grid;
    private final State state;
    private final Accumulator rows;
    private final Selection selection;
    private @Nullable Steps steps;
    private long end;

    // The members that have rows in any of the steps, and for each a bit by step.
    private final IntArrayList members = new IntArrayList();
    private final LongArrayList bits = new LongArrayList();

    MembersBySteps(int dimension, TimeGrid grid, State state) {
        this.dimension = dimension;
        this.grid = grid;
        this.state = state;
        rows = new Accumulator(state.schema().lanes(), new int[] {Lanes.ROWS}, new int[0]);
        selection = new Selection(state.schema());
    }

    /** Comes before the first step, with all of them selected. */
    void begin(Selection whole) {
        selection.set(whole);
        end = Math.min(whole.hi[TIME], state.planner().inUse(whole).hi[TIME]);
        if (steps != null) {
            steps.startAt(0);
        }
    }

    /** Gives the members for the step that starts at a coordinate, or says that the indexes have no quick way to them. */
    boolean forEachAt(long start, LongConsumer action) {
        if (steps == null) {
            steps = new Steps(Long.SIZE, rows);
        }
        if ((start < steps.from() || start >= steps.to()) && !read(start, steps)) {
            steps.startAt(0);
            return false;
        }
        long bit = 1L << steps.stepOf(start);
        for (int i = 0; i < members.size(); i++) {
            if ((bits.getLong(i) & bit) != 0) {
                action.accept(members.getInt(i));
            }
        }
        return true;
    }

    private boolean read(long start, Steps into) {
        TimeAxis axis = state.schema().time(selection.inInstants);
        for (into.startAt(start); into.count < Long.SIZE && into.to() < end; ) {
            into.add(Math.min(end, axis.coordinate(grid.next(axis.start(into.to())))), false);
        }
        selection.only(TIME, start, into.to());
        Planner planner = state.planner();
        if (into.count == 0 || planner.scansFor(selection, dimension)) {
            return false;
        }
        long from = selection.lo[dimension];
        long to = selection.hi[dimension];
        members.clear();
        bits.clear();
        boolean able = true;
        long last = Math.min(to, state.root().nameCount(dimension));
        for (long member = selection.ceiling(dimension, from);
                able && member < last;
                member = selection.ceiling(dimension, member + 1)) {
            selection.window(dimension, member, member + 1);
            able = planner.rows(selection) == 0 || add((int) member, into);
        }
        selection.window(dimension, from, to);
        return able;
    }

    private boolean add(int member, Steps into) {
        CuboidReader timeline = state.planner().chooseForSteps(selection, rows);
        if (timeline == null) {
            return false;
        }
        into.clear();
        state.planner().aggregate(timeline, selection, into);
        long present = 0;
        for (int step = 0; step < into.count; step++) {
            present |= (into.values[step].values[Lanes.ROWS] > 0 ? 1L : 0) << step;
        }
        members.addInt(member);
        bits.addLong(present);
        return true;
    }
}
