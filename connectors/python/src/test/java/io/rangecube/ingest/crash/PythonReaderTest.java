package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.WriterOptions;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The Python package follows the format page and shares no code with the engine, so agreement proves the page. */
@Timeout(300)
class PythonReaderTest {
    private static final Instant START = Instant.parse("2024-03-08T05:00:00Z");
    private static final List<String> SUMS = List.of("rows", "volume", "notional", "odd", "tiny");

    @TempDir
    Path directory;

    private Child python() {
        return python(
                "--",
                Path.of(System.getProperty("rangecube.root"), "connectors/python/tests/ask.py")
                        .toString());
    }

    private Child python(String option, String program) {
        return new Child(
                List.of(System.getProperty("python", "python3"), "-Bu", option, program, directory.toString()));
    }

    private static Schema.Builder builder(boolean events) {
        return events ? Schema.builder().keepEvents() : Schema.builder().aggregatesOnly();
    }

    private static String ask(Child python, String query) throws IOException, InterruptedException {
        python.tell(query);
        return python.next();
    }

    @ParameterizedTest(name = "{0}, blocks of {1}, buckets of {2}, events {3}")
    @CsvSource({
        "TIMELINE, 1, PT1S, false",
        "TIMELINE, 1, PT2M, false",
        "TIMELINE, 1, PT1S, true",
        "TIMELINE, 1, PT2M, true",
        "DENSE, 1, PT1S, false",
        "DENSE, 3, P1D, false",
        "DENSE, 3, P1D, true",
        "SPARSE, 1, PT1S, false",
        "SPARSE, 2, PT2M, false"
    })
    void rangeSumsAgreeWithJava(Layout layout, int blockSize, Duration bucket, boolean events)
            throws IOException, InterruptedException {
        ZoneId zone = ZoneId.of("America/New_York");
        Schema schema = builder(events)
                .time(bucket, zone)
                .category("symbol")
                .range("level", -3, 12)
                .range("rate", new BigDecimal("0.25"), BigDecimal.ZERO, BigDecimal.ONE)
                .decimal("price", 4)
                .decimal("lot size", 0)
                .measure("parity", "xor(price)")
                .measure("open", "first(price)")
                .measure("vwap", "wavg(price, \"Lot Size\")")
                .measure("growth", "product(price)")
                .measure("mean", "avg(price)")
                .measure("risk", "stddev(price / 10)")
                .measure("link", "corr(price + 1, 2 * \"lot size\")")
                .measure("high", "max(price)")
                .measure("rows", "count(*)")
                .measure("volume", "sum(\"lot size\")")
                .measure("notional", "sum(\"lot size\" * price)")
                .measure("odd", "sum(-(price - 1.5e1) * 2 / 100 + price)")
                .measure("tiny", "sum(price * price)")
                .wide("vwap")
                .build();
        Function<Integer, Instant> edge = n ->
                bucket.toDays() > 0 ? START.atZone(zone).plusDays(n).toInstant() : START.plus(bucket.multipliedBy(n));
        SplittableRandom random = new SplittableRandom(blockSize);
        // With events, half of all times and bounds lie inside a bucket.
        Function<Integer, Instant> start =
                n -> edge.apply(n).plusMillis(events && random.nextBoolean() ? random.nextInt(1_000) : 0);
        int buckets = layout == Layout.TIMELINE ? 8000 : 80;
        try (CubeWriter writer =
                        CubeWriter.create(directory, schema, IndexPlan.of(schema, layout, blockSize), Feed.options());
                Cube cube = Cube.open(directory);
                Child python = python()) {
            assertThat(ask(python, "rows")).isEqualTo("0");
            try (BulkLoad load = writer.bulkLoad()) {
                // Few buckets and symbols, so that the sparse layout finds dense regions.
                for (int row = 0; row < 6000; row++) {
                    fill(load, start.apply(random.nextInt(20)), random.nextInt(2), random)
                            .add();
                }
                load.commit();
            }
            Appender appender = writer.appender();
            for (int round = 0; round < 40; round++) {
                for (int row = 0; row < 30; row++) {
                    fill(appender, start.apply(random.nextInt(buckets)), random.nextInt(1 + random.nextInt(80)), random)
                            .append();
                }
                writer.flush();
                QueryBuilder query = cube.query(SUMS.toArray(String[]::new));
                String words = String.join(",", SUMS) + restrict(query, start, buckets, random);
                Row row = query.prepare().run();
                String expected = IntStream.range(0, SUMS.size())
                        .mapToObj(m -> row.asDecimal(m).toPlainString())
                        .collect(Collectors.joining(" "));
                assertThat(ask(python, words)).as(words).isEqualTo(expected);
            }
        }
    }

