package io.rangecube.bench.paper;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.Schema;
import io.rangecube.bench.baseline.FenwickTree;
import io.rangecube.bench.baseline.RangeSum;
import io.rangecube.bench.baseline.Scan;
import io.rangecube.bench.baseline.TreeSum;
import io.rangecube.bench.harness.Chart;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Query time, ingest rate and size of a dense cube with one sum, against its block size and its dimensions. A fifth of
 * the cells are non-empty, which the paper calls typical. Boxes and live events are uniformly random.
 */
final class Sweeps {
    private static final String ENGINE = "rangecube";
    private static final int TREE_FAN_OUT = 4;

    private final Run run;
    private final String name;
    private final String xLabel;
    private final int dimensions;
    private final int side;
    private final long[] extents;
    private final long[] cells;
    private final long[] lo;
    private final long[] hi;

    private Sweeps(Run run, String xLabel, int dimensions) {
        this.run = run;
        this.xLabel = xLabel;
        this.dimensions = dimensions;
        name = run.name();
        side = (int) Math.round(Math.pow(run.size(1 << 22, 1 << 18), 1.0 / dimensions));
        extents = LongStream.generate(() -> side).limit(dimensions).toArray();
        cells = LongStream.rangeClosed(1, (long) Math.pow(side, dimensions))
                .map(Draws::of)
                .map(draw -> Draws.below(draw, 0, 32, 5) == 0 ? 1 + Draws.below(draw, 32, 32, 1000) : 0)
                .toArray();
        lo = new long[dimensions];
        hi = new long[dimensions];
    }

    static void overBlockSize(Run run) throws Exception {
        Sweeps sweep = new Sweeps(run, "block size", 2);
        int[] sizes = run.quick() ? new int[] {1, 16} : new int[] {1, 2, 4, 8, 16, 64};
        sweep.baseline("scan", new Scan(sweep.cells, sweep.extents), sizes);
        sweep.baseline("Fenwick tree", new FenwickTree(sweep.cells, sweep.extents), sizes);
        for (int size : sizes) {
            sweep.engine(size, size);
            if (size > 1) {
                sweep.baseline("tree sum", new TreeSum(size, sweep.cells, sweep.extents), size);
            }
        }
    }

    static void overDimensions(Run run) throws Exception {
        for (int dimensions : run.quick() ? List.of(1, 6) : List.of(1, 2, 3, 4, 5, 6)) {
            Sweeps sweep = new Sweeps(run, "dimensions", dimensions);
            sweep.engine(1, dimensions);
            sweep.baseline("scan", new Scan(sweep.cells, sweep.extents), dimensions);
            sweep.baseline("Fenwick tree", new FenwickTree(sweep.cells, sweep.extents), dimensions);
            sweep.baseline("tree sum", new TreeSum(TREE_FAN_OUT, sweep.cells, sweep.extents), dimensions);
        }
    }

    private Chart chart(String what, String title, String unit) {
        return new Chart(name + "-" + what, title + " against " + xLabel, xLabel, unit);
    }

    private void baseline(String series, RangeSum sums, int... xs) {
        time(series, drawn(sums), xs);
    }

    private void time(String series, LongUnaryOperator operation, int... xs) {
        Timing.requireAgreement(series, 50, 0, drawn(new Scan(cells, extents)), operation);
        double nanos = Timing.latencyNanos(run, operation);
        Arrays.stream(xs).forEach(x -> run.point(chart("query", "Range sum", "ns a query"), series, x, nanos));
    }

    private LongUnaryOperator drawn(RangeSum sums) {
        return draw -> {
            select(draw);
            return sums.sum(lo, hi);
        };
    }

    private void select(long draw) {
        for (int d = 0; d < dimensions; d++) {
            long bits = Draws.of(draw + d);
            int a = Draws.below(bits, 0, 32, side);
            int b = Draws.below(bits, 32, 32, side);
            lo[d] = Math.min(a, b);
            hi[d] = Math.max(a, b) + 1L;
        }
    }

    private void engine(int blockSize, int x) {
        Schema.Builder builder = Schema.builder().decimal("v", 0).measure("total", "sum(v)");
        IntStream.range(0, dimensions).forEach(d -> builder.range("d" + d, 0, side - 1));
        Schema schema = builder.build();
        Path path = run.scratch("sweep.cube");
        try (CubeWriter writer = CubeWriter.create(
                        path, schema, IndexPlan.of(schema, Layout.DENSE, blockSize), WriterOptions.defaults());
                Cube cube = Cube.open(path)) {
            try (BulkLoad load = writer.bulkLoad()) {
                IntStream.range(0, cells.length)
                        .filter(i -> cells[i] != 0)
                        .forEach(i -> at(load, i).value(0, cells[i]).add());
                load.commit();
            }
            run.point(
                    chart("size", "Size", "bytes a cell"),
                    ENGINE,
                    x,
                    (double) cube.info().usedBytes() / cells.length);
            Query query = cube.query().prepare();
            time(
                    ENGINE,
                    draw -> {
                        select(draw);
                        for (int d = 0; d < dimensions; d++) {
                            query.range(d, lo[d], hi[d] - 1);
                        }
                        return query.run().asLong(0);
                    },
                    x);
            ingestRate(writer);
            run.point(chart("ingest", "Live ingest", "events/s"), ENGINE, x, ingestRate(writer));
        }
    }

    /** Appends for a round, then waits until all is visible. */
    private double ingestRate(CubeWriter writer) {
        Appender appender = writer.appender();
        long start = System.nanoTime();
        long events = 0;
        while (events % 1024 != 0 || System.nanoTime() - start < run.round().toNanos()) {
            at(appender, Draws.below(Draws.of(++events), 0, 32, cells.length))
                    .value(0, 1)
                    .append();
        }
        writer.flush();
        return (double) events * 1e9 / (double) (System.nanoTime() - start);
    }

    private <B extends EventBuilder<B>> B at(B event, int cell) {
        for (int d = dimensions - 1, rest = cell; d >= 0; d--, rest /= side) {
            event.position(d, rest % side);
        }
        return event;
    }
}
