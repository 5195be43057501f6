package io.rangecube.ingest.analytics;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.Snapshot;
import io.rangecube.TimeStep;
import io.rangecube.index.fixture.Questioner;
import io.rangecube.index.fixture.WallClock;
import io.rangecube.index.schema.Schemas;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.analytics.PandasQuery.Choices;
import io.rangecube.ingest.analytics.PandasQuery.Kind;
import io.rangecube.ingest.analytics.Tape.Trade;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The Python package beside the Java reader, on random schemas, plans and queries. {@code .ci/python} runs it with {@code
 * -Dpython} set to an interpreter that has the package. {@code -Dseeds=N} tries more.
 */
@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PandasTest {
    private static final int SEEDS = Integer.getInteger("seeds", 100);

    private static final Schema TRADES = Questioner.schema(ZoneOffset.UTC, 0, 0).build();
    private static Process python;
    private static PrintWriter questions;
    private static BufferedReader answers;

    @TempDir
    Path folder;

    private record Answer(long version, List<String> rows) {}

    @BeforeAll
    static void start() throws IOException {
        Path program = Path.of(System.getProperty("rangecube.root"), "connectors/python/tests/serve.py");
        python = new ProcessBuilder(System.getProperty("python", "python3"), "-BXutf8", "-Werror", program.toString())
                .redirectErrorStream(true)
                .start();
        questions = new PrintWriter(python.outputWriter(UTF_8), true);
        answers = python.inputReader(UTF_8);
    }

    @AfterEach
    void forget() {
        questions.println("('forget', '')");
    }

    @AfterAll
    static void stop() throws InterruptedException {
        python.destroyForcibly().waitFor();
    }

    private static Answer ask(Object source, PandasQuery query) throws IOException {
        questions.println("('" + query.command() + "', '" + source + "', " + query + ")");
        String head = answers.readLine();
        assertThat(head).as("%s", query).matches("\\d+ \\d+");
        String[] numbers = head.split(" ", -1);
        List<String> rows = new ArrayList<>();
        while (rows.size() < Integer.parseInt(numbers[1])) {
            rows.add(answers.readLine());
        }
        return new Answer(Long.parseLong(numbers[0]), rows);
    }

    /** So many random queries, and a third as many of each other kind that the cube can answer. */
    private static List<PandasQuery> queries(World world, Choices choices, Cube cube, int count) {
        return Stream.of(Kind.values())
                .filter(kind -> kind == Kind.QUERY
                        || (kind == Kind.EVENTS
                                ? cube.schema().keepsEvents()
                                : cube.schema().time().isPresent()))
                .flatMap(kind -> Stream.generate(() -> new PandasQuery(world, choices, cube, kind))
                        .limit(kind == Kind.QUERY ? count : Math.ceilDiv(count, 3)))
                .toList();
    }

    private static void compare(World world, Choices choices, Cube cube, Path path, int count) throws IOException {
        for (PandasQuery query : queries(world, choices, cube, count)) {
            query.assertSame(ask(path, query).rows, query.rows());
        }
    }

    static LongStream seeds() {
        return LongStream.range(0, SEEDS);
    }

    @Test
    void aCubeOfQuotesGivesWhatItCan() throws IOException {
        Schema schema = Schema.builder()
                .time(Duration.ofSeconds(1), ZoneOffset.UTC)
                .category("symbol")
                .category("venue")
                .decimal("b", 0)
                .decimal("a", 0)
                .quotes("b", "a")
                .build();
        try (CubeWriter writer = CubeWriter.create(folder, schema)) {
            List.of("N", "P")
                    .forEach(venue -> writer.appender()
                            .at(0)
                            .member(1, "A")
                            .member(2, venue)
                            .value(0, 10)
                            .value(1, 13)
                            .append());
        }
        for (Map.Entry<String, String> asked : Map.of("[], {}", "2", "[], {'where': {'venue': 'N'}}", "1 10 13 11.5")
                .entrySet()) {
            questions.println("('query', '" + folder + "', " + asked.getKey() + ")");
            assertThat(answers.readLine()).endsWith(" 1");
            assertThat(answers.readLine()).isEqualTo(asked.getValue());
        }
        for (Map.Entry<String, String> asked : Map.of("bid", "one venue at a time", "spread", "weighted by time")
                .entrySet()) {
            questions.println("('query', '" + folder + "', ['" + asked.getKey() + "'], {})");
            assertThat(answers.readLine()).contains("QueryError", asked.getValue());
        }
    }

    static LongStream fewerSeeds() {
        return LongStream.range(0, SEEDS / 4);
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void answersAgreeAfterEveryKindOfChange(long seed) throws IOException {
        World world = seed % 10 == 3 ? new World(seed, false, true, RandomQuestion.STORED) : new World(seed, false);
        try (Ledger ledger = new Ledger(world, folder)) {
            for (int round = 0; round < 4; round++) {
                compare(world, PandasQuery.choicesOf(world), ledger.cube(), ledger.path(), round == 0 ? 1 : 6);
                IntStream.range(0, 3).forEach(_ -> ledger.change());
            }
        }
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("fewerSeeds")
    void answersAgreeOnLargeCubesAndDuringIngest(long seed) throws IOException {
        World world = new World(1_000 + seed, false);
        Choices choices = PandasQuery.choicesOf(world);
        Schema schema = withProduct(world.schema);
        boolean timelines = seed % 2 == 0 && schema.time().isPresent();
        IndexPlan plan = timelines ? IndexPlan.of(schema, Layout.TIMELINE, 1) : world.plan();
        try (CubeWriter writer = CubeWriter.create(folder, schema, plan, WriterOptions.defaults());
                Cube cube = Cube.open(folder)) {
            world.keepsEvents = cube.schema().keepsEvents();
            try (BulkLoad load = writer.bulkLoad()) {
                for (int i = timelines ? 30_000 : 6_000; i > 0; i--) {
                    world.event(world.time(world.random.nextDouble(0.7)))
                            .set(schema, load)
                            .add();
                }
                load.commit();
            }
            compare(world, choices, cube, folder, 8);

            List<Event> events = IntStream.range(0, 2_000)
                    .mapToObj(i -> world.event(world.time(i % 10 == 0 ? i / 2_000.0 : 0.7 + i / 8_000.0)))
                    .toList();
            Appender appender = writer.appender();
            IntConsumer append = i -> writer.awaitVisible(
                    events.get(i % events.size()).set(schema, appender).append());
            for (PandasQuery query : queries(world, choices, cube, 1)) {
                compareNewestStates(query, cube, append);
            }

            questions.println("('hold', '" + folder + "')");
            try (Snapshot snapshot = cube.snapshot()) {
                assertThat(answers.readLine()).isEqualTo(Long.toString(snapshot.version()));
                try (Repeater _ = new Repeater(append)) {
                    for (PandasQuery query : queries(world, choices, cube, 4)) {
                        query.assertSame(ask("held", query).rows, query.rows(snapshot));
                    }
                }
                assertThat(cube.version()).isGreaterThan(snapshot.version());
            }
        }
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("fewerSeeds")
    void answersAgreeAcrossSplitsThatDoNotComeOutEven(long seed) throws IOException {
        World world = new World(seed, false, true);
        try (Ledger ledger = new Ledger(world, folder)) {
            for (int round = 0; round < 3; round++) {
                IntStream.range(0, 3).forEach(_ -> ledger.change());
                world.chooseActions(round == 0 ? List.of("1:1") : List.of("1:1", "3:1", "1:7", "1.5:1"));
                compare(world, PandasQuery.choicesOf(world), ledger.cube(), ledger.path(), 6);
            }
        }
    }

    static LongStream tapeSeeds() {
        return LongStream.range(0, SEEDS / 8);
    }

    /** A tape has crowds of ties and late trades. Among many symbols, its cancels leave stale buckets in the roll-ups. */
    @ParameterizedTest(name = "seed {0}")
    @MethodSource("tapeSeeds")
    void answersAgreeOnLongTapes(long seed) throws IOException {
        World dice = new World(2_000 + seed, false);
        Tape tape = new Tape(dice.random);
        try (CubeWriter writer = CubeWriter.create(folder, TRADES);
                Cube cube = Cube.open(folder)) {
            Appender appender = writer.appender();
            for (int round = 0; round < 3; round++) {
                tape.append(appender, round == 0 ? 15_000 : 2_000);
                List<Trade> overwrites = IntStream.range(0, 4)
                        .mapToObj(_ -> tape.overwrite(appender, tape.any()))
                        .toList();
                tape.cancel(appender, overwrites.getLast());
                for (int i = 0; i < 100 * round && !tape.trades.isEmpty(); i++) {
                    tape.cancel(appender, i % 10 == 0 ? tape.trades.last() : tape.any());
                }
                tape.append(appender, 50);
                writer.flush();
                compare(dice, choicesOf(tape, dice), cube, folder, 6);
            }
        }
    }

    /** Bounds are at a trade, just after one, or on the edge of a bucket. */
    private static Choices choicesOf(Tape tape, World dice) {
        return new Choices() {
            @Override
            public List<String> members(Dimension category) {
                String letter = category.name().equals("symbol") ? "S" : "V";
                return IntStream.range(0, 5).mapToObj(i -> letter + i).toList();
            }

            @Override
            public long bound() {
                long time = tape.any().time();
                return dice.chance(0.5) ? time - Math.floorMod(time, Tape.SECOND) : time + dice.random.nextInt(2);
            }

            @Override
            public LocalTime timeOfDay() {
                return LocalTime.ofInstant(WallClock.instant(bound()), ZoneOffset.UTC);
            }

            @Override
            public TimeStep step() {
                return TimeStep.parse(dice.pick(List.of("250ms", "1500ms", "10s", "1m")));
            }
        };
    }

    @Test
    void theHighOfACancelledTradeIsNotTakenFromAStaleBucket() throws IOException {
        try (CubeWriter writer = CubeWriter.create(folder, TRADES)) {
            IntFunction<Appender> trade = n -> new Trade(n, n, 0, 100 + n, 1, false, 0).set(writer.appender());
            IntStream.range(0, 40).forEach(n -> trade.apply(n).append());
            writer.flush();
            trade.apply(39).cancel();
            questions.println("('query', '" + folder + "', ['trades', 'high', 'close'], {})");
            assertThat(answers.readLine()).endsWith(" 1");
            assertThat(answers.readLine()).isEqualTo("39 138 138");
        }
    }

    @Test
    void aNameIsNotTakenForTheOneThatHadItsNumberBefore() throws IOException {
        try (CubeWriter writer = CubeWriter.create(folder, TRADES)) {
            Appender appender = writer.appender();
            for (int day = 0; day < 6; day++) {
                appender.at(day * Tape.SECOND)
                        .member(1, "S" + day)
                        .member(2, "P")
                        .value(0, 1)
                        .value(1, 10 + day)
                        .append();
                writer.trim(Instant.ofEpochSecond(day));
                for (int asked = 0; asked <= day; asked++) {
                    questions.println(
                            "('query', '" + folder + "', ['volume'], {'where': {'symbol': 'S" + asked + "'}})");
                    assertThat(answers.readLine()).endsWith(" 1");
                    assertThat(answers.readLine()).isEqualTo(asked == day ? "" + (10 + day) : "0");
                }
            }
        }
    }

    /** The clock goes back from 03:45 to 02:45, so the bucket that starts at 03:00 has a part outside the hours. */
    @Test
    void hoursGoByTheClockWhereItChangesInsideABucket() throws IOException {
        Schema schema = Schema.builder()
                .time(Duration.ofHours(1), ZoneId.of("Pacific/Chatham"))
                .category("symbol")
                .measure("rows", "count()")
                .build();
        try (CubeWriter writer = CubeWriter.create(folder, schema)) {
            long change = WallClock.nanos(Instant.parse("2024-04-06T14:00:00Z"));
            for (long minute : new long[] {-1, 1, 16}) {
                writer.appender()
                        .at(change + minute * 60 * Tape.SECOND)
                        .member(1, "S" + minute)
                        .append();
            }
            writer.flush();
            questions.println("('query', '" + folder + "', [], {'hours': ('03:00', '04:00')})");
            assertThat(answers.readLine()).endsWith(" 1");
            assertThat(answers.readLine()).isEqualTo("2");
        }
    }

    @Test
    void eventsHaveTheColumnsOfTheCommandLine() throws IOException {
        Schema schema = Schema.builder()
                .time(Duration.ofSeconds(1), ZoneId.of("Asia/Tokyo"))
                .range("price", 0, 9)
                .category("symbol")
                .decimal("Price", 2)
                .decimal("id", 0)
                .measure("rows", "count()")
                .build();
        CubeWriter.create(folder, schema).close();
        questions.println("('columns', '" + folder + "')");
        assertThat(answers.readLine())
                .isEqualTo(
                        "time=datetime64[ns, Asia/Tokyo] price=float64 symbol=category Price_input=float64 id=Int64");
    }

    /** Every block of a closed cube has a checksum, the tails too. */
    @Test
    void aFlippedBitInACubeOfEventsGivesTheRightAnswerOrSaysDamaged() throws IOException {
        World dice = new World(3_000, false);
        Tape tape = new Tape(dice.random);
        try (CubeWriter writer = CubeWriter.create(folder, TRADES)) {
            tape.append(writer.appender(), 3_000);
        }
        questions.println("('flip', '" + folder + "')");
        assertThat(answers.readLine()).matches("noticed [1-9]\\d+");
    }

    /** The appending thread notes Java's answer for each state, and holds none, so the writer reuses blocks at once. */
    private void compareNewestStates(PandasQuery query, Cube cube, IntConsumer append) throws IOException {
        Map<Long, List<String>> expected = new ConcurrentHashMap<>();
        Runnable note = () -> expected.put(cube.version(), query.rows());
        note.run();
        List<Answer> given = new ArrayList<>();
        try (Repeater _ = new Repeater(append.andThen(_ -> note.run()))) {
            while (given.stream().map(Answer::version).distinct().count() < 4) {
                given.add(ask(folder, query));
            }
        }
        assertThat(given.stream().map(Answer::version)).isSorted();
        given.forEach(answer -> query.assertSame(answer.rows, expected.get(answer.version)));
    }

    private static Schema withProduct(Schema schema) {
        Schema.Builder builder = Schemas.keepingAs(schema);
        schema.dimensions().forEach(builder::dimension);
        schema.inputs().forEach(input -> builder.decimal(input.name(), input.decimals()));
        schema.measures().forEach(builder::measure);
        return builder.measure("growth", "product(c/100)").build();
    }

    /** Does something again and again on another thread. */
    private static final class Repeater implements AutoCloseable {
        private final AtomicBoolean stopped = new AtomicBoolean();
        private final CompletableFuture<Void> running;

        Repeater(IntConsumer step) {
            running = CompletableFuture.runAsync(() -> {
                for (int i = 0; i == 0 || !stopped.get(); i++) {
                    step.accept(i);
                }
            });
        }

        @Override
        public void close() {
            stopped.set(true);
            running.join();
        }
    }
}
