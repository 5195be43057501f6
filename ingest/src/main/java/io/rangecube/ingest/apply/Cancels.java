package io.rangecube.ingest.apply;

import io.rangecube.CubeException;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.series.EventFinder;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.State;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.storage.StoreWriter;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import java.util.function.IntPredicate;
import org.agrona.collections.LongHashSet;

/**
 * Finds the event that a cancel means, and makes the next batch remove it. An event that is still waiting in that batch is just withdrawn. Any other
 * is found in the cube's series, or in a cube of cells by {@link CellCancels}. Not thread-safe.
 */
final class Cancels {
    enum Outcome {
        JOINED,
        NO_MATCH,

        /** The batch must be published first. That is never so for an empty one. */
        TRY_AGAIN
    }

    final CellCancels ofCells;

    private final State state;
    private final CubeUpdater cube;
    private final CompiledSchema schema;
    private final JournalRecord batch;
    private final OverflowBudget budget;
    private final OverflowBudget.Lease lease;
    private final BatchIndex pendingByTime;
    private final BatchIndex pendingById;
    private final BitSet withdrawn = new BitSet();
    private final IdSearch byId;
    private final Match match;
    private final int idField;
    private final IntPredicate endsSearchById = this::endsSearchById;
    private final EventFinder.Search offerStored = this::offerStored;

    /** The times and the ids of the batch's corrected events, which no search finds until it is published. */
    private LongHashSet correctedKeys = new LongHashSet();

    /** Whether the batch brings events back, which a further cancel might mean. */
    private boolean restores;

    Cancels(StoreWriter store, State state, CubeUpdater cube, JournalRecord batch, OverflowBudget budget) {
        this.state = state;
        this.cube = cube;
        this.batch = batch;
        this.budget = budget;
        schema = state.schema();
        lease = budget.newLease();
        idField = Events.firstInput(schema) + schema.idInput();
        pendingByTime = new BatchIndex(batch.events, schema.hasTime() ? Events.TIME : Events.FIRST_COORDINATE);
        pendingById = new BatchIndex(batch.events, idField);
        byId = new IdSearch(schema);
        match = new Match(schema);
        ofCells = new CellCancels(store, state, cube, batch, lease, match);
    }

    /**
     * Makes a cancel part of the next batch, unless it has no match or is refused.
     *
     * @param recount gives back the room in the sums that only removed events took
     */
    Outcome join(long[] request, boolean hasId, IdScope scope, Runnable recount) {
        if (restores
                || (hasId ? pendingById : pendingByTime).hasOverwrites()
                || correctedKeys.contains(request[hasId ? idField : Events.TIME])) {
            return Outcome.TRY_AGAIN;
        }
        EventFinder events = cube.finder();
        match.arrival = hasId ? findById(Objects.requireNonNull(events), request, scope) : findPending(request);
        if (match.arrival >= firstPending()) {
            withdrawn.set((int) (match.arrival - firstPending()));
            budget.refund(match.row);
            return Outcome.JOINED;
        }
        if (events == null) {
            if (!ofCells.search(request, recount)) {
                return Outcome.TRY_AGAIN;
            }
            restores = batch.restored.size > 0;
        } else if (hasId
                ? match.exists()
                : match.find(events, request) || match.find(events, withoutNumbers(request))) {
            payForReplaced(events);
        }
        if (!match.exists()) {
            return Outcome.NO_MATCH;
        }
        match.removeWith(batch);
        return Outcome.JOINED;
    }

    /** The refusal of the latest cancel, if it had no match. */
    CubeException noMatch(boolean hasId) {
        return Failures.refused(
                "cannot cancel: the cube has no event with " + (hasId ? byId.describe() : "exactly these fields"));
    }

    boolean hasMatched(long[] row) {
        return matches(match.row, row);
    }

    /** Adds an event in the place of the one just cancelled. With the same time and members, it keeps that place among ties. */
    void replaceMatch(long[] replacement) {
        if (!keepsPlace(replacement)) {
            batch.events.add(replacement);
        } else if (match.arrival >= firstPending()) {
            int index = (int) (match.arrival - firstPending());
            withdrawn.clear(index);
            pendingByTime.change(index, replacement);
            pendingById.change(index, replacement);
            batch.events.set(index, replacement);
        } else {
            batch.corrected.add(replacement, match.arrival);
            correctedKeys.add(replacement[Events.TIME]);
            correctedKeys.add(replacement[idField]);
        }
    }

    private boolean keepsPlace(long[] replacement) {
        boolean keeps = replacement[Events.TIME] == match.row[Events.TIME]
                && (replacement[Events.FLAGS] & Events.OVERWRITES) == 0;
        for (int d = 0; d < schema.dimensionCount(); d++) {
            keeps &= !schema.isCategory(d)
                    || replacement[Events.FIRST_COORDINATE + d] == match.row[Events.FIRST_COORDINATE + d];
        }
        return keeps;
    }

    /** A search numbers the batch's events from here on. */
    private long firstPending() {
        return state.root().arrivals();
    }

    private long findPending(long[] request) {
        int index = pendingByTime.latest(
                request, event -> !withdrawn.get(event) && matches(batch.events.read(event, match.row), request));
        return index < 0 ? EventFinder.NONE : firstPending() + index;
    }

    private static boolean matches(long[] event, long[] request) {
        return ((event[Events.FLAGS] ^ request[Events.FLAGS]) & Events.VOLUME_ONLY) == 0
                && Arrays.equals(event, Events.TIME, event.length, request, Events.TIME, event.length);
    }

    private long findById(EventFinder events, long[] request, IdScope scope) {
        byId.begin(request, scope);
        if (pendingById.latest(request, endsSearchById) < 0) {
            events.searchById(request, offerStored);
        }
        System.arraycopy(byId.match, 0, match.row, 0, match.row.length);
        return match.row[Events.TIME] > scope.after() ? byId.arrival : EventFinder.NONE;
    }

    private boolean endsSearchById(int event) {
        return !withdrawn.get(event) && !byId.offer(batch.events.read(event, match.row), firstPending() + event);
    }

    private boolean offerStored(long[] event, long arrival) {
        return !match.stands(arrival) || byId.offer(event, arrival);
    }

    private void payForReplaced(EventFinder events) {
        try {
            restores = events.forEachReplacedBy(
                    match.row, match.arrival, (row, _) -> OverflowBudget.requireRoomToCancel(lease.pay(row)));
        } catch (CubeException noRoom) {
            lease.end(false);
            throw noRoom;
        }
    }

    /** Of a number in a range, format 2 kept only the step. */
    private long[] withoutNumbers(long[] request) {
        long[] row = request.clone();
        Arrays.fill(row, Events.numberField(schema, 0), match.row.length, Formula.MISSING);
        return row;
    }

    /** Comes when a batch is complete, and before it is applied. */
    void sealBatch() {
        pendingByTime.clear();
        pendingById.clear();
        if (!withdrawn.isEmpty()) {
            batch.events.drop(withdrawn);
            withdrawn.clear();
        }
    }

    /** Comes after a batch has been applied, and before it is cleared. */
    void endBatch() {
        if (match.endBatch()) {
            lease.end(false);
        }
        if (!correctedKeys.isEmpty()) {
            correctedKeys = new LongHashSet();
        }
        restores = false;
    }
}
