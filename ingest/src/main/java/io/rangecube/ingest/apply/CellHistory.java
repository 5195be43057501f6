package io.rangecube.ingest.apply;

import io.rangecube.CubeException;
import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.history.CellFolder;
import io.rangecube.index.history.EventCursor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.State;
import io.rangecube.index.update.CubeUpdater;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Works out what one cell holds without one of its events, from those of its events that are known. Sums can be taken
 * back by subtraction, but an extreme needs the runner-up, and only the events show whether there was such an event at
 * all. They are all of the cell's events just when there are as many as it has rows. It changes nothing, and its heap
 * does not grow with the cell.
 */
final class CellHistory {
    private static final String CURE =
            "; the journal keeps only so much, and bulk loads bypass it. Overwrite the cell instead";

    /** Says whether every event with an arrival number in a half-open range is known. */
    interface Coverage {
        boolean hasAll(long from, long to);
    }

    private final State state;
    private final CompiledSchema schema;
    private final Lanes lanes;
    private final EventCursor events;
    private final String cure;
    private final long[] request;
    private final long[] point;
    private final long[] stored;

    // The arrival numbers of the latest overwrite and of the one before, or -1.
    private long overwrite = -1;
    private long overwriteBefore = -1;

    // Of the events that count: how many are known, and the latest one with the request's fields, or -1.
    private long known;
    private long latest = -1;
    private long latestFlags;

    /** The damage is why some of the journal could not be read, or empty. */
    CellHistory(long[] request, CubeUpdater cube, EventCursor events, String damage) {
        state = cube.state();
        schema = state.schema();
        lanes = schema.lanes();
        this.events = events;
        this.request = request;
        cure = damage.isEmpty() ? CURE : "; " + damage + ". Overwrite the cell instead";
        point = Arrays.copyOfRange(request, Events.FIRST_COORDINATE, Events.firstInput(schema));
        stored = cube.cell(point);
        events.forEachIn(point, -1, (row, arrival) -> {
            if ((row[Events.FLAGS] & Events.OVERWRITES) != 0) {
                overwriteBefore = Math.max(overwriteBefore, Math.min(overwrite, arrival));
                overwrite = Math.max(overwrite, arrival);
            }
        });
        events.forEachIn(point, -1, (row, arrival) -> {
            known += arrival >= overwrite ? 1 : 0;
            if (arrival >= overwrite && arrival > latest && isSame(row, request)) {
                latest = arrival;
                latestFlags = row[Events.FLAGS];
            }
        });
    }

    /** Whether an event has the fields of a request, whose array may be longer. */
    static boolean isSame(long[] event, long[] request) {
        return ((event[Events.FLAGS] ^ request[Events.FLAGS]) & Events.VOLUME_ONLY) == 0
                && Arrays.equals(event, Events.TIME, event.length, request, Events.TIME, event.length);
    }

    static CubeException noSuchEvent() {
        return Failures.refused("cannot cancel: the cube has no event with exactly these fields");
    }

    /** The outcome for a plain event if the known events suffice, and otherwise null. */
    @Nullable
    Cancellation withoutLatestIfKnown() {
        long[] rest = latest < 0 ? null : remainder();
        return rest == null || lacking(rest) != null ? null : new Cancellation(latest, point, rest, true);
    }

    /** Takes back the latest event with the request's fields, or refuses. */
    Cancellation withoutLatest(Coverage coverage) {
        if (latest < 0) {
            return withoutOnlyEvent();
        }
        long[] rest = remainder();
        Selector lacking = lacking(rest);
        if (lacking != null) {
            throw Failures.refused("cannot cancel: the event set its cell's " + lacking.measure()
                    + ", and the cell's other events are not all in the journal" + cure);
        }
        if (latest == overwrite || latestFlags >>> Events.REPLACED_SHIFT > 0) {
            lanes.merge(rest, replaced(coverage));
        }
        return new Cancellation(latest, point, rest, true);
    }

    private Cancellation withoutOnlyEvent() {
        if (known != stored[Lanes.ROWS] && stored[Lanes.ROWS] > 1) {
            throw Failures.refused(
                    "cannot cancel: the event is not in the journal, and shares its cell with others" + cure);
        }
        long[] cell = lanesOf(0);
        for (Selector selector : schema.measures().selectors()) {
            if (selector.timed()) {
                cell[selector.lane() + 1] = stored[selector.lane() + 1];
            }
        }
        if (known == stored[Lanes.ROWS] || !Arrays.equals(cell, stored)) {
            throw noSuchEvent();
        }
        if (state.isOverwritten(point[0])) {
            throw Failures.refused(
                    "cannot cancel: the event is not in the journal, and may have overwritten others" + cure);
        }
        return new Cancellation(Cancellation.UNKNOWN, point, Aggregate.ofAll(lanes).values, true);
    }

    private long[] lanesOf(long arrival) {
        return new EventCells(schema).of(request, arrival);
    }

    /** The known events with arrival numbers in a half-open range, apart from the one to cancel. */
    private long[] fold(long from, long to) {
        CellFolder folder = new CellFolder(schema).clear();
        events.forEachIn(point, -1, (row, arrival) -> {
            if (arrival >= from && arrival < to && arrival != latest) {
                folder.visit(row, arrival);
            }
        });
        return folder.lanes();
    }

    /** The extremes that the event holds come from the other known events. */
    private long[] remainder() {
        long[] taken = lanesOf(latest);
        long[] rest = fold(overwrite, Long.MAX_VALUE);
        for (int lane = 0; lane < lanes.sums(); lane++) {
            rest[lane] = lanes.minus(lane, stored[lane], taken[lane]);
        }
        for (Selector selector : schema.measures().selectors()) {
            if (!mayHold(taken, selector)) {
                System.arraycopy(stored, selector.lane(), rest, selector.lane(), lanes.width(selector.index()));
            }
        }
        return rest;
    }

    /** A last value of the same time may be that of an unknown twin, which is later and so the one to cancel. */
    private boolean mayHold(long[] taken, Selector selector) {
        int key = selector.lane();
        boolean twin = selector.timed()
                && selector.sign() > 0
                && taken[key] == stored[key]
                && taken[key + 2] == stored[key + 2];
        return twin || lanes.holdsExtreme(taken, stored, selector.index());
    }

    /** An extreme that an unknown event might have instead, if there is one. */
    private @Nullable Selector lacking(long[] rest) {
        for (Selector selector : schema.measures().selectors()) {
            int to = selector.lane() + lanes.width(selector.index());
            if (known != stored[Lanes.ROWS] && !Arrays.equals(rest, selector.lane(), to, stored, selector.lane(), to)) {
                return selector;
            }
        }
        return null;
    }

    /** What the overwrite that is being cancelled replaced. */
    private long[] replaced(Coverage coverage) {
        long[] earlier = latest == overwrite ? fold(overwriteBefore, overwrite) : Aggregate.ofAll(lanes).values;
        boolean whole = JournalHistory.isOldOverwrite(latestFlags)
                ? coverage.hasAll(Math.max(overwriteBefore, state.firstUntrimmedArrival(point[0])), overwrite)
                : earlier[Lanes.ROWS] == latestFlags >>> Events.REPLACED_SHIFT;
        // An event that is not known may be a later twin, and so the one to cancel.
        if (!whole || known != stored[Lanes.ROWS]) {
            throw Failures.refused(
                    "cannot cancel: the event overwrote its cell, and what that held before is no longer known"
                            + (schema.schema().keepsEvents() ? ", since a merge has dropped it" : cure));
        }
        return earlier;
    }
}
