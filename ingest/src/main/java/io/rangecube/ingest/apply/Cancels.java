package io.rangecube.ingest.apply;

import io.rangecube.CubeException;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.CellFolder;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.RowVisitor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.Term;
import io.rangecube.index.series.EventFinder;
import io.rangecube.index.state.Failures;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.index.update.RemainingExtremes;
import io.rangecube.storage.StoreWriter;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Objects;
import java.util.function.IntPredicate;
import java.util.function.LongPredicate;
import org.agrona.collections.LongHashSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds the event that a cancel means, and makes the next batch remove it. An event that is still waiting in that batch is
 * just withdrawn. A cube of events looks in its series. A cube of cells looks in its {@link RecentEvents}, which must have all of the
 * event's cell, since they also give the extremes that remain. Not thread-safe.
 */
final class Cancels implements RemainingExtremes, AutoCloseable {
    enum Outcome {
        JOINED,
        NO_MATCH,

        /** The batch must be published first. That is never so for an empty one. */
        TRY_AGAIN
    }

    /** Reading a series of a finer cuboid costs about as much as scanning so many events. */
    private static final int EVENTS_A_SERIES = 64;

    private final StoreWriter store;
    private final CubeUpdater cube;
    private final CompiledSchema schema;
    private final JournalRecord batch;
    private final OverflowBudget budget;
    private final OverflowBudget.Lease lease;
    private final BatchIndex pendingByTime;
    private final BatchIndex pendingById;
    private final BitSet withdrawn = new BitSet();
    private final IdSearch byId;
    private final CellFolder folder;
    private final int idField;
    private LongHashSet removed = new LongHashSet();

    /** The times and the ids of the batch's corrected events, which no search finds until it is published. */
    private LongHashSet correctedKeys = new LongHashSet();

    private final RowVisitor foldReplaced = this::foldReplaced;
    private final LongPredicate stands = this::stands;
    private final IntPredicate endsSearchById = this::endsSearchById;
    private final EventFinder.Search offerStored = this::offerStored;

    /** Null in a cube of events, and until the first cancel, so that a writer that never cancels pays nothing. */
    private @Nullable RecentEvents recent;

    /** Whether the batch brings events back, which a further cancel might mean. */
    private boolean restores;

    // What the latest search has found.
    private final long[] match;
    private final long[] point;
    private long matchArrival;
    private boolean replaces;
    private boolean replacesUnknown;

    Cancels(StoreWriter store, CubeUpdater cube, JournalRecord batch, OverflowBudget budget) {
        this.store = store;
        this.cube = cube;
        this.batch = batch;
        this.budget = budget;
        schema = cube.state().schema();
        lease = budget.newLease();
        idField = Events.firstInput(schema) + schema.idInput();
        pendingByTime = new BatchIndex(batch.events, schema.hasTime() ? Events.TIME : Events.FIRST_COORDINATE);
        pendingById = new BatchIndex(batch.events, idField);
        byId = new IdSearch(schema);
        folder = new CellFolder(schema);
        match = new long[Events.rowLongs(schema)];
        point = new long[schema.dimensionCount()];
    }

    /**
     * Makes a cancel part of the next batch, unless it has no match or is refused.
     *
     * @param after a match by id counts only if it is later than this
     * @param recount gives back the room in the sums that only removed events took
     */
    Outcome join(long[] request, boolean hasId, long after, Runnable recount) {
        if (restores
                || (hasId ? pendingById : pendingByTime).hasOverwrites()
                || correctedKeys.contains(request[hasId ? idField : Events.TIME])) {
            return Outcome.TRY_AGAIN;
        }
        EventFinder events = cube.finder();
        matchArrival = hasId ? findById(Objects.requireNonNull(events), request, after) : findPending(request);
        if (matchArrival >= firstPending()) {
            withdrawn.set((int) (matchArrival - firstPending()));
            budget.refund(match);
            return Outcome.JOINED;
        }
        if (events == null) {
            if (!findRecent(request, recount)) {
                return Outcome.TRY_AGAIN;
            }
        } else if (hasId
                ? matchArrival != EventFinder.NONE
                : find(events, request) || find(events, withoutNumbers(request))) {
            payForReplaced(events);
        }
        if (matchArrival == EventFinder.NONE) {
            return Outcome.NO_MATCH;
        }
        removed.add(matchArrival);
        batch.removed.add(match, matchArrival);
        return Outcome.JOINED;
    }

