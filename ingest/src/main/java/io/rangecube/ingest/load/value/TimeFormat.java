package io.rangecube.ingest.load.value;

import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.util.Locale;

/** How a file writes its times. */
public sealed interface TimeFormat {
    /** Any form that has only one plausible reading. */
    record Detected() implements TimeFormat {}

    /** The same, where a fraction of a second counts units of so many digits and lacks its first zeros, so that {@code .7} may be 7 ms. */
    record Unpadded(int digits) implements TimeFormat {
        /** The least unit that has so many digits. */
        public String option() {
            return "--time-format unpadded-" + (digits <= 3 ? "ms" : digits <= 6 ? "us" : "ns");
        }
    }

    /** A date in the order year, month, day, so that digits alone are never an epoch. */
    record Iso() implements TimeFormat {}

    /** A number of units since 1970, UTC. */
    record Epoch(long unitNanos) implements TimeFormat {}

    /** Seconds, milliseconds, microseconds or nanoseconds since 1970, whichever is plausible for each time. */
    record AnyEpoch() implements TimeFormat {}

    /** A number of units on the wall clock since midnight, after a date or alone. */
    record SinceMidnight(long unitNanos) implements TimeFormat {}

    /** Days on the wall clock since the end of 1899, as spreadsheets count them. */
    record Serial() implements TimeFormat {}

    record Patterned(String pattern, DateTimeFormatter formatter) implements TimeFormat {}

    /**
     * Reads the value of {@code --time-format}.
     *
     * @throws IllegalArgumentException if it is neither a known name nor a pattern
     */
    static TimeFormat of(String name) {
        return switch (name.strip().toLowerCase(Locale.ROOT)) {
            case "auto" -> new Detected();
            case "iso" -> new Iso();
            case "epoch" -> new AnyEpoch();
            case "epoch-s" -> new Epoch(1_000_000_000);
            case "epoch-ms" -> new Epoch(1_000_000);
            case "epoch-us" -> new Epoch(1_000);
            case "epoch-ns" -> new Epoch(1);
            case "day-s" -> new SinceMidnight(1_000_000_000);
            case "day-ms" -> new SinceMidnight(1_000_000);
            case "day-us" -> new SinceMidnight(1_000);
            case "day-ns" -> new SinceMidnight(1);
            case "unpadded-ms" -> new Unpadded(3);
            case "unpadded-us" -> new Unpadded(6);
            case "unpadded-ns" -> new Unpadded(9);
            case "excel" -> new Serial();
            default -> patterned(name);
        };
    }

    private static TimeFormat patterned(String pattern) {
        try {
            // Strict resolution refuses 31 February, and needs an era to make sense of "yyyy".
            return new Patterned(
                    pattern,
                    new DateTimeFormatterBuilder()
                            .parseCaseInsensitive()
                            .appendPattern(pattern)
                            .parseDefaulting(ChronoField.ERA, 1)
                            .toFormatter(Locale.US)
                            .withResolverStyle(ResolverStyle.STRICT));
        } catch (IllegalArgumentException e) {
            throw new IllegalArgumentException(
                    "--time-format " + pattern
                            + " is not iso, epoch, epoch-s|ms|us|ns, day-s|ms|us|ns, unpadded-ms|us|ns, excel or a pattern such as"
                            + " 'dd/MM/yyyy HH:mm:ss' (" + e.getMessage() + ")",
                    e);
        }
    }
}
