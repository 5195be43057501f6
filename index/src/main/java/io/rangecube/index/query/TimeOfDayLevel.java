package io.rangecube.index.query;

import io.rangecube.TimeStep;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeGrid;
import io.rangecube.index.time.WeeklyHours;
import java.time.LocalTime;
import java.util.Objects;

/** A group for each step of the day on the wall clock, with an interval on every day. The last step ends where the day does. */
final class TimeOfDayLevel extends IntervalLevel {
    private static final int TIME = CompiledSchema.TIME;
    /** A search for the end of a gap costs about as much as stepping through so many empty groups. */
    private static final int STEPS_BEFORE_SEARCH = 8;

    private final long step;
    private final long origin;
    private final boolean fill;
    private final long[] week = new long[WeeklyHours.DAILY_EDGES];
    private final WeeklyHours weekly;
    private final HoursInUse hours;
    /** The query's window, which gets the intervals of one group after another. */
    private final Selection window;

    private long runs;

    /** It covers the time between the rows too if asked. */
    TimeOfDayLevel(
            TimeStep step, LocalTime origin, boolean fill, boolean everywhere, Selection selection, State state) {
        super(TIME, selection, state);
        this.step = step.nominal().toNanos();
        this.origin = origin.toNanoOfDay();
        this.fill = fill;
        weekly = new WeeklyHours(state.schema().time(selection.inInstants), week);
        hours = new HoursInUse(weekly, everywhere, state);
        window = new Selection(state.schema());
    }

    @Override
    public void open() {
        window.set(selection);
        runs++;
    }

    @Override
    public long count() {
        return Math.ceilDiv(TimeGrid.DAY, step);
    }

    @Override
    long[] intervalsOf(int index) {
        return intervalsOf(index, index + 1L);
    }

    private long[] intervalsOf(long from, long to) {
        WeeklyHours.daily(origin + from * step, origin + Math.min(TimeGrid.DAY, to * step), week);
        weekly.forget();
        hours.select(window, runs, Long.MIN_VALUE);
        return Objects.requireNonNull(window.intervals[TIME]);
    }

    /** Takes ever longer strides through a night, and shorter ones once it has met the morning. */
    @Override
    int after(int index) {
        long next = index + 1L;
        for (long stride = 1; misses >= STEPS_BEFORE_SEARCH && stride > 0 && next < count(); ) {
            if (select(intervalsOf(next, next + stride))
                    && (fill || state.planner().rows(selection) > 0)) {
                stride /= 2;
            } else {
                next += stride;
                stride *= 2;
            }
        }
        return (int) next;
    }

    LocalTime start() {
        return LocalTime.ofNanoOfDay((origin + group * step) % TimeGrid.DAY);
    }
}
