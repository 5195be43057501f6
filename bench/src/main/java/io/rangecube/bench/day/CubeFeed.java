package io.rangecube.bench.day;

import io.rangecube.IndexPlan;
import io.rangecube.bench.harness.Run;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WaitStrategy;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;

/** Streams trades into a new cube through the live pipeline: one producer, the default indexes, the journal on. */
public final class CubeFeed implements Feed {
    public static final int SYMBOL = Day.SCHEMA.dimension("symbol");

    private static final int VENUE = Day.SCHEMA.dimension("venue");
    private static final int PRICE = Day.SCHEMA.input("price");
    private static final int SIZE = Day.SCHEMA.input("size");

    private final CubeWriter writer;
    private final Appender appender;
    private final boolean byName;
    private final int[] symbols;
    private final int[] venues;

    /** With {@code byName}, each trade gives its symbol and venue as text, and otherwise as numbers resolved ahead. */
    public CubeFeed(Path directory, WaitStrategy idling, boolean byName) {
        this.byName = byName;
        WriterOptions options =
                WriterOptions.defaults().withSingleProducer(true).withWaitStrategy(idling);
        writer = CubeWriter.create(directory, Day.SCHEMA, IndexPlan.of(Day.SCHEMA), options);
        appender = writer.appender();
        symbols = Day.SYMBOLS.stream()
                .mapToInt(name -> writer.memberId(SYMBOL, name))
                .toArray();
        venues = Day.VENUES.stream()
                .mapToInt(name -> writer.memberId(VENUE, name))
                .toArray();
    }

    /** A feed with the default wait strategy and resolved names. */
    public CubeFeed(Path directory) {
        this(directory, WaitStrategy.BLOCKING, false);
    }

    /** The day's cube, as live ingest leaves it. */
    public static Path cube(Run run) {
        return run.cube("day.cube", path -> {
            Day day = Day.of(run);
            try (CubeFeed feed = new CubeFeed(path)) {
                feed.send(new Trades(day, false), day.trades());
            }
        });
    }

    @Override
    public void append(Trades trade) {
        appender.at(trade.micros() * 1_000);
        if (byName) {
            appender.member(SYMBOL, Day.SYMBOLS.get(trade.symbol())).member(VENUE, Day.VENUES.get(trade.venue()));
        } else {
            appender.member(SYMBOL, symbols[trade.symbol()]).member(VENUE, venues[trade.venue()]);
        }
        appender.value(PRICE, trade.price()).value(SIZE, trade.size()).append();
    }

    @Override
    public void flush() {
        writer.flush();
    }

    @Override
    public void close() {
        writer.close();
    }
}
