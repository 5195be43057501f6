package io.rangecube.ingest.apply;

import io.rangecube.CubeException;
import io.rangecube.index.event.Events;
import io.rangecube.index.history.CellFolder;
import io.rangecube.index.history.EventCursor;
import io.rangecube.index.history.EventLog;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Failures;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.index.update.RemainingExtremes;
import io.rangecube.storage.StoreWriter;
import java.util.Arrays;
import java.util.BitSet;
import org.agrona.collections.LongHashSet;

/**
 * Decides what a cancel does, and puts that into the next batch. There are three ways.
 *
 * <ul>
 *   <li>An event that is still in the next batch is withdrawn from it, and the cube never sees it.
 *   <li>If the {@link CancelHistory} has all the events of its bucket, nothing can go wrong once the event is found. Any
 *       number of such <em>removals</em> join a batch, and are made together after its events.
 *   <li>Any other cancel starts a batch, and its {@link CellHistory} says what the cell holds without the event.
 * </ul>
 *
 * <p>Not thread-safe.
 */
final class Cancels implements RemainingExtremes {
    /** Reading a series of a finer cuboid costs about as much as scanning so many events. */
    private static final int EVENTS_A_SERIES = 64;

    private static final long NONE = -1;

    private final StoreWriter store;
    private final CubeUpdater cube;
    private final CompiledSchema schema;
    private final JournalRecord batch;
    private final CancelHistory history;
    private final OverflowBudget budget;
    private final OverflowBudget.Lease lease;
    private final BatchIndex pendingByKey;
    private final BatchIndex pendingById;
    private final BitSet withdrawn = new BitSet();
    private LongHashSet removed = new LongHashSet();
    private final CellFolder folder;
    private final int idField;

    // What the latest search has found.
    private final long[] match;
    private long matchArrival;

    Cancels(StoreWriter store, CubeUpdater cube, JournalRecord batch, CancelHistory history, OverflowBudget budget) {
        this.store = store;
        this.cube = cube;
        this.batch = batch;
        this.history = history;
        schema = cube.state().schema();
        this.budget = budget;
        lease = budget.newLease();
        idField = Events.firstInput(schema) + schema.idInput();
        pendingByKey = new BatchIndex(batch.events, EventLog.keyField(schema));
        pendingById = new BatchIndex(batch.events, idField);
        folder = new CellFolder(schema);
        match = new long[Events.rowLongs(schema)];
    }

    /** Makes a cancel part of the next batch, or refuses it, or returns false if it needs a batch of its own. */
    boolean joinBatch(long[] request, boolean byId) {
        BatchIndex pending = byId ? pendingById : pendingByKey;
        if (batch.cancellation != null || pending.hasOverwrites()) {
            return false;
        }
        int index = pending.latest(
                keyOf(request, byId),
                event -> !withdrawn.get(event) && matches(batch.events.read(event, match), request, byId));
        if (index >= 0) {
            withdrawn.set(index);
            budget.refund(match);
            return true;
        }
        boolean first = removed.isEmpty();
        if (!byId && !history.isWhole(request[Events.FIRST_COORDINATE], first)) {
            return false;
        }
        findLatest(request, byId);
        // With values of both signs, a cell can grow by losing an event.
        if (!history.isWhole(match[Events.FIRST_COORDINATE], first) || lease.pay(match) != null) {
            return false;
        }
        removed.add(matchArrival);
        batch.removed.add(match, matchArrival);
        return true;
    }

    private long keyOf(long[] request, boolean byId) {
        return request[byId ? idField : EventLog.keyField(schema)];
    }

    private boolean matches(long[] event, long[] request, boolean byId) {
        return byId ? memberOf(event) == memberOf(request) : CellHistory.isSame(event, request);
    }

    private void findLatest(long[] request, boolean byId) {
        matchArrival = NONE;
        EventCursor.Visitor search = (row, arrival) -> {
            if (matches(row, request, byId) && !removed.contains(arrival)) {
                System.arraycopy(row, 0, match, 0, match.length);
                matchArrival = arrival;
            }
        };
        long value = keyOf(request, byId);
        if (byId) {
            history.events().forEachWithId(value, memberOf(request), search);
        } else {
            history.events().forEachAt(value, search);
        }
        if (matchArrival == NONE) {
            throw byId ? noSuchId(value) : CellHistory.noSuchEvent();
        }
    }

    private long memberOf(long[] row) {
        return schema.firstCategory() < 0 ? 0 : row[Events.FIRST_COORDINATE + schema.firstCategory()];
    }

    private CubeException noSuchId(long id) {
        String member = schema.firstCategory() < 0 ? "" : " for this " + schema.name(schema.firstCategory());
        return Failures.refused("cannot cancel: the cube has no event with the id " + id + member);
    }

    /** Makes an empty batch start with a cancel, or refuses. */
    void startBatch(long[] request, boolean byId, Runnable recount) {
        if (byId) {
            findLatest(request, true);
        }
        Cancellation outcome = outcomeOf(byId ? match.clone() : request);
        long[] stored = cube.cell(outcome.point());
        if (lease.pay(stored, outcome.remainder()) != null) {
            recount.run();
            Term full = lease.pay(stored, outcome.remainder());
            if (full != null) {
                throw Failures.refused("cannot cancel: ", full.overflow());
            }
        }
        batch.cancellation = outcome;
    }

    private Cancellation outcomeOf(long[] request) {
        long bucket = request[Events.FIRST_COORDINATE];
        if (schema.schema().keepsEvents()) {
            return new CellHistory(request, cube, history.events(), "").withoutLatest((_, _) -> false);
        }
        if (history.isUsable(bucket)) {
            Cancellation quick = new CellHistory(request, cube, history.events(), "").withoutLatestIfKnown();
            if (quick != null) {
                return quick;
            }
        }
        try (JournalHistory journal = new JournalHistory(cube.state(), Long.MAX_VALUE)) {
            journal.load(
                    store,
                    bucket,
                    bucket,
                    Arrays.copyOfRange(request, Events.FIRST_COORDINATE, Events.firstInput(schema)));
            return new CellHistory(request, cube, journal.events(), journal.damage())
                    .withoutLatest((from, to) -> JournalHistory.hasAll(store, schema, from, to));
        }
    }

    @Override
    public boolean find(long[] point, int mask, double finerSeries, long[] cell) {
        boolean anyFiner = finerSeries < Double.POSITIVE_INFINITY;
        if ((mask & 1) == 0 || (anyFiner && finerSeries * EVENTS_A_SERIES < (double) cube.rowsAt(point[0]))) {
            return false;
        }
        history.events().forEachIn(point, mask, folder.clear());
        int sums = schema.lanes().sums();
        System.arraycopy(folder.lanes(), sums, cell, sums, cell.length - sums);
        return true;
    }

    @Override
    public void found(long[] cell) {
        for (int lane = schema.lanes().sums(); lane < cell.length; lane++) {
            batch.extremes.addLong(cell[lane]);
        }
    }

    /** Comes when a batch is complete, and before it is applied. */
    void sealBatch() {
        pendingByKey.clear();
        pendingById.clear();
        if (!withdrawn.isEmpty()) {
            batch.events.drop(withdrawn);
            withdrawn.clear();
        }
    }

    /** Comes after a batch has been applied, and before it is cleared. */
    void endBatch() {
        if (batch.cancellation != null || !removed.isEmpty()) {
            lease.end(false);
            removed = new LongHashSet();
        }
    }
}
