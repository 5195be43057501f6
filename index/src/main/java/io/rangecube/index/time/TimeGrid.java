package io.rangecube.index.time;

import io.rangecube.TimeStep;
import java.time.temporal.ChronoUnit;

/** Cuts time into steps on a zone's wall clock. Instants are epoch nanoseconds. Immutable; allocates nothing. */
public sealed interface TimeGrid permits ClockGrid, CalendarGrid, SessionGrid {
    long DAY = 86_400_000_000_000L;

    /** The start of the step that holds an instant. */
    default long floor(long instant) {
        return start(index(instant));
    }

    /** The start of the step after the one that holds an instant. */
    default long next(long instant) {
        return start(index(instant) + 1);
    }

    /** The instant one step's length earlier, by the calendar for days and longer. */
    long back(long instant);

    /** A number for the step that holds an instant. Later steps have larger ones, though not always by one. */
    long index(long instant);

    /** The start of the step with an index, or with the largest index below it. */
    long start(long index);

    /** The usual nanoseconds from one index to the next. */
    long indexNanos();

    /** Whether each of these steps is made of whole steps of a finer grid in the same zone. */
    boolean isMadeOf(TimeGrid finer);

    /** The length of a usual step. */
    default long stepNanos() {
        return next(0) - floor(0);
    }

    /** The grid of buckets, which is part of the format. */
    static TimeGrid of(ZoneOffsets zone, TimeStep step) {
        return of(zone, step, false);
    }

    /** The same, or that of {@linkplain ClockGrid bars}. */
    static TimeGrid of(ZoneOffsets zone, TimeStep step, boolean bars) {
        if (step.unit() == ChronoUnit.MONTHS) {
            return new CalendarGrid(zone, ChronoUnit.MONTHS, step.amount());
        }
        long nanos = step.nominal().toNanos();
        if (nanos < DAY) {
            return new ClockGrid(zone, nanos, bars);
        }
        if (nanos % DAY != 0) {
            throw new IllegalArgumentException("a time step of a day or more is whole days, not " + step);
        }
        return new CalendarGrid(
                zone, step.unit() == ChronoUnit.WEEKS ? ChronoUnit.WEEKS : ChronoUnit.DAYS, (int) (nanos / DAY));
    }
}
