package io.rangecube.cli.demo;

import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import java.time.Duration;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** A generated market, the same on every run: random walks of made-up symbols, most of which rarely trade. */
public final class TradingDay {
    public static final int SYMBOLS = 8_000;

    private static final String VENUES = "NPQZABCHJKLMUVXY";

    static final ZonedDateTime OPEN = ZonedDateTime.of(2024, 3, 1, 9, 30, 0, 0, ZoneId.of("America/New_York"));
    static final long OPEN_NANOS = TimeUnit.SECONDS.toNanos(OPEN.toEpochSecond());
    private static final long LENGTH_NANOS = Duration.ofMinutes(390).toNanos();

    private final SplittableRandom random = new SplittableRandom(1997);
    private final double[] cents = random.doubles(SYMBOLS, 2_000, 40_000).toArray();
    private final int trades;
    private int sent;
    private long volume;

    public TradingDay(int trades) {
        this.trades = trades;
    }

    public static Schema schema() {
        return Schema.builder()
                .time(Duration.ofSeconds(1), OPEN.getZone())
                .category("symbol")
                .category("venue")
                .decimal("price", 2)
                .decimal("size", 0)
                .ohlcv("price", "size")
                .build();
    }

    /** The name of a symbol, by its rank in activity. */
    public static String symbol(int rank) {
        return "" + (char) ('G' + rank / (26 * 26)) + (char) ('A' + rank / 26 % 26) + (char) ('A' + rank % 26);
    }

    /** Appends the trades that have not been sent, up to this many in all. */
    public void appendUpTo(CubeWriter writer, int count) {
        Schema schema = writer.schema();
        int symbol = schema.dimension("symbol");
        int venue = schema.dimension("venue");
        int price = schema.input("price");
        int size = schema.input("size");
        int[] symbols = IntStream.range(0, SYMBOLS)
                .map(rank -> writer.memberId(symbol, symbol(rank)))
                .toArray();
        int[] venues = VENUES.chars()
                .map(letter -> writer.memberId(venue, Character.toString(letter)))
                .toArray();
        // A symbol's share of the trades falls with its rank, so its steps grow to give each a like range for the day.
        double step = 0.1 / Math.sqrt(trades);
        Appender appender = writer.appender();
        for (; sent < count; sent++) {
            int rank = nextRank(SYMBOLS);
            cents[rank] *= 1 + (random.nextDouble() - 0.5) * step * Math.sqrt(rank + 1);
            double fromMidday = 2.0 * sent / trades - 1;
            int shares = 100 * (1 + random.nextInt(3 + (int) (12 * fromMidday * fromMidday)));
            volume += shares;
            appender.at(OPEN_NANOS + LENGTH_NANOS / trades * sent)
                    .member(symbol, symbols[rank])
                    .member(venue, venues[nextRank(venues.length)])
                    .value(price, Math.round(cents[rank]))
                    .value(size, shares)
                    .append();
        }
    }

    /** Nearly by Zipf's law. */
    private int nextRank(int count) {
        return (int) Math.exp(random.nextDouble() * Math.log(count + 1)) - 1;
    }

    /** The shares of all the trades sent. */
    public long volume() {
        return volume;
    }
}