    private static <B extends EventBuilder<B>> B fill(B event, Instant time, int symbol, SplittableRandom random) {
        return event.at(time.toEpochMilli() * 1_000_000)
                .member(1, "S" + symbol)
                .position(2, random.nextInt(-3, 13))
                .position(3, random.nextInt(101), 2)
                .value(0, random.nextLong(-1L << 30, 1L << 32))
                .value(1, random.nextInt(1000));
    }

    /** Adds random conditions to a query, and returns them in the words of ask.py. */
    private static String restrict(
            QueryBuilder query, Function<Integer, Instant> start, int buckets, SplittableRandom random) {
        StringBuilder words = new StringBuilder();
        if (random.nextInt(4) > 0) {
            int from = random.nextInt(random.nextBoolean() ? 20 : buckets);
            Instant end = start.apply(from + 1 + random.nextInt(buckets));
            Instant first = start.apply(from);
            query.from(first).to(end);
            words.append(" time=").append(first).append("..").append(end);
        }
        if (random.nextInt(4) > 0) {
            String symbol = "S" + random.nextInt(random.nextBoolean() ? 2 : 80);
            query.where("symbol", symbol);
            words.append(" symbol=").append(symbol);
        }
        if (random.nextBoolean()) {
            int low = random.nextInt(-3, 9);
            query.where(
                    "level",
                    IntStream.range(low, low + 4).mapToObj(Integer::toString).toArray(String[]::new));
            words.append(" level=").append(low).append("..").append(low + 3);
        }
        if (random.nextInt(3) == 0) {
            query.where("rate", "0.25", "0.5");
            words.append(" rate=0.25..0.5");
        }
        return words.toString();
    }

    @ParameterizedTest(name = "{0} columns")
    @ValueSource(ints = {255, 256})
    void arraysOnEitherSideOfTheLimitForLargePagesAreRead(int columns) throws IOException, InterruptedException {
        Schema schema = Schema.builder()
                .range("x", 0, 511)
                .range("y", 1, columns)
                .decimal("n", 0)
                .measure("total", "sum(n)")
                .build();
        try (CubeWriter writer =
                        CubeWriter.create(directory, schema, IndexPlan.of(schema, Layout.DENSE, 1), Feed.options());
                BulkLoad load = writer.bulkLoad()) {
            IntStream.rangeClosed(1, columns)
                    .forEach(y -> load.position(0, 2L * y - 1)
                            .position(1, y)
                            .value(0, y)
                            .add());
            load.commit();
        }
        try (Child python = python()) {
            assertThat(ask(python, "total x=21..400 y=5..250"))
                    .isEqualTo(Integer.toString(IntStream.rangeClosed(11, 200).sum()));
        }
    }

    @ParameterizedTest(name = "events {0}")
    @ValueSource(booleans = {false, true})
    void underFullSpeedIngestEveryAnswerIsFromOneState(boolean events) throws IOException, InterruptedException {
        Schema schema = builder(events)
                .time(Duration.ofSeconds(1), ZoneOffset.UTC)
                .category("symbol")
                .range("side", 0, 1)
                .decimal("n", 0)
                .measure("rows", "count()")
                .measure("total", "sum(n)")
                .build();
        CubeWriter.create(directory, schema).close();
        try (Child python = python()) {
            assertThat(ask(python, "rows,total")).isEqualTo("0 0");
            AtomicBoolean stop = new AtomicBoolean();
            try (CubeWriter writer =
                    CubeWriter.open(directory, WriterOptions.defaults().withRingSize(256))) {
                Appender appender = writer.appender();
                CompletableFuture<Void> writing = CompletableFuture.runAsync(() -> {
                    for (long n = 0; !stop.get(); n++) {
                        appender.at(n * 1_000_000)
                                .member(1, "S" + n % 100)
                                .position(2, 0)
                                .value(0, n)
                                .append();
                    }
                });
                try {
                    // Either condition makes it visit every series.
                    String everySeries = events ? "time=1969-12-31T00:00:00.5Z..2200-01-01T00:00Z" : "side=0";
                    for (long last = 0, states = 0; states < 40; ) {
                        String[] answer = ask(python, states % 2 == 0 ? "rows,total " + everySeries : "rows,total")
                                .split(" ", -1);
                        long rows = Long.parseLong(answer[0]);
                        assertThat(rows).isGreaterThanOrEqualTo(last);
                        assertThat(Long.parseLong(answer[1])).isEqualTo(rows * (rows - 1) / 2);
                        states += rows > Math.max(last, 50_000) ? 1 : 0;
                        last = rows;
                    }
                } finally {
                    stop.set(true);
                    writing.join();
                }
            }
        }
    }

