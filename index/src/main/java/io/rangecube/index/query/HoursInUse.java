package io.rangecube.index.query;

import io.rangecube.index.cuboid.Bisection;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import io.rangecube.index.time.WeeklyHours;
import java.util.function.BooleanSupplier;
import org.agrona.collections.LongArrayList;

/**
 * Gives a query the intervals of its hours wherever it needs them. That is not in the empty weeks between its data, so one stray
 * time costs nothing. Not thread-safe; allocates nothing in steady state.
 */
final class HoursInUse implements Calendar.Schedule {
    private static final int TIME = CompiledSchema.TIME;

    private final WeeklyHours weekly;
    private final boolean fill;
    private final State state;
    private final TimeAxis buckets;
    private final Selection probe;
    private final BooleanSupplier hasRows = this::hasRows;

    /** The edges of the empty stretches, as buckets and as instants. */
    private final LongArrayList gaps = new LongArrayList();

    private final LongArrayList gapInstants = new LongArrayList();

    // The buckets that were searched for them, and the version in which they were last seen to be empty.
    private long searchedFrom;
    private long searchedTo;
    private long checkedVersion = -1;

    HoursInUse(WeeklyHours weekly, boolean fill, State state) {
        this.weekly = weekly;
        this.fill = fill;
        this.state = state;
        buckets = state.schema().time();
        probe = new Selection(state.schema());
    }

    /** Hours are needed wherever there are rows, and everywhere within the bounds if those are filled. */
    @Override
    public void select(Selection selection, long version, long through) {
        if (!fill && version != checkedVersion) {
            checkedVersion = -1;
            followGaps(state.planner().inUse());
            checkedVersion = version;
        }
        Selection inUse = state.planner().inUse(selection);
        long least = selection.least(TIME);
        long extent = selection.extent(TIME);
        long from = inUse.hi[TIME] == least ? extent : inUse.lo[TIME];
        long to = inUse.hi[TIME];
        long lo = selection.lo[TIME];
        long hi = selection.hi[TIME];
        to = fill ? Math.max(to, through) : to;
        selection.intervals[TIME] = weekly.covering(
                fill && lo > least ? Math.min(from, lo) : from, fill && hi < extent ? Math.max(to, hi) : to);
    }

    private boolean hasRows() {
        return state.planner().rows(probe) > 0;
    }

    private boolean hasRows(long from, long to) {
        probe.window(TIME, from, to);
        return hasRows();
    }

    private void followGaps(Selection inUse) {
        boolean outdated = inUse.lo[TIME] < searchedFrom || inUse.hi[TIME] > searchedTo;
        for (int i = 0; i < gaps.size() && !outdated; i += 2) {
            outdated = hasRows(gaps.getLong(i), gaps.getLong(i + 1));
        }
        if (outdated && inUse.hi[TIME] > 0) {
            search(inUse.lo[TIME], inUse.hi[TIME]);
        }
    }

    private void search(long from, long to) {
        searchedTo = 0;
        gaps.clear();
        gapInstants.clear();
        weekly.skip(gapInstants);
        for (long at = after(from, WeeklyHours.WEEK), next; at < to; at = next) {
            next = Math.min(to, after(at, WeeklyHours.WEEK));
            if (next < to && !hasRows(at, next)) {
                addEdge(Bisection.last(probe, TIME, from, at, hasRows) + 1);
                next = Math.max(next, Bisection.first(probe, TIME, next, to, hasRows));
                addEdge(next);
            }
        }
        searchedFrom = from;
        searchedTo = after(to - 1, TimeGrid.DAY);
    }

    private void addEdge(long bucket) {
        gaps.addLong(bucket);
        gapInstants.addLong(buckets.firstInstant(bucket));
    }

    private long after(long bucket, long nanos) {
        return Math.max(
                bucket + 1, buckets.coordinate(Math.min(buckets.firstInstant(bucket) + nanos, TimeAxis.END - 1)));
    }
}
