package io.rangecube.examples;

import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.util.concurrent.TimeUnit;

/** Embeds the writer in a feed handler. Run with a cube's directory and a number of generated trades. */
public final class FeedHandler implements AutoCloseable {
    static final Schema SCHEMA = Schema.builder()
            .time(Duration.ofSeconds(1), ZoneId.of("America/New_York"))
            .category("symbol")
            .category("venue")
            .decimal("price", 4)
            .decimal("size", 0)
            .ohlcv("price", "size")
            .build();

    // Names are resolved once, outside the hot path.
    private static final int SYMBOL = SCHEMA.dimension("symbol");
    private static final int VENUE = SCHEMA.dimension("venue");
    private static final int PRICE = SCHEMA.input("price");
    private static final int SIZE = SCHEMA.input("size");

    private static final int ROUND_LOT = 100;

    private final CubeWriter writer;
    private final Appender trades;

    FeedHandler(Path cube) {
        writer = CubeWriter.openOrCreate(cube, SCHEMA, WriterOptions.defaults().withSingleProducer(true));
        trades = writer.appender();
    }

    /** The feed's callback. The price is in units of 0.0001. It allocates nothing. */
    void onTrade(long epochNanos, CharSequence symbol, CharSequence venue, long price, long size) {
        trades.at(epochNanos)
                .member(SYMBOL, symbol)
                .member(VENUE, venue)
                .value(PRICE, price)
                .value(SIZE, size);
        if (size < ROUND_LOT) {
            trades.volumeOnly();
        }
        trades.append();
    }

    /** Makes every trade durable. */
    @Override
    public void close() {
        writer.close();
    }

    public static void main(String[] args) {
        String[] symbols = {"AAA", "BBB", "CCC"};
        long open =
                TimeUnit.SECONDS.toNanos(Instant.parse("2026-03-02T14:30:00Z").getEpochSecond());
        int count = Integer.parseInt(args[1]);
        try (FeedHandler handler = new FeedHandler(Path.of(args[0]))) {
            for (int i = 0; i < count; i++) {
                long time = open + TimeUnit.MILLISECONDS.toNanos(10L * i);
                handler.onTrade(time, symbols[i % 3], i % 2 == 0 ? "X" : "Y", 1_000_000 + i % 500, 50 + i % 4 * 50);
            }
        }
        System.out.println("wrote " + count + " generated trades");
    }
}
