package io.rangecube.spark.build;

import io.rangecube.ingest.Doubt;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import org.apache.spark.sql.api.java.UDF1;
import org.jspecify.annotations.Nullable;

/**
 * Turns microseconds on a wall clock into an instant's. Spark's own conversions go through the session's zone, and say nothing
 * of a time that a clock change skips or repeats.
 *
 * @param zone that of the clock
 * @param lenient whether such a time takes the offset from before the change
 */
record WallTimes(ZoneId zone, boolean lenient) implements UDF1<@Nullable Long, @Nullable Long> {
    private static final long MICROS_A_SECOND = 1_000_000;

    @Override
    public @Nullable Long call(@Nullable Long micros) {
        if (micros == null) {
            return null;
        }
        LocalDateTime local = LocalDateTime.ofInstant(Instant.EPOCH.plus(micros, ChronoUnit.MICROS), ZoneOffset.UTC);
        if (!lenient && zone.getRules().getTransition(local) != null) {
            throw Options.doubt(
                    Doubt.CLOCK_CHANGE,
                    "a clock change in " + zone + " skips or repeats " + local + "; give the times with their offsets");
        }
        return micros - zone.getRules().getOffset(local).getTotalSeconds() * MICROS_A_SECOND;
    }
}
