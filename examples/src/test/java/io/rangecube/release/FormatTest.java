package io.rangecube.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assumptions.assumeThat;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.TimeStep;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Opens the cubes that {@link FormatFixtures} generated in each released format. They are never generated again. */
@ParameterizedClass
@ValueSource(ints = {1, 2, 3})
class FormatTest {
    @Parameter
    int format;

    @TempDir
    Path directory;

    @ParameterizedTest
    @ValueSource(strings = {"timeline", "dense", "dense-blocked", "sparse"})
    void aClosedCubeOpensWholeAndTakesMoreEvents(String name) throws IOException {
        unpack(name);
        assertWhole();
        try (CubeWriter writer = CubeWriter.open(directory)) {
            long time = FormatFixtures.trades().getLast().time();
            FormatFixtures.Trade trade = new FormatFixtures.Trade(time, "LATER", 3, 100, 100);
            trade.set(writer.appender()).append();
            trade.set(writer.appender()).cancel();
        }
        assertWhole();
    }

    @ParameterizedTest
    @ValueSource(strings = {"timeline", "unreplayed", "sparse"})
    void tradesInTheOldJournalCanStillBeCancelled(String name) throws IOException {
        unpack(name);
        List<FormatFixtures.Trade> live =
                FormatFixtures.trades().subList(FormatFixtures.TRADES * 9 / 10, FormatFixtures.TRADES);
        // A trade can be cancelled whatever it set if all of its cell is in the journal.
        Function<FormatFixtures.Trade, List<Object>> cell =
                trade -> List.of(trade.time() / 1_000_000_000, trade.symbol(), trade.level());
        List<List<Object>> loaded = FormatFixtures.trades().stream()
                .limit(FormatFixtures.TRADES * 9 / 10)
                .map(cell)
                .toList();
        List<FormatFixtures.Trade> cancelled = live.stream()
                .filter(trade -> !loaded.contains(cell.apply(trade)))
                .toList();
        try (CubeWriter writer = CubeWriter.open(directory);
                Cube cube = Cube.open(directory)) {
            Query volume = cube.query("volume").prepare();
            long before = volume.run().asLong(0);
            cancelled.forEach(trade -> trade.set(writer.appender()).cancel());
            assertThat(cancelled).hasSizeGreaterThan(10);
            assertThat(before - volume.run().asLong(0))
                    .isEqualTo(cancelled.stream()
                            .mapToLong(FormatFixtures.Trade::size)
                            .sum());
            assertThat(cube.verify()).isEmpty();
        }
    }

    @Test
    void whatMayBeAReplayOfAnOldSessionIsTakenUnderAnotherSource() throws IOException {
        assumeThat(format).as("a format without the times of sources").isLessThan(3);
        unpack("timeline");
        FormatFixtures.Trade early = FormatFixtures.trades().getFirst();
        try (CubeWriter writer = CubeWriter.open(directory);
                Cube cube = Cube.open(directory)) {
            writer.restartSource("feed");
            early.set(writer.appender()).source(writer.sourceId("feed"), 0).append();
            assertThatThrownBy(writer::flush)
                    .hasMessageContaining("whose times an earlier release did not store")
                    .hasMessageContaining("under another source");
            long before = cube.info().rows();

            early.set(writer.appender()).source(writer.sourceId("other"), 0).append();
            writer.flush();

            assertThat(cube.info().rows()).isEqualTo(before + 1);
        }
    }

    @Test
    void anyWindowOfAnOldTimelineHasTheAnswerOfAScan() throws IOException {
        unpack("timeline");
        Random random = new Random(1);
        try (Cube cube = Cube.open(directory)) {
            Query query = cube.query("volume", "parity", "open", "high", "low", "close")
                    .where("symbol", "AAA")
                    .prepare();
            for (int i = 0; i < 500; i++) {
                long from = FormatFixtures.OPEN + random.nextInt(-70, 50) * FormatFixtures.SECOND;
                long to = FormatFixtures.OPEN + random.nextInt(50, 4_000 >> random.nextInt(7)) * FormatFixtures.SECOND;
                List<FormatFixtures.Trade> trades = FormatFixtures.trades().stream()
                        .filter(trade -> trade.symbol().equals("AAA") && trade.time() >= from && trade.time() < to)
                        .sorted(Comparator.comparingLong(FormatFixtures.Trade::time))
                        .toList();
                LongSummaryStatistics prices =
                        trades.stream().mapToLong(FormatFixtures.Trade::price).summaryStatistics();
                Row row = query.between(from, to).run();
                assertThat(IntStream.range(0, 6).mapToLong(row::asLong))
                        .containsExactly(
                                trades.stream()
                                        .mapToLong(FormatFixtures.Trade::size)
                                        .sum(),
                                trades.stream()
                                        .mapToLong(FormatFixtures.Trade::size)
                                        .reduce(0, (a, b) -> a ^ b),
                                trades.getFirst().price(),
                                prices.getMax(),
                                prices.getMin(),
                                trades.getLast().price());
            }
        }
    }

