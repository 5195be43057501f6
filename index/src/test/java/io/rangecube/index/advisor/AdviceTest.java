package io.rangecube.index.advisor;

import static java.nio.file.StandardOpenOption.APPEND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rangecube.Advice;
import io.rangecube.Cube;
import io.rangecube.Cuboid;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.QueryLog;
import io.rangecube.Schema;
import io.rangecube.index.fixture.BareWriter;
import io.rangecube.index.fixture.Points;
import io.rangecube.index.fixture.Questioner;
import io.rangecube.index.log.LogWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AdviceTest {
    private static final Schema SCHEMA = Points.schema(0, 300, 200, 100)
            .measure("total", "sum(v)")
            .measure("top", "max(v)")
            .build();

    private final SplittableRandom random = new SplittableRandom(1);

    @TempDir
    Path directory;

    private Path logFile() {
        return directory.resolve("queries.log");
    }

    private Path cubeFolder() {
        return directory.resolve("cube");
    }

    private Points points(int count) {
        Points points = new Points(cubeFolder(), SCHEMA, IndexPlan.of(SCHEMA, Layout.SPARSE, 1));
        points.load(count, this::row);
        return points;
    }

    private long[] row() {
        return new long[] {random.nextInt(300), random.nextInt(200), random.nextInt(100), random.nextInt(-100, 1000)};
    }

    /** Mostly the first two dimensions. Checks each answer, and returns the reads. */
    private static long runWorkload(Cube cube, Points points) {
        SplittableRandom boxes = new SplittableRandom(2);
        long reads = 0;
        for (int i = 0; i < 50; i++) {
            Query query = cube.query().prepare();
            long[] values =
                    points.select(query, i % 25 == 0 ? Points.box(boxes, 300, 200, 100) : Points.box(boxes, 300, 200));
            assertThat(query.run().asLong(0)).isEqualTo(Arrays.stream(values).sum());
            reads += query.explain().actualReads();
        }
        return reads;
    }

    @Test
    void theAdviceForALogFitsItsBudgetAndIsBuiltWhileAReaderCarriesOn() {
        try (Points points = points(50_000);
                Cube cube = Cube.open(cubeFolder())) {
            long before;
            try (QueryLog log = QueryLog.open(logFile())) {
                cube.record(log);
                before = runWorkload(cube, points);
            }

            Advice advice = Advice.of(cube, logFile(), 5_000_000);
            Query query = cube.query().prepare();
            long total = Arrays.stream(points.select(query, 10, 250, 20, 150)).sum();
            CompletableFuture<Void> reindex = CompletableFuture.runAsync(() -> points.writer.reindex(advice.plan()));
            while (!reindex.isDone()) {
                assertThat(query.run().asLong(0)).isEqualTo(total);
            }
            reindex.join();

            assertThat(cube.info().plan()).isEqualTo(advice.plan());
            assertThat(cube.info().usedBytes())
                    .isLessThan(5_000_000)
                    .isCloseTo(advice.predictedBytes(), withinPercentage(1));
            assertThat(query.explain().cuboid().dimensions()).containsExactly("d0", "d1");
            assertThat(advice.gain()).isGreaterThan(5);
            assertThat(runWorkload(cube, points)).isLessThan(before / 5);
            points.append(100, this::row);
            runWorkload(cube, points);
            assertThat(cube.verify()).isEmpty();
        }
    }

    @Test
    void aTradingCubeThatIsQueriedByVenueGetsARollUpForIt() {
        Schema schema = Questioner.schema(ZoneOffset.UTC, 2, 0).build();
        try (BareWriter writer = new BareWriter(cubeFolder(), schema);
                Cube cube = Cube.open(cubeFolder())) {
            writer.load(() -> {
                for (int i = 0; i < 50_000; i++) {
                    writer.at(TimeUnit.MILLISECONDS.toNanos(i * 100L))
                            .member(1, "S" + random.nextInt(50))
                            .member(2, "V" + random.nextInt(4))
                            .value(0, random.nextInt(10_000, 11_000))
                            .value(1, random.nextInt(1, 1000))
                            .append();
                }
            });
            Query query = cube.query("vwap")
                    .where("venue", "V1")
                    .prepare()
                    .between(TimeUnit.SECONDS.toNanos(100), TimeUnit.SECONDS.toNanos(4000));
            try (QueryLog log = QueryLog.open(logFile())) {
                cube.record(log);
                query.run();
            }

            Advice advice = Advice.of(cube, logFile(), 100_000_000);
            writer.reindex(advice.plan());

            assertThat(advice.plan().cuboids())
                    .extracting(Cuboid::dimensions)
                    .anyMatch(kept -> kept.equals(List.of("time", "venue")));
            assertThat(query.explain().actualReads()).isLessThan(10);
            assertThat(advice.plan().cuboids()).extracting(Cuboid::layout).containsOnly(Layout.TIMELINE);
            assertThat(cube.info().usedBytes()).isCloseTo(advice.predictedBytes(), withinPercentage(1));
        }
    }

    @ParameterizedTest
    @CsvSource({"300, 1, false", "300, 1000000000, true", "5, 100, false"})
    void thePredictedSizeIsTrueOfALiveCubeWhateverItsValues(int symbols, int priceRange, boolean keepsEvents) {
        Schema.Builder builder = Schema.builder()
                .time(Duration.ofSeconds(1), ZoneOffset.UTC)
                .category("venue")
                .category("symbol")
                .decimal("price", 2)
                .decimal("size", 0)
                .ohlcv("price", "size");
        Schema schema = (keepsEvents ? builder.keepEvents() : builder).build();
        IndexPlan baseOnly = new IndexPlan(IndexPlan.of(schema).cuboids().subList(0, 1));
        try (BareWriter writer = new BareWriter(cubeFolder(), schema, baseOnly);
                Cube cube = Cube.open(cubeFolder());
                QueryLog log = QueryLog.open(logFile())) {

            for (int i = 0; i < 30_000; i++) {
                writer.at(TimeUnit.MILLISECONDS.toNanos(i * 20L))
                        .member(1, "V" + random.nextInt(8))
                        .member(2, "S" + random.nextInt(1 + random.nextInt(symbols)))
                        .value(0, 1 + random.nextInt(priceRange))
                        .value(1, 100)
                        .append();
            }
            writer.flush();
            cube.record(log);
            cube.query("vwap")
                    .where("symbol", "S1")
                    .prepare()
                    .between(0, TimeUnit.MINUTES.toNanos(3))
                    .run();
            log.flush();
            // The second time, the roll-up and its slices are there already.
            for (int time = 0; time < 2; time++) {
                Advice advice = Advice.of(cube, logFile(), 100_000_000);
                writer.reindex(advice.plan());
                assertThat(advice.plan().cuboids()).hasSize(2);
                assertThat(cube.info().usedBytes()).isCloseTo(advice.predictedBytes(), withinPercentage(1));
            }
        }
    }

    @Test
    @Tag("large")
    void adviceForEveryKindOfQueryOnManyDimensionsCanBeBuiltAndChangesNoAnswer() {
        long[] extents = {40, 3, 1000, 7, 1, 25, 1_000_000, 12};
        Schema schema = Points.schema(0, extents)
                .measure("total", "sum(v)")
                .measure("top", "max(v)")
                .build();
        try (Points points = new Points(cubeFolder(), schema, IndexPlan.of(schema));
                Cube cube = Cube.open(cubeFolder())) {
            points.load(
                    3000,
                    () -> LongStream.concat(Arrays.stream(extents), LongStream.of(100))
                            .map(random::nextLong)
                            .toArray());
            List<Query> queries = new ArrayList<>();
            for (int i = 0; i < 300; i++) {
                Query query = cube.query(i % 3 == 0 ? new String[] {"total", "top"} : new String[] {"total"})
                        .prepare();
                long[] box = Points.box(random, extents);
                random.ints(i % 4, 0, extents.length).forEach(d -> query.range(d, box[2 * d], box[2 * d + 1]));
                queries.add(query);
            }
            List<Long> answers;
            try (QueryLog log = QueryLog.open(logFile())) {
                cube.record(log);
                answers = queries.stream().map(query -> query.run().asLong(0)).toList();
            }

            Advice advice = Advice.of(cube, logFile(), 3_000_000);
            points.writer.reindex(advice.plan());

            assertThat(advice.gain()).isGreaterThan(2);
            assertThat(cube.info().usedBytes())
                    .isLessThan(3_000_000)
                    .isCloseTo(advice.predictedBytes(), withinPercentage(1));
            assertThat(queries.stream().map(query -> query.run().asLong(0)).toList())
                    .isEqualTo(answers);
            assertThat(cube.verify()).isEmpty();
        }
    }

    @Test
    void logsAddUpAcrossOpeningsAndKeepCubesApart() {
        Schema other = Points.schema(0, 10).measure("total", "sum(v)").build();
        try (Points points = points(100);
                Cube cube = Cube.open(cubeFolder())) {
            try (QueryLog log = QueryLog.open(logFile())) {
                ((LogWriter) log).add(other, new long[] {5}, 1, true, false);
            }
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> Advice.of(cube, logFile(), 1 << 20))
                    .withMessageContaining("other dimensions");
            for (int opening = 0; opening < 2; opening++) {
                try (QueryLog log = QueryLog.open(logFile())) {
                    cube.record(log);
                    cube.query().prepare().run();
                }
            }
            cube.query().prepare().run();

            Advice advice = Advice.of(cube, logFile(), 1 << 20);
            assertThat(advice.queries()).isEqualTo(2);
            points.writer.reindex(advice.plan());
            assertThat(cube.query().prepare().explain().cuboid().dimensions()).isEmpty();
            assertThat(cube.verify()).isEmpty();
        }
    }

    @Test
    void aBadLogOrBudgetIsRefusedWithItsCause() throws IOException {
        Path trades = Files.writeString(directory.resolve("trades.csv"), "a,b\n");
        assertThatIllegalArgumentException()
                .isThrownBy(() -> QueryLog.open(trades))
                .withMessageContaining("not a query log");
        assertThat(trades).hasContent("a,b\n");
        try (Points _ = points(1000);
                Cube cube = Cube.open(cubeFolder());
                QueryLog log = QueryLog.open(logFile())) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> Advice.of(cube, logFile(), 1 << 20))
                    .withMessageContaining("holds no queries");

            ((LogWriter) log).add(SCHEMA, new long[] {Long.MAX_VALUE, 1, 0}, Long.MAX_VALUE, true, true);
            log.flush();
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> Advice.of(cube, logFile(), 1000))
                    .withMessageContaining("the cells alone need");

            Files.writeString(logFile(), "1 2 thr", APPEND);
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> Advice.of(cube, logFile(), 1 << 20))
                    .withMessageContainingAll("line 3", "delete that line");
            Files.write(logFile(), Files.readAllLines(logFile()).subList(0, 2));
            assertThat(Advice.of(cube, logFile(), 1 << 20).plan().cuboids()).isNotEmpty();
        }
    }
}
