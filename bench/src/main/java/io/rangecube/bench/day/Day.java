package io.rangecube.bench.day;

import io.rangecube.Schema;
import io.rangecube.bench.harness.Run;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The size of a generated trading session. Its trades are evenly spaced from the opening bell.
 *
 * @param symbols how many, at most 256
 * @param seconds the length, in one-second buckets
 * @param trades how many
 */
public record Day(int symbols, int seconds, int trades) {
    public static final ZoneId ZONE = ZoneId.of("America/New_York");
    public static final long OPEN_SECOND =
            ZonedDateTime.of(2025, 3, 3, 9, 30, 0, 0, ZONE).toEpochSecond();
    public static final List<String> SYMBOLS = names("S", 256);
    public static final List<String> VENUES = names("V", 4);

    /** Count, volume, notional, VWAP, open, high, low and close, by second, symbol and venue. */
    public static final Schema SCHEMA = Schema.builder()
            .time(Duration.ofSeconds(1), ZONE)
            .category("symbol")
            .category("venue")
            .decimal("price", 4)
            .decimal("size", 0)
            .ohlcv("price", "size")
            .build();

    /** The reference workload: 20 million trades in 6.5 hours. The quick one is its first tenth. */
    public static Day of(Run run) {
        return new Day(SYMBOLS.size(), run.size(23_400, 2_340), run.size(20_000_000, 2_000_000));
    }

    private static List<String> names(String letter, int count) {
        return IntStream.range(0, count)
                .mapToObj(i -> letter + Integer.toString(1000 + i).substring(1))
                .toList();
    }

    /** The epoch microsecond at which a second of the session starts. */
    public static long micros(int second) {
        return (OPEN_SECOND + second) * 1_000_000;
    }

    /** The epoch nanosecond at which a second of the session starts. */
    public static long nanos(int second) {
        return (OPEN_SECOND + second) * 1_000_000_000;
    }
}
