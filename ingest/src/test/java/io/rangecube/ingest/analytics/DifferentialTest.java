package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.ingest.Cubes;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random schemas, indexes, changes and queries, through a cube and through SQL. {@code -Dseed=N} replays one seed, and
 * {@code -Dseeds=N} is where the soak stops.
 */
class DifferentialTest {
    private static final int ROUNDS = 3;
    private static final int CHANGES_A_ROUND = 3;
    private static final int QUERIES_A_ROUND = 7;
    private static final int SEEDS = 40;
    private static final int QUESTION_SEEDS = 16;

    /** Rolling spans that start at a clock change, and the cancel of a bulk-loaded twin. */
    private static final long[] RARE_SEEDS = {396, 441, 873, 907, 971, 984};

    private static SqlOracle oracle;

    @TempDir
    Path folder;

    @BeforeAll
    static void start() throws SQLException {
        oracle = new SqlOracle();
    }

    @AfterAll
    static void stop() throws SQLException {
        oracle.close();
    }

    static LongStream seeds() {
        Long seed = Long.getLong("seed");
        return seed == null
                ? LongStream.concat(LongStream.range(0, SEEDS), LongStream.of(RARE_SEEDS))
                : LongStream.of(seed);
    }

    static LongStream moreSeeds() {
        return LongStream.range(SEEDS, Long.getLong("seeds", 1_000));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyAnswerEqualsDuckDbs(long seed) throws SQLException {
        World world = new World(seed, LongStream.of(RARE_SEEDS).anyMatch(rare -> rare == seed));
        try (Ledger ledger = new Ledger(world, folder)) {
            try {
                for (int round = 0; round < ROUNDS; round++) {
                    for (int i = 0; i < CHANGES_A_ROUND; i++) {
                        ledger.change();
                    }
                    compare(world, ledger.cube(), ledger.entries);
                }
                assertThat(ledger.cube().verify()).isEmpty();
                compareWithAnotherSchema(world, ledger);
            } catch (AssertionError | RuntimeException failure) {
                throw new AssertionError("seed " + seed + ", " + world.schema + ", after " + ledger.history, failure);
            }
        }
    }

    @Tag("soak")
    @ParameterizedTest(name = "seed {0}")
    @MethodSource("moreSeeds")
    void everyAnswerEqualsDuckDbsOverManySeeds(long seed) throws SQLException {
        everyAnswerEqualsDuckDbs(seed);
    }

    static LongStream actionSeeds() {
        return LongStream.range(0, Long.getLong("seeds", 200) / 8);
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("actionSeeds")
    @Tag("large")
    void actionsGiveWhatDuckDbDoesOfAdjustedEvents(long seed) throws SQLException {
        World world = new World(seed, false, true);
        try (Ledger ledger = new Ledger(world, folder)) {
            for (int round = 0; round < ROUNDS; round++) {
                IntStream.range(0, CHANGES_A_ROUND).forEach(_ -> ledger.change());
                world.chooseActions(round == 0 ? List.of("1:1") : List.of("1:1", "2:1", "10:1", "1:5"));
                try {
                    compare(
                            world,
                            ledger.cube(),
                            ledger.entries.stream()
                                    .map(entry -> world.adjusted(entry.event()))
                                    .map(event -> new Ledger.Entry(event, world.cellOf(event), 0, false, List.of()))
                                    .toList());
                } catch (AssertionError | RuntimeException failure) {
                    throw new AssertionError("seed " + seed + ", " + world.schema + ", " + world.actions, failure);
                }
            }
        }
    }

    static LongStream questionSeeds() {
        Long seed = Long.getLong("seed");
        return seed == null ? LongStream.range(0, QUESTION_SEEDS) : LongStream.of(seed);
    }

    @Tag("soak")
    @ParameterizedTest(name = "seed {0}")
    @MethodSource("moreQuestionSeeds")
    void questionsGetDuckDbsAnswersOverManySeeds(long seed) throws SQLException {
        questionsGetDuckDbsAnswers(seed);
    }

    static LongStream moreQuestionSeeds() {
        return LongStream.range(QUESTION_SEEDS, Long.getLong("seeds", 1_000) / 4);
    }

    /** DuckDB has quantiles and quotients only in floating point. {@link QuestionsTest} checks the last digit. */
    @ParameterizedTest(name = "seed {0}")
    @MethodSource("questionSeeds")
    @Tag("large")
    void questionsGetDuckDbsAnswers(long seed) throws SQLException {
        World world = new World(seed, false, true, RandomQuestion.STORED);
        try (Ledger ledger = new Ledger(world, folder)) {
            for (int round = 0; round < ROUNDS; round++) {
                IntStream.range(0, CHANGES_A_ROUND).forEach(_ -> ledger.change());
                oracle.load(world, ledger.entries);
                for (int i = 0; i < QUERIES_A_ROUND; i++) {
                    RandomQuestion question = new RandomQuestion(world, ledger.cube());
                    List<List<Object>> expected = oracle.rows(question);
                    for (int run = 1; run <= 2; run++) {
                        List<List<Object>> actual = question.rows();
                        for (int row = 0; row < Math.min(actual.size(), expected.size()); row++) {
                            assertThat(actual.get(row))
                                    .as("seed %d, row %d of run %d of %s", seed, row, run, question)
                                    .usingElementComparator(DifferentialTest::nearly)
                                    .isEqualTo(expected.get(row));
                        }
                        assertThat(actual.size())
                                .as("seed %d, the rows of run %d of %s", seed, run, question)
                                .isEqualTo(expected.size());
                    }
                }
            }
            assertThat(ledger.cube().verify()).isEmpty();
        }
    }

    private static int nearly(Object one, Object other) {
        return Objects.equals(one, other)
                        || (one instanceof Double x
                                && other instanceof Double y
                                && Math.abs(x - y) < 1e-7 + 1e-11 * Math.abs(x))
                ? 0
                : 1;
    }

    private void compareWithAnotherSchema(World old, Ledger ledger) throws SQLException {
        World world = new World(old);
        Path path = folder.resolve("changed");
        ledger.history.add("merge into " + world.schema);
        Cubes.merge(
                path,
                List.of(ledger.path()),
                world.schema,
                world.plan(),
                world.schema.dimensions().contains(new Dimension.Category("added")) ? World.NEW_MEMBERS : Map.of());
        try (Cube cube = Cube.open(path)) {
            assertThat(cube.verify()).isEmpty();
            compare(
                    world,
                    cube,
                    ledger.entries.stream()
                            .map(entry -> world.converted(entry.event(), old.schema))
                            .map(event -> new Ledger.Entry(event, world.cellOf(event), 0, false, List.of()))
                            .toList());
        }
    }

    private static void compare(World world, Cube cube, List<Ledger.Entry> entries) throws SQLException {
        assertThat(cube.info().rows()).as("rows").isEqualTo(entries.size());
        world.keepsEvents = cube.schema().keepsEvents();
        oracle.load(world, entries);
        for (int i = 0; i < QUERIES_A_ROUND; i++) {
            RandomQuery query = new RandomQuery(world, cube);
            List<String> expected = oracle.rows(query, cube);
            if (world.keepsEvents && query.groupings.isEmpty()) {
                assertThat(query.events())
                        .as("the events of %s", query)
                        .isEqualTo(oracle.events(query).stream()
                                .map(place -> entries.get(place).event())
                                .toList());
            }
            // The second run shows that a prepared query keeps nothing of the first.
            for (int run = 1; run <= 2; run++) {
                List<String> actual = query.rows();
                for (int row = 0; row < Math.min(actual.size(), expected.size()); row++) {
                    assertThat(actual.get(row))
                            .as("row %d of run %d of %s", row, run, query)
                            .isEqualTo(expected.get(row));
                }
                assertThat(actual.size())
                        .as("the rows of run %d of %s", run, query)
                        .isEqualTo(expected.size());
            }
        }
    }
}
