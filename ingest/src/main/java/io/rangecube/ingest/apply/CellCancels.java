package io.rangecube.ingest.apply;

import io.rangecube.CubeException;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.CellFolder;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.RowVisitor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.series.EventFinder;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.State;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.index.update.RemainingExtremes;
import io.rangecube.storage.StoreWriter;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a cancel needs in a cube of cells, which has no series of its own. It looks in the {@link RecentEvents}, which must have all of the
 * event's cell, since they also give the extremes that remain. Not thread-safe.
 */
final class CellCancels implements RemainingExtremes, AutoCloseable {
    /** Reading a series of a finer cuboid costs about as much as scanning so many events. */
    private static final int EVENTS_A_SERIES = 64;

    private final StoreWriter store;
    private final State state;
    private final CubeUpdater cube;
    private final CompiledSchema schema;
    private final JournalRecord batch;
    private final OverflowBudget.Lease lease;
    private final Match match;
    private final CellFolder folder;
    private final RowVisitor foldReplaced = this::foldReplaced;
    private final long[] point;

    /** Null until the first cancel, so that a writer that never cancels pays nothing. */
    private @Nullable RecentEvents recent;

    // Whether the match has replaced other events, and whether some of those are not among the recent ones.
    private boolean replaces;
    private boolean replacesUnknown;

    CellCancels(
            StoreWriter store,
            State state,
            CubeUpdater cube,
            JournalRecord batch,
            OverflowBudget.Lease lease,
            Match match) {
        this.store = store;
        this.state = state;
        this.cube = cube;
        this.batch = batch;
        this.lease = lease;
        this.match = match;
        schema = state.schema();
        folder = new CellFolder(schema);
        point = new long[schema.dimensionCount()];
    }

    /** Sets the match, and pays for taking it back. Returns false if the batch must be published first. */
    @SuppressWarnings("ReferenceEquality")
    boolean search(long[] request, Runnable recount) {
        System.arraycopy(request, Events.FIRST_COORDINATE, point, 0, point.length);
        RecentEvents events = recent == null ? new RecentEvents(store, state) : recent;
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
        if (!match.exists()) {
            return true;
        }
        // With values of both signs, a cell can grow by losing an event.
        if (replaces || lease.pay(match.row) != null) {
            if (!batch.isEmpty()) {
                return false;
            }
            payExactly(folder.lanes(), recount);
        }
        if (replaces) {
            batch.restored.add(point, folder.lanes(), false);
        }
        return true;
    }

    /** Looks for an event, and folds those that it has replaced. Says whether they are all known, and those of its cell too. */
    private boolean isWhole(EventFinder events, long[] request) {
        if (!hasWholeCell(events)) {
            return false;
        } else if (!match.find(events, request)) {
            return true;
        }
        folder.clear();
        replacesUnknown = false;
        replaces = events.forEachReplacedBy(match.row, match.arrival, foldReplaced);
        return !replacesUnknown;
    }

    private void foldReplaced(long[] row, long arrival) {
        replacesUnknown |= arrival == match.arrival;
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
        long[] taken = new EventCells(schema).of(match.row, match.arrival);
        long[] before = cube.cell(point);
        long[] after = before.clone();
        for (int lane = 0; lane < lanes.sums(); lane++) {
            after[lane] = lanes.plus(lane, lanes.minus(lane, before[lane], taken[lane]), restored[lane]);
        }
        if (lease.pay(before, after) != null) {
            recount.run();
            OverflowBudget.requireRoomToCancel(lease.pay(before, after));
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

    /** Forgets the recent events, as a change that bypasses the journal requires. The next cancel loads them again. */
    @Override
    public void close() {
        if (recent != null) {
            recent.close();
        }
        recent = null;
    }
}
