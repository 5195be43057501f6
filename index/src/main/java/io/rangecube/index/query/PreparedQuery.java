package io.rangecube.index.query;

import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.Explanation;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.Snapshot;
import io.rangecube.Windows;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.log.LogWriter;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.state.State;
import io.rangecube.index.state.Utf8Name;
import io.rangecube.index.time.TimeAxis;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A {@link Selection} that can be moved, and the view and the results through which it is read. */
public final class PreparedQuery implements Query {
    private static final int TIME = CompiledSchema.TIME;
    private final ResultRow.Request request;
    private final MappedCube cube;
    private final CompiledSchema schema;
    private final StateView view;
    private final State state;
    private final Selection selection;
    private final CategoryFilter[] filters;

    private final Calendar.@Nullable Schedule hours;
    private final @Nullable Supplement supplement;
    private final @Nullable AmountSearch until;

    /** Whether a run may take so long that the writer would overtake it. */
    private final boolean scans;

    private final @Nullable ActionLens lens;
    private final Utf8Name names = new Utf8Name();
    private final ResultRow row;
    private final GroupCursor cursor;
    private final boolean listsNewestFirst;

    /** Made when first needed. */
    private @Nullable EventListing listing;

    /** The cursor of windows that was last opened. */
    private @Nullable WindowCursor windowCursor;

    private final Runnable answer = this::answer;
    private final Runnable begin = this::begin;

    /** Whether every member that the filters name has been found, and in which editions of the names. */
    private boolean resolved;

    private long resolvedEditions;

    /** The length of a window that follows the clock, or 0. */
    private long lastNanos;

    PreparedQuery(MappedCube cube, QueryDraft draft) {
        request = new ResultRow.Request(draft);
        this.cube = cube;
        schema = draft.schema;
        view = cube.newView();
        state = view.state();
        selection = draft.newSelection();
        listsNewestFirst = draft.newestFirst;

        filters = Arrays.stream(draft.filters).map(CategoryFilter::copy).toArray(CategoryFilter[]::new);

        lens = draft.newLens(state);
        supplement = Supplement.of(draft.measures, state);
        state.lookThrough(lens, supplement);
        hours = draft.calendar.newSchedule(state, draft.needsEmptyTime());
        until = draft.until == null ? null : new AmountSearch(draft.until, state);
        scans = draft.measures.needsScan() || selection.testsInputs();
        lastNanos = draft.last == null ? 0 : draft.last.toNanos();
        row = new ResultRow(request, state);
        cursor = new GroupCursor(draft, filters, selection, view);
    }

    /** What each row gives, in order. */
    public List<AskedMeasures.Asked> measures() {
        return request.measures();
    }

    @Override
    public Query between(long fromEpochNanos, long toEpochNanos) {
        TimeAxis time = schema.time(selection.inInstants);
        long from = time.bound(fromEpochNanos);
        long to = time.bound(toEpochNanos);
        lastNanos = 0;
        return window(TIME, from, to);
    }

    @Override
    public long floor(long epochNanos) {
        TimeAxis time = schema.time();
        return epochNanos < TimeAxis.MIN || epochNanos >= TimeAxis.END
                ? epochNanos
                : time.buckets().floor(epochNanos);
    }

    @Override
    public Query member(int category, CharSequence member) {
        schema.requireCategory(category);
        closeCursors();
        resolved &= filters[category].only(member, cube.dictionaries().of(category), selection);
        return this;
    }

    @Override
    public Query member(int category, byte[] utf8, int offset, int length) {
        return member(category, decoded(names.of(utf8, offset, length)));
    }

    @Override
    public Query member(int category, ByteBuffer utf8, int index, int length) {
        return member(category, decoded(names.of(utf8, index, length)));
    }

    private static CharSequence decoded(@Nullable CharSequence name) {
        if (name == null) {
            throw new IllegalArgumentException("the member's bytes are not UTF-8");
        }
        return name;
    }

    @Override
    public Query members(int category, List<? extends CharSequence> members) {
        schema.requireCategory(category);
        closeCursors();
        resolved &= filters[category].only(members, cube.dictionaries().of(category), selection);
        return this;
    }

    @Override
    public Query range(int range, long unscaledMin, long unscaledMax, int decimals) {
        RangeAxis axis = schema.range(range);
        long from = Math.max(0, axis.bound(unscaledMin, decimals));
        long to = Math.min(axis.extent(), axis.bound(unscaledMax, decimals) + 1);
        return window(range, from, to);
    }

    private Query window(int dimension, long from, long to) {
        closeCursors();
        selection.only(dimension, from, to);
        return this;
    }

    @Override
    public Row run() {
        beforeRun();
        if (scans) {
            view.readPinned(answer);
        } else {
            view.readNewest(answer);
        }
        return afterRun();
    }

    @Override
    public Row run(Snapshot snapshot) {
        beforeRun();
        view.follow(PinnedSnapshot.of(cube, snapshot).view());
        view.read(answer);
        return afterRun();
    }

    private void closeCursors() {
        cursor.close();
        if (listing != null) {
            listing.close();
        }
        if (windowCursor != null) {
            windowCursor.close();
        }
    }

    private void beforeRun() {
        if (request.grouped()) {
            throw new IllegalStateException("a query with groups has many rows; use cursor()");
        }
        closeCursors();
    }

    private void answer() {
        resolveToEnd();
        Accumulator wanted = row.wanted();
        if (wanted != null) {
            state.planner().aggregate(selection, wanted);
        }
        row.complete(selection);
    }

    private Row afterRun() {
        LogWriter log = cube.log();
        if (log != null) {
            record(log, lengths(), 1);
        }
        return row;
    }

