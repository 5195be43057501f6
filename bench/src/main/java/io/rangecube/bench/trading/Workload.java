package io.rangecube.bench.trading;

import io.rangecube.Schema;
import io.rangecube.bench.harness.Run;
import java.time.Duration;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * The shape of a generated stream of trades. Its seconds are counted through its sessions, leaving out the nights.
 *
 * @param style how trades arrive
 * @param symbols how many, which trade by Zipf's law
 * @param sessions how many, on consecutive days
 * @param sessionSeconds the length of each
 * @param trades how many in all
 */
public record Workload(Style style, int symbols, int sessions, int sessionSeconds, int trades) {
    public static final ZoneId ZONE = ZoneId.of("America/New_York");

    public static final LocalTime OPEN = LocalTime.of(9, 30);
    public static final LocalTime CLOSE = LocalTime.of(16, 0);

    /** The variant that spreads the market over 250 days, each of which runs on for two hours after the close. */
    public static final String YEAR = "year";

    private static final long OPEN_SECOND =
            ZonedDateTime.of(2025, 3, 3, 9, 30, 0, 0, ZONE).toEpochSecond();
    private static final long DAY_SECONDS = 86_400;

    /** The two reference workloads. */
    public enum Style {
        /** Evenly spaced trades in a few busy symbols, on equal venues. */
        DAY(256, 4),
        /** Thousands of mostly quiet symbols on unequal venues, in bursts, and busiest at the open and the close. */
        MARKET(8_000, 16);

        private final int symbols;
        private final int venues;

        Style(int symbols, int venues) {
            this.symbols = symbols;
            this.venues = venues;
        }

        public String label() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    /** The workload of a case that runs once for each style. */
    public static Workload of(Run run) {
        if (run.variant().equals(YEAR)) {
            Workload market = of(run, Style.MARKET);
            return new Workload(market.style, market.symbols, run.size(250, 25), 30_600, market.trades);
        }
        return of(run, Style.valueOf(run.variant().toUpperCase(Locale.ROOT)));
    }

    /** A reference workload: 20 million trades in 6.5 hours. The quick one has a tenth of each. */
    public static Workload of(Run run, Style style) {
        return new Workload(style, style.symbols, 1, run.size(23_400, 2_340), run.size(20_000_000, 2_000_000));
    }

    /** Count, volume, notional, VWAP, open, high, low and close, by time, symbol and venue. */
    public static Schema schema(Duration bucket) {
        return builder(bucket).build();
    }

    /** The same, to be added to. */
    public static Schema.Builder builder(Duration bucket) {
        return Schema.builder()
                .time(bucket, ZONE)
                .category("symbol")
                .category("venue")
                .decimal("price", 4)
                .decimal("size", 0)
                .ohlcv("price", "size");
    }

    /** One of two targets, by the style. */
    public double target(double onDay, double onMarket) {
        return style == Style.DAY ? onDay : onMarket;
    }

    /** The name of one of this workload's files. */
    public String file(String ending) {
        return (sessions > 1 ? YEAR : style.label()) + "." + ending;
    }

    public int venues() {
        return style.venues;
    }

    public int seconds() {
        return sessions * sessionSeconds;
    }

    public String[] symbolNames() {
        return names("S", symbols);
    }

    public String[] venueNames() {
        return names("V", venues());
    }

    /** Of one length, so that they sort as their numbers do. */
    private static String[] names(String letter, int count) {
        String format = letter + "%0" + Math.max(3, Integer.toString(count - 1).length()) + "d";
        return IntStream.range(0, count)
                .mapToObj(i -> String.format(Locale.ROOT, format, i))
                .toArray(String[]::new);
    }

    /** The epoch microsecond at which one of the workload's seconds starts. */
    public long micros(int second) {
        long nights = second < sessionSeconds ? 0 : second / sessionSeconds * (DAY_SECONDS - sessionSeconds);
        return (OPEN_SECOND + second + nights) * 1_000_000;
    }

    public long nanos(int second) {
        return micros(second) * 1_000;
    }
}