    /** The refusal of the latest cancel, if it had no match. */
    CubeException noMatch(boolean hasId) {
        return Failures.refused(
                "cannot cancel: the cube has no event with " + (hasId ? byId.describe() : "exactly these fields"));
    }

    boolean hasMatched(long[] row) {
        return matches(match, row);
    }

    /** Adds an event in the place of the one just cancelled. With the same time and members, it keeps that place among ties. */
    void replaceMatch(long[] replacement) {
        if (!keepsPlace(replacement)) {
            batch.events.add(replacement);
        } else if (matchArrival >= firstPending()) {
            int index = (int) (matchArrival - firstPending());
            withdrawn.clear(index);
            pendingByTime.change(index, replacement);
            pendingById.change(index, replacement);
            batch.events.set(index, replacement);
        } else {
            batch.corrected.add(replacement, matchArrival);
            correctedKeys.add(replacement[Events.TIME]);
            correctedKeys.add(replacement[idField]);
        }
    }

    private boolean keepsPlace(long[] replacement) {
        boolean keeps =
                replacement[Events.TIME] == match[Events.TIME] && (replacement[Events.FLAGS] & Events.OVERWRITES) == 0;
        for (int d = 0; d < point.length; d++) {
            keeps &= !schema.isCategory(d)
                    || replacement[Events.FIRST_COORDINATE + d] == match[Events.FIRST_COORDINATE + d];
        }
        return keeps;
    }

    /** A search numbers the batch's events from here on. */
    private long firstPending() {
        return cube.state().root().arrivals();
    }

    private long findPending(long[] request) {
        int index = pendingByTime.latest(
                request, event -> !withdrawn.get(event) && matches(batch.events.read(event, match), request));
        return index < 0 ? EventFinder.NONE : firstPending() + index;
    }

    private static boolean matches(long[] event, long[] request) {
        return ((event[Events.FLAGS] ^ request[Events.FLAGS]) & Events.VOLUME_ONLY) == 0
                && Arrays.equals(event, Events.TIME, event.length, request, Events.TIME, event.length);
    }

    private long findById(EventFinder events, long[] request, long after) {
        byId.begin(request);
        if (pendingById.latest(request, endsSearchById) < 0) {
            events.searchById(request, offerStored);
        }
        System.arraycopy(byId.match, 0, match, 0, match.length);
        return match[Events.TIME] > after ? byId.arrival : EventFinder.NONE;
    }

    private boolean endsSearchById(int event) {
        return !withdrawn.get(event) && !byId.offer(batch.events.read(event, match), firstPending() + event);
    }

    private boolean offerStored(long[] event, long arrival) {
        return !stands(arrival) || byId.offer(event, arrival);
    }

    private boolean stands(long arrival) {
        return !removed.contains(arrival);
    }

    private boolean find(EventFinder events, long[] request) {
        System.arraycopy(request, 0, match, 0, match.length);
        match[Events.FLAGS] &= Events.VOLUME_ONLY;
        matchArrival = events.latest(match, stands);
        return matchArrival != EventFinder.NONE;
    }

    private void payForReplaced(EventFinder events) {
        try {
            restores = events.forEachReplacedBy(match, matchArrival, (row, _) -> requireRoom(lease.pay(row)));
        } catch (CubeException noRoom) {
            lease.end(false);
            throw noRoom;
        }
    }

    /** Of a number in a range, format 2 kept only the step. */
    private long[] withoutNumbers(long[] request) {
        long[] row = request.clone();
        Arrays.fill(row, Events.numberField(schema, 0), match.length, Formula.MISSING);
        return row;
    }

