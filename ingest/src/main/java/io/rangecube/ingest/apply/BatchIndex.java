package io.rangecube.ingest.apply;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Events;
import java.util.Arrays;
import java.util.function.IntPredicate;

/** Finds the events of the next batch by one of their fields. It takes them in only when it is asked. Not thread-safe. */
final class BatchIndex {
    private static final int NONE = -1;

    private final Events events;
    private final int field;

    /** By hash, the latest event; by event, the one before it with the same hash. */
    private int[] heads = {};

    private int[] earlier = {};
    private int indexed;
    private long flags;

    BatchIndex(Events events, int field) {
        this.events = events;
        this.field = field;
    }

    /** Starts on the next batch. It must come before the events change. */
    void clear() {
        if (indexed > heads.length / 16) {
            Arrays.fill(heads, NONE);
        } else {
            for (int event = 0; event < indexed; event++) {
                heads[slot(events.columns[field][event])] = NONE;
            }
        }
        indexed = 0;
        flags = 0;
    }

    private int slot(long value) {
        return (int) ((value * 0x9e37_79b9_7f4a_7c15L) >>> Integer.SIZE) & (heads.length - 1);
    }

    private void catchUp() {
        if (events.size > earlier.length) {
            earlier = new int[CellBatch.capacityFor(events.size)];
            heads = new int[earlier.length];
            Arrays.fill(heads, NONE);
            indexed = 0;
        }
        long[] values = events.columns[field];
        for (; indexed < events.size; indexed++) {
            int slot = slot(values[indexed]);
            earlier[indexed] = heads[slot];
            heads[slot] = indexed;
            flags |= events.columns[Events.FLAGS][indexed];
        }
    }

    /** Comes before an event takes the fields of a row. */
    void change(int event, long[] row) {
        if (event >= indexed || events.columns[field][event] == row[field]) {
            return;
        }
        link(slot(events.columns[field][event]), event, earlier[event]);
        earlier[event] = link(slot(row[field]), event, event);
    }

    /** Makes the last of a chain's events above one lead to a target, and returns where it led before. */
    private int link(int slot, int event, int target) {
        int[] links = heads;
        int at = slot;
        while (links[at] > event) {
            at = links[at];
            links = earlier;
        }
        int old = links[at];
        links[at] = target;
        return old;
    }

    boolean hasOverwrites() {
        catchUp();
        return (flags & Events.OVERWRITES) != 0;
    }

    /** The latest event that has the field as a row has it, and passes a test, or -1. */
    int latest(long[] row, IntPredicate test) {
        long value = row[field];
        catchUp();
        int event = indexed == 0 ? NONE : heads[slot(value)];
        while (event != NONE && !(events.columns[field][event] == value && test.test(event))) {
            event = earlier[event];
        }
        return event;
    }
}
