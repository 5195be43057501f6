package io.rangecube.index.update;

import io.rangecube.index.cuboid.Bisection;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import java.util.function.BooleanSupplier;

/** Keeps a root's range of time coordinates exact, from its first non-empty bucket to its last. Not thread-safe. */
final class TimeInUse {
    private static final int TIME = CompiledSchema.TIME;

    private final State state;
    private final Root root;
    private final boolean hasTime;
    private final Selection selection;

    TimeInUse(State state) {
        this.state = state;
        root = state.root();
        hasTime = state.schema().hasTime();
        selection = new Selection(state.schema());
    }

    /** Follows new events, whose coordinates lie in a range that includes its ends. */
    void widen(long first, long last) {
        if (hasTime) {
            root.longs[Root.TIME_FROM] = root.timeTo() == 0 ? first : Math.min(first, root.timeFrom());
            root.longs[Root.TIME_TO] = Math.max(last + 1, root.timeTo());
        }
    }

    /** Searches for both ends again, after events have gone. */
    void narrow() {
        if (!hasTime) {
            return;
        }
        state.follow();
        BooleanSupplier hasRows = () -> state.planner().rows(selection) > 0;
        long first = Bisection.first(selection, TIME, root.timeFrom(), root.timeTo(), hasRows);
        boolean empty = first == Bisection.NOT_FOUND;
        root.longs[Root.TIME_FROM] = empty ? 0 : first;
        root.longs[Root.TIME_TO] = empty ? 0 : Bisection.last(selection, TIME, first, root.timeTo(), hasRows) + 1;
    }
}