    @Test
    void anUnreplayedJournalIsReplayed() throws IOException {
        unpack("unreplayed");
        assertThatThrownBy(() -> Cube.open(directory).close())
                .isInstanceOfSatisfying(
                        CubeException.class,
                        e -> assertThat(e.reason()).isEqualTo(CubeException.Reason.NEEDS_RECOVERY));
        Cubes.recover(directory);
        assertWhole();
    }

    @ParameterizedTest
    @ValueSource(strings = {"timeline", "unreplayed"})
    void whatChangedIsNeverMissedAcrossAnUpgradeOrARecovery(String name) throws IOException {
        unpack(name);
        Cubes.recover(directory);
        long version;
        try (Cube old = Cube.open(directory)) {
            version = old.version();
            assertThat(old.changedSince("symbol", 0)).containsAll(old.members("symbol"));
            assertThat(old.changedSince("symbol", version)).isEmpty();
        }
        try (CubeWriter writer = CubeWriter.open(directory)) {
            new FormatFixtures.Trade(FormatFixtures.trades().getLast().time(), "LATER", 3, 100, 100)
                    .set(writer.appender())
                    .append();
        }
        try (Cube cube = Cube.open(directory)) {
            assertThat(cube.changedSince("symbol", version)).contains("LATER");
            assertThat(cube.changedSince("symbol", 0)).containsAll(cube.members("symbol"));
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"events", "events-unreplayed"})
    void aCubeOfEventsOpensWholeAndGivesThemBack(String name) throws IOException {
        assumeThat(format).as("a format with series of events").isGreaterThanOrEqualTo(3);
        unpack(name);
        Cubes.recover(directory);
        assertWhole();
        List<FormatFixtures.Trade> listed = new ArrayList<>();
        try (Cube cube = Cube.open(directory)) {
            for (EventCursor event = cube.query().prepare().events(); event.next(); ) {
                listed.add(new FormatFixtures.Trade(
                        event.time(),
                        event.member(1),
                        event.number(2).intValueExact(),
                        event.value(0),
                        event.value(1)));
            }
        }
        assertThat(listed)
                .isEqualTo(FormatFixtures.trades().stream()
                        .sorted(Comparator.comparingLong(FormatFixtures.Trade::time))
                        .toList());
    }

    private void unpack(String name) throws IOException {
        FormatFixtures.unpack(frozen().resolve(name + ".zip"), directory);
        assertThat(ByteBuffer.wrap(Files.readAllBytes(directory.resolve("data")))
                        .order(ByteOrder.LITTLE_ENDIAN)
                        .getInt(8))
                .as("the format in the header")
                .isEqualTo(format);
    }

    private Path frozen() {
        return ArchitectureTest.ROOT.resolve("examples/src/test/resources/format-" + format);
    }

    private void assertWhole() throws IOException {
        try (Cube cube = Cube.open(directory)) {
            assertThat(cube.schema()).isEqualTo(FormatFixtures.schema().build());
            assertThat(cube.verify()).isEmpty();
            assertThat(cube.info().notes()).isEqualTo(Map.of("origin", "generated"));
            assertThat(cube.info().sources()).isEqualTo(Map.of("feed", FormatFixtures.TRADES - 1L));
            List<String> answers = new ArrayList<>();
            Cursor row = cube.query()
                    .by("symbol")
                    .by(TimeStep.parse("1m"))
                    .by("level", BigDecimal.valueOf(5))
                    .prepare()
                    .cursor();
            while (row.next()) {
                List<BigDecimal> values = new ArrayList<>();
                for (int m = 0; m < cube.schema().measures().size(); m++) {
                    values.add(row.asDecimal(m));
                }
                answers.add(FormatFixtures.line(
                        row.member(0), row.time(), row.number(2).intValueExact(), values));
            }
            assertThat(answers)
                    .containsExactlyInAnyOrderElementsOf(Files.readAllLines(frozen().resolve("answers.txt")));
        }
    }
}
