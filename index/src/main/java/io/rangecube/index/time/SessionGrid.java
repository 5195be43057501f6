package io.rangecube.index.time;

import io.rangecube.TimeStep;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.stream.LongStream;
import org.agrona.collections.LongArrayList;

/** Steps that count from the start of each session, and end with it. The time before, between and after the sessions is a step each. */
public final class SessionGrid implements TimeGrid {
    private static final long UNCUT = -1;

    /** Where each stretch starts, and at last where they end. Every second one is a session, which may be followed by an empty gap. */
    private final long[] edges;

    /** By stretch, the index of its first step. */
    private final long[] indexes;

    /** Without a sign, as are all lengths here. */
    private final long step;

    private SessionGrid(long[] sessions, long step) {
        this.step = step;
        edges = LongStream.concat(
                        LongStream.concat(LongStream.of(TimeAxis.MIN), LongStream.of(sessions)),
                        LongStream.of(TimeAxis.END))
                .toArray();
        indexes = new long[edges.length];
        for (int i = 1; i < edges.length; i++) {
            indexes[i] = indexes[i - 1]
                    + (edges[i] == edges[i - 1]
                            ? 0
                            : Long.divideUnsigned(edges[i] - edges[i - 1] - 1, stepOf(i - 1)) + 1);
        }
    }

    /** A step for each session, given the start and the end of each in order. */
    public static TimeGrid of(long[] sessions) {
        return new SessionGrid(sessions, UNCUT);
    }

    /** Steps under a day go by the time that has passed, and longer ones by the calendar of a zone. */
    public static TimeGrid of(long[] sessions, TimeStep step, ZoneOffsets zone) {
        if (step.nominal().toDays() == 0) {
            return new SessionGrid(sessions, step.nominal().toNanos());
        }
        LongArrayList pieces = new LongArrayList();
        for (int i = 0; i < sessions.length; i += 2) {
            LocalDateTime wall = LocalDateTime.ofInstant(
                    TimeAxis.instant(sessions[i]).plusNanos(zone.offset(zone.spanAt(sessions[i]))), ZoneOffset.UTC);
            for (long start = sessions[i], count = 1; start < sessions[i + 1]; count++) {
                long reached = TimeAxis.nanos(
                        wall.plus(count * step.amount(), step.unit()).toInstant(ZoneOffset.UTC));
                pieces.addLong(start);
                start = Math.min(sessions[i + 1], zone.firstReaching(Math.min(reached, TimeAxis.END + DAY)));
                pieces.addLong(start);
            }
        }
        return of(pieces.toLongArray());
    }

    private long stepOf(int stretch) {
        return stretch % 2 == 0 ? UNCUT : step;
    }

    /** The last place whose value is at most a key, but not that of the end. */
    private static int last(long[] sorted, long key) {
        int low = 0;
        for (int high = sorted.length - 2; low < high; ) {
            int middle = (low + high + 1) >>> 1;
            if (sorted[middle] <= key) {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        return low;
    }

    @Override
    public long index(long instant) {
        int stretch = last(edges, instant);
        return instant >= TimeAxis.END
                ? indexes[indexes.length - 1]
                : indexes[stretch]
                        + Long.divideUnsigned(Math.max(instant, TimeAxis.MIN) - edges[stretch], stepOf(stretch));
    }

    @Override
    public long start(long index) {
        int stretch = last(indexes, index);
        return index >= indexes[indexes.length - 1]
                ? TimeAxis.END
                : edges[stretch] + (index - indexes[stretch]) * stepOf(stretch);
    }

    @Override
    public long back(long instant) {
        return floor(instant - 1);
    }

    @Override
    public long stepNanos() {
        return step == UNCUT ? DAY : step;
    }

    @Override
    public long indexNanos() {
        return stepNanos();
    }

    @Override
    public boolean isMadeOf(TimeGrid finer) {
        // Whatever the zone, a step of such a grid starts each whole number of them after another.
        boolean even = ClockGrid.QUARTER_HOUR % finer.stepNanos() == 0;
        for (int i = 1; i < edges.length - 1; i += 2) {
            for (long start = next(edges[i]); start < edges[i + 1]; start = even ? edges[i + 1] : next(start)) {
                if (finer.floor(start) != start) {
                    return false;
                }
            }
        }
        return true;
    }
}
