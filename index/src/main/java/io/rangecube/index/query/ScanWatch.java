package io.rangecube.index.query;

import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.State;
import org.jspecify.annotations.Nullable;

/**
 * Watches what the groups of one level cost, and gives them an {@link io.rangecube.index.cuboid.Excerpt} once their scans have cost as
 * much as that will. The query then takes at most about twice as long as with the better of the two. Not thread-safe.
 */
final class ScanWatch {
    /** What making an excerpt costs, in reads: at all, and for each event. */
    private static final long FIXED_COST = 200_000;

    private static final long EVENT_COST = 40;
    /** At some tens of bytes each, off the heap. */
    private static final long MOST_EVENTS = 1 << 24;

    private static final long NEVER = Long.MAX_VALUE;

    private final State state;
    private final int dimension;
    /** All the groups of the level, within one of the level above. */
    private final Selection whole;

    private long start;
    private long allowed = NEVER;
    private @Nullable Planner withExcerpt;

    ScanWatch(State state, int dimension) {
        this.state = state;
        this.dimension = dimension;
        whole = new Selection(state.schema());
    }

    /** Comes before the level's first group. */
    void begin(Selection selection) {
        boolean inInstants = selection.inInstants || !state.schema().hasTime();
        allowed = inInstants
                        && dimension != GroupLevel.NO_DIMENSION
                        && state.planner().scansFor(selection, dimension)
                ? FIXED_COST
                : NEVER;
        if (allowed != NEVER) {
            whole.set(selection);
            start = state.planner().reads();
        }
    }

    /** Comes between its groups. */
    void check() {
        Planner planner = state.planner();
        if (planner.reads() - start <= allowed) {
            return;
        }
        long events = planner.rows(whole);
        allowed = events > MOST_EVENTS ? NEVER : FIXED_COST + EVENT_COST * events;
        if (planner.reads() - start > allowed) {
            allowed = NEVER;
            planner.addExcerpt(whole, dimension);
            withExcerpt = planner;
        }
    }

    /** Comes after the last, and after those of the levels below have ended. */
    void end() {
        if (withExcerpt != null) {
            withExcerpt.dropLastExcerpt();
            withExcerpt = null;
        }
    }
}
