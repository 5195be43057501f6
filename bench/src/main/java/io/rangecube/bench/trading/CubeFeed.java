package io.rangecube.bench.trading;

import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Run;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;

/** Streams trades into a new cube through the live pipeline, with the default indexes and the journal on. */
public final class CubeFeed implements Feed {
    public static final Schema SCHEMA = Workload.schema(Duration.ofSeconds(1));
    public static final int SYMBOL = SCHEMA.dimension("symbol");
    public static final int VENUE = SCHEMA.dimension("venue");

    private static final int PRICE = SCHEMA.input("price");
    private static final int SIZE = SCHEMA.input("size");

    private final CubeWriter writer;
    private final Appender appender;

    private final int[] symbols;
    private final int[] venues;

    public CubeFeed(Path directory, Workload workload, Schema schema, WriterOptions options) {
        writer = CubeWriter.create(directory, schema, IndexPlan.of(schema), options);
        appender = writer.appender();

        symbols = Arrays.stream(workload.symbolNames())
                .mapToInt(name -> writer.memberId(SYMBOL, name))
                .toArray();
        venues = Arrays.stream(workload.venueNames())
                .mapToInt(name -> writer.memberId(VENUE, name))
                .toArray();
    }

    /** A feed with one-second buckets and default options. */
    public CubeFeed(Path directory, Workload workload) {
        this(directory, workload, SCHEMA, WriterOptions.defaults());
    }

    /** The cube of a case's workload, as live ingest leaves it. */
    public static Path cube(Run run) {
        Workload workload = Workload.of(run);
        return run.cube(workload.file("cube"), path -> fill(path, workload));
    }

    /** Makes a cube of all of a workload, and returns its path. */
    public static Path fill(Path path, Workload workload) {
        try (CubeFeed feed = new CubeFeed(path, workload)) {
            feed.send(new Trades(workload, false), workload.trades());
        }
        return path;
    }

    @Override
    public void append(long micros, int symbol, int venue, int price, int size) {
        set(micros, symbol, venue, price, size).append();
    }

    /** The appender, with a trade's fields set. */
    Appender set(long micros, int symbol, int venue, int price, int size) {
        return appender.at(micros * 1_000)
                .member(SYMBOL, symbols[symbol])
                .member(VENUE, venues[venue])
                .value(PRICE, price)
                .value(SIZE, size);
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
