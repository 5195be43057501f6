package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Tape;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.util.function.IntFunction;

/** Feeds so many trades to a new cube, and gives the seconds that this took and the bytes then in use. It runs on release 2 too. */
public final class CubeAttempt implements IntFunction<double[]> {
    static final int SECONDS = 0;
    static final int BYTES = 1;

    private final Tape tape;
    private final Schema schema;

    /** For the running case's workload, with all defaults. */
    public CubeAttempt() {
        this(new Tape(Workload.of(Run.current()), false), CubeFeed.SCHEMA);
    }

    CubeAttempt(Tape tape, Schema schema) {
        this.tape = tape;
        this.schema = schema;
    }

    @Override
    public double[] apply(int trades) {
        Path path = Run.current().scratch("ingest.cube");
        long nanos;
        try (CubeFeed feed = new CubeFeed(path, tape.workload(), schema, WriterOptions.defaults())) {
            long start = System.nanoTime();
            tape.play(feed, trades);
            nanos = System.nanoTime() - start;
        }
        try (Cube cube = Cube.open(path)) {
            IngestRate.requireTotals(tape.workload(), trades, cube);
            return new double[] {(double) nanos / 1e9, (double) cube.info().usedBytes()};
        }
    }

    double seconds(int trades) {
        return apply(trades)[SECONDS];
    }
}