    private static void requireRoom(@Nullable Term full) {
        if (full != null) {
            throw Failures.refused("cannot cancel: ", full.overflow());
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean findRecent(long[] request, Runnable recount) {
        System.arraycopy(request, Events.FIRST_COORDINATE, point, 0, point.length);
        RecentEvents events = recent == null ? new RecentEvents(store, cube.state()) : recent;
        for (recent = events; !isWhole(events.finder(), request); events = recent) {
            if (batch.removed.size > 0) {
                return false;
            }
            // It closes itself first, and may then fail.
            recent = null;
            recent = events.reachBack();
            if (recent == events) {
                throw notRecent(
                        hasWholeCell(events.finder()) ? "the events that it overwrote" : "the events of its cell");
            }
        }
        if (matchArrival == EventFinder.NONE) {
            return true;
        }
        // With values of both signs, a cell can grow by losing an event.
        if (replaces || lease.pay(match) != null) {
            if (!batch.isEmpty()) {
                return false;
            }
            payExactly(folder.lanes(), recount);
        }
        if (replaces) {
            batch.restored.add(point, folder.lanes(), false);
        }
        restores = replaces;
        return true;
    }

    /** Looks for an event, and folds those that it has replaced. Says whether they are all known, and those of its cell too. */
    private boolean isWhole(EventFinder events, long[] request) {
        if (!hasWholeCell(events)) {
            return false;
        } else if (!find(events, request)) {
            return true;
        }
        folder.clear();
        replacesUnknown = false;
        replaces = events.forEachReplacedBy(match, matchArrival, foldReplaced);
        return !replacesUnknown;
    }

    private void foldReplaced(long[] row, long arrival) {
        replacesUnknown |= arrival == matchArrival;
        folder.visit(row, arrival);
    }

    private CubeException notRecent(String events) {
        String damage = Objects.requireNonNull(recent).damage();
        return Failures.refused("cannot cancel: the cube has aggregates only, and " + events
                + " are not all among the recent ones in its journal" + (damage.isEmpty() ? "" : ", since " + damage)
                + "; overwrite the cell instead");
    }

    /** It has no event that the cube lacks, so it has all of them if it has as many. A whole bucket is the quicker to count. */
    private boolean hasWholeCell(EventFinder events) {
        return (schema.hasTime() && events.count(point, 1) == cube.rowsAt(point[0]))
                || events.count(point, -1) == cube.cell(point)[Lanes.ROWS];
    }

    private void payExactly(long[] restored, Runnable recount) {
        Lanes lanes = schema.lanes();
        long[] taken = new EventCells(schema).of(match, matchArrival);
        long[] before = cube.cell(point);
        long[] after = before.clone();
        for (int lane = 0; lane < lanes.sums(); lane++) {
            after[lane] = lanes.plus(lane, lanes.minus(lane, before[lane], taken[lane]), restored[lane]);
        }
        if (lease.pay(before, after) != null) {
            recount.run();
            requireRoom(lease.pay(before, after));
        }
    }

    /** Applies the batch's removals, to the recent events too. */
    void apply() {
        if (recent != null) {
            recent.remove(batch.removed);
        }
        cube.cancel(batch.removed, this);
        if (recent != null) {
            recent.restore(batch.removed);
        }
    }

    /** Follows the batch's events, once the cube has taken them. */
    void follow(boolean anyOverwrites) {
        if (recent != null) {
            recent.add(batch.corrected, false);
            recent.add(batch.events, anyOverwrites);
        }
    }

    @Override
    public boolean find(long[] cellPoint, int mask, double finerSeries, long[] cell) {
        boolean anyFiner = finerSeries < Double.POSITIVE_INFINITY;
        if ((mask & 1) == 0 || (anyFiner && finerSeries * EVENTS_A_SERIES < (double) cube.rowsAt(cellPoint[0]))) {
            return false;
        }
        Objects.requireNonNull(recent).finder().forEachIn(cellPoint, mask, folder.clear());
        long[] lanes = folder.lanes();
        int sums = schema.lanes().sums();
        System.arraycopy(lanes, sums, cell, sums, cell.length - sums);
        return lanes[Lanes.ROWS] == cell[Lanes.ROWS];
    }

    @Override
    public void found(long[] cell) {
        for (int lane = schema.lanes().sums(); lane < cell.length; lane++) {
            batch.extremes.addLong(cell[lane]);
        }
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
        if (!removed.isEmpty()) {
            lease.end(false);
            removed = new LongHashSet();
        }
        if (!correctedKeys.isEmpty()) {
            correctedKeys = new LongHashSet();
        }
        restores = false;
    }

    /** Forgets the recent events, as a change that bypasses the journal requires. The next cancel loads them again. */
    @Override
    public void close() {
        if (recent != null) {
            recent.close();
        }
        recent = null;
    }
}