    /** The same for a query whose window is its only group. */
    private void resolveToEnd() {
        resolve();
        if (until != null) {
            until.end(selection);
        }
    }

    private void resolve() {
        resolve(Long.MIN_VALUE);
    }

    /** Brings the selection up to date with the state that is being read, with hours that reach as far as a coordinate. */
    private void resolve(long through) {
        if (lastNanos > 0) {
            followClock();
        }
        if (supplement != null) {
            supplement.follow(view.version());
            selection.openEnded = request.grouped() && selection.hi[TIME] == TimeAxis.END;
        }
        if (lens != null) {
            lens.follow();
            lens.requireNoRange(selection);
        }
        if (!resolved || lens != null || resolvedEditions != state.editions()) {
            resolved = false;
            boolean all = true;
            for (CategoryFilter filter : filters) {
                all &= filter.resolve(state, selection);
            }
            resolved = all;
            resolvedEditions = state.editions();
        }
        if (hours != null) {
            hours.select(selection, view.version(), through);
        }
    }

    /** The clock is read in milliseconds, which allocates nothing, so the window takes in all of the present one. */
    private void followClock() {
        TimeAxis time = schema.time(selection.inInstants);
        long end = time.ceiling(TimeUnit.MILLISECONDS.toNanos(System.currentTimeMillis() + 1));
        selection.window(TIME, time.coordinate(time.start(end) - lastNanos), end);
    }

    @Override
    public EventCursor events() {
        return list(null);
    }

    @Override
    public EventCursor events(Snapshot snapshot) {
        return list(PinnedSnapshot.of(cube, snapshot));
    }

    private EventCursor list(@Nullable PinnedSnapshot snapshot) {
        if (request.grouped()) {
            throw new IllegalStateException("events are listed one by one, so their query has no groups");
        } else if (!cube.hasSeries()) {
            throw new IllegalStateException(
                    schema.keepsEvents()
                            ? "an earlier release wrote this cube, and its events must be converted first; open a writer on it, or make a backup and use that"
                            : "this cube has aggregates only, and no events; load the rows into a cube that keeps events, with keepEvents() or --keep-events");
        } else if (schema.hasTime() && !selection.inInstants) {
            throw new IllegalStateException(
                    "the cube has been converted since this query was prepared; prepare it again");
        }
        closeCursors();
        if (listing == null) {
            listing = new EventListing(selection, listsNewestFirst ? -1 : 1, view, lens, this::resolveToEnd);
        }
        return listing.open(snapshot);
    }

    @Override
    public Windows windows(int... categories) {
        if (request.grouped()) {
            throw new IllegalStateException("each window gives one row, so their query has no groups");
        }
        return new WindowList(this, cube, request, view, categories);
    }

    Cursor open(WindowCursor windows, @Nullable PinnedSnapshot snapshot) {
        closeCursors();
        windowCursor = windows;
        windows.open(snapshot);
        return windows;
    }

    /** The selection, brought up to date with the state that is being read, for windows that end no later than a coordinate or never. */
    Selection current(long through) {
        resolve(through);
        return selection;
    }

    @Nullable
    AmountSearch until() {
        return until;
    }

    @Override
    public Cursor cursor() {
        return open(null);
    }

    @Override
    public Cursor cursor(Snapshot snapshot) {
        return open(PinnedSnapshot.of(cube, snapshot));
    }

    private Cursor open(@Nullable PinnedSnapshot snapshot) {
        closeCursors();
        if (selection.filter != null) {
            selection.filter.span.everything();
        }
        cursor.open(snapshot, begin);
        return cursor;
    }

    private void begin() {
        resolve();
        LogWriter log = cube.log();
        if (log != null) {
            long[] lengths = lengths();
            record(log, lengths, cursor.groups().divide(lengths));
        }
        cursor.begin();
    }

    /** By dimension, how many coordinates in use the selection covers, or 0 where it sets no condition. */
    private long[] lengths() {
        Selection inUse = state.planner().inUse(selection);
        int restricted = selection.restricted();
        long[] lengths = new long[schema.dimensionCount()];
        Arrays.setAll(
                lengths,
                d -> (restricted >> d & 1) == 0 ? 0 : Math.max(1, selection.count(d, inUse.lo[d], inUse.hi[d])));
        return lengths;
    }

    private void record(LogWriter log, long[] lengths, long rows) {
        boolean sums =
                Arrays.stream(row.readouts).anyMatch(readout -> !readout.terms().isEmpty());
        if (selection.inInstants) {
            lengths[TIME] = Math.ceilDiv(lengths[TIME], schema.time(true).bucketLength());
        }
        log.add(schema.schema(), lengths, rows, sums, row.values.selectors.length > 0);
    }

    /** About how many rows the query would give now if none of its groups were empty, without running it. */
    public long estimateRows() {
        closeCursors();
        long[] rows = {0};
        view.readPinned(() -> {
            resolve();
            rows[0] = cursor.estimateRows();
        });
        return rows[0];
    }

    @Override
    public Explanation explain() {
        try (Snapshot snapshot = cube.snapshot()) {
            long readsBefore = cursor.reads();
            long rows = 0;
            boolean _ = state.planner().hasScanned();
            for (Cursor groups = cursor(snapshot); groups.next(); ) {
                rows++;
            }
            long reads = cursor.reads() - readsBefore;
            boolean scanned = state.planner().hasScanned();
            ReadEstimate prediction =
                    new ReadEstimate(state.planner(), selection, cursor.values, scanned || scans, schema);
            view.read(() -> cursor.groups().forEach(prediction::add));
            return new Explanation(prediction.cuboid(), rows, prediction.reads(), reads, scanned);
        }
    }
}
