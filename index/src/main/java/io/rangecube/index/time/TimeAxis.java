package io.rangecube.index.time;

import io.rangecube.Dimension;
import io.rangecube.TimeStep;
import io.rangecube.index.cell.Axis;
import java.time.Instant;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;

/**
 * Maps instants, in epoch nanoseconds, to coordinates. These are the numbers of buckets or, on the axis of {@link #instants}, the
 * instants themselves. Immutable.
 */
public final class TimeAxis {
    /** The first instant that an event may have. */
    public static final long MIN = nanos(Instant.parse("1680-01-01T00:00:00Z"));

    /** The first instant that an event may not have. */
    public static final long END = nanos(Instant.parse("2260-01-01T00:00:00Z"));

    /**
     * The coordinate of the epoch: 30 30 30 30 30 0 0 0 in base 60. Coordinates are then positive and under 60^8,
     * minutes and hours stay aligned with a timeline's nodes, and data that spans 1970 needs no taller tree.
     */
    public static final long EPOCH_COORDINATE = 85_404_203_280_000L;

    private final Dimension.Time dimension;
    private final ZoneOffsets zone;
    private final TimeGrid buckets;
    private final boolean exact;
    private final long firstBucket;
    private final long lastBucket;

    public TimeAxis(Dimension.Time dimension) {
        this(dimension, ZoneOffsets.of(dimension.zone()));
    }

    public TimeAxis(Dimension.Time dimension, ZoneOffsets zone) {
        this(dimension, zone, false);
    }

    private TimeAxis(Dimension.Time dimension, ZoneOffsets zone, boolean exact) {
        this.exact = exact;
        this.dimension = dimension;
        this.zone = zone;
        buckets = TimeGrid.of(zone, TimeStep.of(dimension.bucket()));
        firstBucket = coordinate(MIN);
        lastBucket = coordinate(END - 1);
    }

    /** An instant in epoch nanoseconds, or the nearest long. */
    public static long nanos(Instant instant) {
        try {
            return ChronoUnit.NANOS.between(Instant.EPOCH, instant);
        } catch (ArithmeticException outOfRange) {
            return instant.isBefore(Instant.EPOCH) ? Long.MIN_VALUE : Long.MAX_VALUE;
        }
    }

    public static Instant instant(long epochNanos) {
        return Instant.EPOCH.plusNanos(epochNanos);
    }

    /** The axis on which a cube that keeps events is queried. Its coordinates lie in {@code [MIN, END)}, so they may be negative. */
    public TimeAxis instants() {
        return new TimeAxis(dimension, zone, true);
    }

    /** About how many coordinates a bucket has. */
    public long bucketLength() {
        return exact ? buckets.indexNanos() : 1;
    }

    public ZoneOffsets zone() {
        return zone;
    }

    public TimeGrid buckets() {
        return buckets;
    }

    /** Throws unless a bucket starts at a time of day on every day. */
    public void requireEdge(LocalTime time) {
        if (exact) {
            return;
        }
        long bucket = dimension.bucket().toNanos();
        long past = time.toNanoOfDay() % bucket;
        if (bucket > TimeGrid.DAY) {
            throw new IllegalArgumentException(
                    "buckets of " + TimeStep.of(dimension.bucket()) + " are too long to tell days or hours apart");
        }
        if (past != 0) {
            throw new IllegalArgumentException(insideBucket(
                    time.toString(),
                    time.minusNanos(past).toString(),
                    LocalTime.MIDNIGHT
                            .plusNanos(Math.min(TimeGrid.DAY, time.toNanoOfDay() - past + bucket))
                            .toString()));
        }
    }

    /** A coarser grid for groups or rolling spans, whose days start at an origin. */
    public TimeGrid grid(TimeStep step, LocalTime origin) {
        boolean shifted = !origin.equals(LocalTime.MIDNIGHT);
        if (shifted && !exact) {
            requireEdge(origin);
            if (TimeGrid.DAY % dimension.bucket().toNanos() != 0) {
                throw new IllegalArgumentException(
                        "an origin needs buckets that divide a day, unlike " + TimeStep.of(dimension.bucket()));
            }
        }
        TimeGrid grid = TimeGrid.of(shifted ? zone.behind(origin.toNanoOfDay()) : zone, step, true);
        if (!exact && !grid.isMadeOf(buckets)) {
            throw new IllegalArgumentException(
                    step + " is not made of whole buckets of " + TimeStep.of(dimension.bucket()));
        }
        return grid;
    }

    /** A grid whose steps count from the starts of sessions, given the edges of those. */
    public TimeGrid grid(TimeStep step, long[] sessions) {
        TimeGrid _ = grid(step, LocalTime.MIDNIGHT);
        TimeGrid grid = SessionGrid.of(sessions, step, zone);
        if (!exact && !grid.isMadeOf(buckets)) {
            throw new IllegalArgumentException("steps of " + step + " from a session's start end inside buckets of "
                    + TimeStep.of(dimension.bucket()) + ", as after a change of the clock; start a new session there");
        }
        return grid;
    }

    /** The bucket that holds an instant. */
    public long coordinate(long epochNanos) {
        return exact ? epochNanos : buckets.index(epochNanos) + EPOCH_COORDINATE;
    }

    /** The first coordinate that starts at or after an instant. */
    public long ceiling(long epochNanos) {
        return exact ? epochNanos : coordinate(buckets.next(epochNanos - 1));
    }

    public long start(long coordinate) {
        return exact ? coordinate : buckets.start(coordinate - EPOCH_COORDINATE);
    }

    /** The end of the last bucket that starts before a coordinate. */
    public long endBefore(long coordinate) {
        return exact ? coordinate : buckets.next(start(coordinate - 1));
    }

    /** The first instant in {@code [MIN, END]} whose bucket has at least some coordinate, which may be any. */
    public long firstInstant(long coordinate) {
        return coordinate <= firstBucket ? MIN : coordinate > lastBucket ? END : endBefore(coordinate);
    }

    /** The coordinate of a query's bound, which must be the start of a bucket unless no event can lie beyond it. */
    public long bound(long epochNanos) {
        if (exact) {
            return Math.clamp(epochNanos, MIN, END);
        } else if (epochNanos < MIN || epochNanos >= END) {
            return epochNanos < MIN ? 0 : Axis.OPEN;
        }
        long coordinate = coordinate(epochNanos);
        if (start(coordinate) != epochNanos) {
            throw new IllegalArgumentException(insideBucket(
                    format(epochNanos), format(buckets.floor(epochNanos)), format(buckets.next(epochNanos))));
        }
        return coordinate;
    }

    private String insideBucket(String time, String before, String after) {
        return time + " lies inside a bucket of " + TimeStep.of(dimension.bucket()) + "; the nearest bounds are "
                + before + " and " + after;
    }

    private String format(long epochNanos) {
        return format(instant(epochNanos));
    }

    /** An instant on the wall clock, with its offset. */
    public String format(Instant instant) {
        return DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(
                instant.atOffset(zone.zoneOffset(zone.spanAt(nanos(instant)))));
    }
}