    @Test
    void aReadThatIsOvertakenThriceIsThenPinned() throws IOException, InterruptedException {
        String program = """
                import sys
                from rangecube.store import Store
                store = Store(sys.argv[1])
                def slow(root):
                    before = store.longs(root, -1, 12)
                    input("reading\\n")
                    return store.longs(root, -1, 12) == before
                print("unchanged:", store.read(slow))
                """;
        try (CubeWriter writer = Feed.create(directory, Layout.TIMELINE, SimulatedDisk.UNSYNCED);
                Child python = python("-c", program)) {
            Feed feed = new Feed(writer, directory, Layout.TIMELINE);
            for (int attempt = 0; attempt < 4; attempt++) {
                assertThat(python.next()).isEqualTo("reading");
                feed.advance(Feed.CYCLE);
                writer.flush();
                python.tell("go on");
            }
            assertThat(python.next()).isEqualTo("unchanged: True");
        }
    }

    @Test
    void itReadsFormatOneAndFollowsAnUpgrade() throws IOException, InterruptedException {
        UpgradeTest.unpack("timeline", directory);
        String question = "volume symbol=AAA level=2..7 time=2026-03-02T14:30:07Z..2026-03-02T14:32:00Z";
        try (Cube cube = Cube.open(directory);
                Child python = python()) {
            Row row = cube.query("volume")
                    .where("symbol", "AAA")
                    .where("level", "2", "3", "4", "5", "6", "7")
                    .from(Instant.parse("2026-03-02T14:30:07Z"))
                    .to(Instant.parse("2026-03-02T14:32:00Z"))
                    .prepare()
                    .run();
            assertThat(ask(python, question))
                    .isEqualTo(Long.toString(row.asLong(0)))
                    .isNotEqualTo("0");
            CubeWriter.open(directory).close();
            assertThat(ask(python, question)).isEqualTo(Long.toString(row.asLong(0)));
        }
    }

    @Test
    void aWriterThatHasLostItsLocksIsStillSeen() throws IOException, InterruptedException {
        try (CubeWriter writer = Feed.create(directory, Layout.TIMELINE, SimulatedDisk.UNSYNCED)) {
            new Feed(writer, directory, Layout.TIMELINE).advance(10);
            writer.flush();
            assertThat(Files.readAllBytes(directory.resolve("live"))).isNotEmpty();
            try (Child python = python()) {
                assertThat(ask(python, "rows")).isEqualTo("10");
            }
        }
    }

    @Test
    void aCubeThatAwaitsRecoveryIsRefused() throws IOException, InterruptedException {
        try (Child victim =
                Child.writer(List.of(), Victim.class, directory, Feed.Kind.EVENTS, Victim.Moment.INGEST, 1)) {
            victim.await("now");
        }
        try (Child python = python()) {
            assertThat(python.next()).contains("awaits recovery");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"live", "data"})
    void aReaderWhoseFileWasReplacedFails(String file) throws IOException, InterruptedException {
        Market.open(directory, SimulatedDisk.UNSYNCED).close();
        try (Child python = python()) {
            assertThat(ask(python, "trades")).isEqualTo("0");
            if (file.equals("live")) {
                Files.delete(directory.resolve("live"));
            } else {
                SimulatedDisk.empty(directory);
            }
            try (CubeWriter writer = Market.open(directory, SimulatedDisk.UNSYNCED)) {
                new Market(writer).advance(10);
            }
            Thread.sleep(file.equals("live") ? 0 : 500);
            assertThat(ask(python, "trades")).contains(file + " file was replaced");
        }
    }
}
