package io.rangecube.bench.paper;

import io.rangecube.Advice;
import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.QueryLog;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import io.trino.tpch.Distributions;
import io.trino.tpch.LineItem;
import io.trino.tpch.LineItemGenerator;
import io.trino.tpch.TextPool;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Arrays;
import java.util.function.LongUnaryOperator;
import java.util.stream.LongStream;

/**
 * TPC-H's {@code lineitem} in five dimensions, under a skewed workload: one index with the smallest uniform block size
 * above 1, and then what the advisor builds in the space that it took.
 */
final class AdvisedLineItems {
    private static final long FIRST_DAY = LocalDate.of(1992, 1, 1).toEpochDay();
    private static final long[] LOWEST = {FIRST_DAY, 0, 1, 0, 1};
    private static final int[] EXTENTS = {2527, 11, 50, 9, 7};
    private static final Schema SCHEMA = Schema.builder()
            .range("shipdate", FIRST_DAY, FIRST_DAY + EXTENTS[0] - 1)
            .range("discount", 0, 10)
            .range("quantity", 1, 50)
            .range("tax", 0, 8)
            .range("linenumber", 1, 7)
            .decimal("price", 2)
            .measure("revenue", "sum(price)")
            .build();

    /** The dimensions that each kind of query has ranges on, as bits, and the running total of their shares in percent. */
    private static final int[] KINDS = {0b00111, 0b00001, 0b01001, 0b10100, 0b11111};

    private static final int[] SHARES = {50, 75, 90, 99, 100};
    private static final int LOGGED_QUERIES = 300;

    private AdvisedLineItems() {}

    static void run(Run run) throws Exception {
        Path path = run.scratch("lineitem.cube");
        Path logFile = run.scratch("queries.log");
        try (CubeWriter writer = CubeWriter.create(
                        path, SCHEMA, IndexPlan.of(SCHEMA, Layout.DENSE, 2), WriterOptions.defaults());
                Cube cube = Cube.open(path)) {
            load(writer, run.quick() ? 0.05 : 1);
            long budget = cube.info().usedBytes();
            long[] answers;
            try (Cube logged = Cube.open(path);
                    QueryLog log = QueryLog.open(logFile)) {
                logged.record(log);
                answers = answers(logged);
            }
            double uniform = run.figure(
                    "Advisor, query on one index with blocks of 2",
                    Timing.seconds(() -> answers(cube)) * 1e6 / LOGGED_QUERIES,
                    "µs");

            Advice advice = Advice.of(cube, logFile, budget);
            System.out.println("  " + advice);
            writer.reindex(advice.plan());
            if (!Arrays.equals(answers, answers(cube))) {
                throw new IllegalStateException("the advised plan gives other answers");
            }
            double advised = run.figure(
                    "Advisor, query on the advised plan",
                    Timing.medianSeconds(5, () -> answers(cube)) * 1e6 / LOGGED_QUERIES,
                    "µs");
            run.figure("Advisor, size of the uniform index", (double) budget / 1e6, "MB");
            run.atMost(
                    "Advisor: size of its plan over the uniform index's",
                    (double) cube.info().usedBytes() / (double) budget,
                    1);
            run.atLeast("Advisor: speed-up over one uniformly blocked index", uniform / advised, 5);
        }
    }

    private static void load(CubeWriter writer, double scale) {
        // Comments are not used, and the default pool of text for them takes seconds to make.
        TextPool text = new TextPool(1 << 16, Distributions.getDefaultDistributions());
        try (BulkLoad load = writer.bulkLoad()) {
            for (LineItem item :
                    new LineItemGenerator(scale, 1, 1, Distributions.getDefaultDistributions(), () -> text)) {
                load.position(0, item.shipDate())
                        .position(1, item.discountPercent())
                        .position(2, item.quantity())
                        .position(3, item.taxPercent())
                        .position(4, item.lineNumber())
                        .value(0, item.extendedPriceInCents())
                        .add();
            }
            load.commit();
        }
    }

    private static long[] answers(Cube cube) {
        return LongStream.rangeClosed(1, LOGGED_QUERIES)
                .map(Draws::of)
                .map(queries(cube))
                .toArray();
    }

    /** Each range lies between two random coordinates. */
    private static LongUnaryOperator queries(Cube cube) {
        Query[] queries =
                Arrays.stream(KINDS).mapToObj(_ -> cube.query().prepare()).toArray(Query[]::new);
        return draw -> {
            int kind = 0;
            while (Draws.below(draw, 0, 32, 100) >= SHARES[kind]) {
                kind++;
            }
            for (int rest = KINDS[kind]; rest != 0; rest &= rest - 1) {
                int d = Integer.numberOfTrailingZeros(rest);
                long bits = Draws.of(draw + d);
                int a = Draws.below(bits, 0, 32, EXTENTS[d]);
                int b = Draws.below(bits, 32, 32, EXTENTS[d]);
                queries[kind].range(d, LOWEST[d] + Math.min(a, b), LOWEST[d] + Math.max(a, b));
            }
            return queries[kind].run().asLong(0);
        };
    }
}
