package io.rangecube.index.state;

import io.rangecube.index.event.Events;
import io.rangecube.index.history.EventCursor;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Passes on, of a cube's kept events in their order, those that no overwrite has replaced. Not thread-safe. */
public final class LiveEvents implements EventCursor.Visitor {
    private final State state;
    private final EventCursor ahead;
    private final EventCursor.Visitor target;

    /** By cell of the current bucket, the arrival number of its latest overwrite. */
    private final Map<List<Long>, Long> overwrites = new HashMap<>();

    private long bucket = -1;

    public LiveEvents(State state, EventCursor.Visitor target) {
        this.state = state;
        this.target = target;
        ahead = state.events();
    }

    @Override
    public void visit(long[] row, long arrival) {
        if (row[Events.FIRST_COORDINATE] != bucket) {
            enter(row[Events.FIRST_COORDINATE]);
        }
        if (overwrites.isEmpty() || arrival >= overwrites.getOrDefault(cellOf(row), 0L)) {
            target.visit(row, arrival);
        }
    }

    private void enter(long next) {
        bucket = next;
        overwrites.clear();
        if (state.isOverwritten(next)) {
            ahead.forEachIn(new long[] {next}, 1, (row, arrival) -> {
                if ((row[Events.FLAGS] & Events.OVERWRITES) != 0) {
                    overwrites.merge(cellOf(row), arrival, Math::max);
                }
            });
        }
    }

    private List<Long> cellOf(long[] row) {
        return Arrays.stream(row, Events.FIRST_COORDINATE, Events.firstInput(state.schema()))
                .boxed()
                .toList();
    }
}
