package io.rangecube.index.time;

import io.rangecube.Dimension;
import io.rangecube.TimeStep;
import io.rangecube.index.cell.Axis;
import java.time.Instant;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;

/** Maps instants, in epoch nanoseconds, to the coordinates of their buckets. Immutable. */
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

    public TimeAxis(Dimension.Time dimension) {
        this(dimension, ZoneOffsets.of(dimension.zone()));
    }

    public TimeAxis(Dimension.Time dimension, ZoneOffsets zone) {
        this.dimension = dimension;
        this.zone = zone;
        buckets = TimeGrid.of(zone, TimeStep.of(dimension.bucket()));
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

    public ZoneOffsets zone() {
        return zone;
    }

    public TimeGrid buckets() {
        return buckets;
    }

    /** A coarser grid for groups or rolling spans. */
    public TimeGrid grid(TimeStep step) {
        TimeGrid grid = TimeGrid.of(zone, step);
        if (!grid.isMadeOf(buckets)) {
            throw new IllegalArgumentException(
                    step + " is not made of whole buckets of " + TimeStep.of(dimension.bucket()));
        }
        return grid;
    }

    /** The bucket that holds an instant. */
    public long coordinate(long epochNanos) {
        return buckets.index(epochNanos) + EPOCH_COORDINATE;
    }

    public long start(long coordinate) {
        return buckets.start(coordinate - EPOCH_COORDINATE);
    }

    /** The coordinate of a query's bound, which must be the start of a bucket unless no event can lie beyond it. */
    public long bound(long epochNanos) {
        if (epochNanos < MIN || epochNanos >= END) {
            return epochNanos < MIN ? 0 : Axis.OPEN;
        }
        long coordinate = coordinate(epochNanos);
        if (start(coordinate) != epochNanos) {
            throw insideBucket(epochNanos);
        }
        return coordinate;
    }

    private IllegalArgumentException insideBucket(long epochNanos) {
        return new IllegalArgumentException(format(epochNanos) + " lies inside a bucket of "
                + TimeStep.of(dimension.bucket()) + "; the nearest bounds are " + format(buckets.floor(epochNanos))
                + " and " + format(buckets.next(epochNanos)));
    }

    private String format(long epochNanos) {
        return DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(
                instant(epochNanos).atOffset(zone.toRules().getOffset(instant(epochNanos))));
    }
}
