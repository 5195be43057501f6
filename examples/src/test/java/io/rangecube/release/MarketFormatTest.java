package io.rangecube.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assumptions.assumeThat;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.Query;
import io.rangecube.TimeStep;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.pipeline.LiveWriter;
import io.rangecube.release.MarketFixtures.Trade;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Opens the cubes that {@link MarketFixtures} generated. They are never generated again. */
@ParameterizedClass
@ValueSource(
        strings = {"format-2/market", "format-2/market-unreplayed", "format-3/market", "format-3/market-unreplayed"})
class MarketFormatTest {
    @Parameter
    String name;

    @TempDir
    Path directory;

    private Path archive;

    @BeforeEach
    void unpack() throws IOException {
        archive = ArchitectureTest.ROOT.resolve("examples/src/test/resources/" + name + ".zip");
        FormatFixtures.unpack(archive, directory);
        if (name.endsWith("unreplayed")) {
            assertThatThrownBy(() -> Cube.open(directory).close())
                    .isInstanceOfSatisfying(
                            CubeException.class,
                            e -> assertThat(e.reason()).isEqualTo(CubeException.Reason.NEEDS_RECOVERY));
            Cubes.recover(directory);
        }
    }

    @Test
    void theCubeOpensWhole() throws IOException {
        try (Cube cube = Cube.open(directory)) {
            assertThat(cube.schema()).isEqualTo(MarketFixtures.schema(format()));
            assertThat(cube.firstGap("feed")).hasValue(MarketFixtures.GAP);
            assertThat(cube.changedSince("symbol", 0)).hasSize(73);
            assertThat(cube.changedSince("symbol", cube.version())).isEmpty();
            assertHolds(cube, Files.readAllLines(archive.resolveSibling("market-answers.txt")));
        }
    }

    @Test
    void aRankingFindsTheLeaders() {
        List<Long> volumes = MarketFixtures.trades().stream()
                .collect(Collectors.groupingBy(Trade::symbol, Collectors.summingLong(Trade::size)))
                .values()
                .stream()
                .sorted(Comparator.reverseOrder())
                .toList();
        try (Cube cube = Cube.open(directory);
                Cursor top = cube.query("volume").by("symbol").top(5).prepare().cursor()) {
            List<Long> found = new ArrayList<>();
            while (top.next()) {
                found.add(top.asLong(0));
            }
            assertThat(found).isEqualTo(volumes.subList(0, 5));
        }
    }

    @Test
    void aWriterCarriesOnWithTheTailsTheWindowAndTheKeptEvents() {
        List<Trade> trades = new ArrayList<>(MarketFixtures.trades());
        try (CubeWriter writer = CubeWriter.open(directory);
                Cube cube = Cube.open(directory)) {
            int feed = writer.sourceId("feed");
            assertThat(((LiveWriter) writer).ask("feed", SeenNumbers::window)).isEqualTo(MarketFixtures.WINDOW);
            Trade missed = new Trade(MarketFixtures.GAP, FormatFixtures.OPEN - 1, "Q1", "V0", 10_000, 5, false);
            for (int sent = 0; sent < 2; sent++) {
                missed.set(writer.appender()).source(feed, MarketFixtures.GAP).append();
            }
            trades.add(missed);
            List<Trade> cancelled = trades.stream()
                    .filter(trade -> trade.id() % 101 == 0 && !trade.overwrites())
                    .toList();
            cancelled.forEach(trade -> writer.appender()
                    .byId()
                    .member(1, trade.symbol())
                    .value(2, trade.id())
                    .cancel());
            trades.removeAll(cancelled);
            assertHolds(cube, MarketFixtures.answers(trades));
        }
    }

    @Test
    void onceAWriterHasOpenedItEveryEventIsListed() {
        try (Cube cube = Cube.open(directory)) {
            // Recovery is a writer, and so has converted the other.
            if (name.equals("format-2/market")) {
                assertThatThrownBy(cube.query().prepare()::events).hasMessageContaining("open a writer");
            }
            CubeWriter.open(directory).close();
            List<Trade> listed = new ArrayList<>();
            for (EventCursor event = cube.query().prepare().events(); event.next(); ) {
                listed.add(new Trade(
                        (int) event.value(2),
                        event.time(),
                        event.member(1),
                        event.member(2),
                        event.value(0),
                        event.has(1) ? event.value(1) : 0,
                        event.isVolumeOnly()));
            }
            assertThat(listed)
                    .isEqualTo(MarketFixtures.trades().stream()
                            .sorted(Comparator.comparingLong(Trade::time))
                            .toList());
        }
    }

    @Test
    void theCancelsThatWaitTakeTheirTradesAndAnOverwriteGivesBackWhatItReplaced() {
        assumeThat(format()).isGreaterThanOrEqualTo(3);
        List<Trade> trades = new ArrayList<>(MarketFixtures.trades());
        try (Cube cube = Cube.open(directory);
                CubeWriter writer = CubeWriter.open(directory)) {
            assertThat(cube.waitingCancels()).isEqualTo(Map.of("busts", 2L));
            MarketFixtures.BUSTED
                    .set(writer.appender())
                    .source(writer.sourceId("busts"), 2)
                    .append();
            MarketFixtures.MISTAKEN
                    .set(writer.appender())
                    .source(writer.sourceId("busts"), 3)
                    .append();
            trades.add(MarketFixtures.CORRECTED);
            Trade overwrite =
                    trades.stream().filter(Trade::overwrites).findFirst().orElseThrow();
            overwrite.set(writer.appender()).cancel();
            trades.set(trades.indexOf(overwrite), overwrite.wrong());

            assertThat(cube.waitingCancels()).isEmpty();
            assertHolds(cube, MarketFixtures.answers(trades));
        }
    }

    @Test
    void theSumsByBlocksAndTheAreasAnswerAsTheEventsDo() {
        assumeThat(format()).isGreaterThanOrEqualTo(3);
        List<Trade> busy = MarketFixtures.trades().stream()
                .filter(trade -> trade.symbol().equals("BUSY") && trade.venue().equals("V1"))
                .sorted(Comparator.comparingLong(Trade::time))
                .toList();
        List<Trade> priced = busy.stream().filter(trade -> !trade.volumeOnly()).toList();
        double area = IntStream.range(1, priced.size())
                .mapToDouble(i -> (double) priced.get(i - 1).price()
                        * (double) (priced.get(i).time() - priced.get(i - 1).time()))
                .sum();
        long end = priced.getLast().time();
        try (Cube cube = Cube.open(directory)) {
            Query query = cube.query("volume", "twap")
                    .where("symbol", "BUSY")
                    .where("venue", "V1")
                    .prepare();
            assertThat(query.run().asLong(0))
                    .isEqualTo(busy.stream().mapToLong(Trade::size).sum());
            assertThat(query.between(Long.MIN_VALUE, end).run().asDouble(1))
                    .isCloseTo(area / (double) (end - priced.getFirst().time()) / 100, within(1e-7));
            assertThat(cube.query("volume")
                            .where("symbol", "BUSY")
                            .where("venue", "V1")
                            .prepare()
                            .explain()
                            .actualReads())
                    .isLessThan(busy.size());
        }
    }

    private int format() {
        return name.charAt("format-".length()) - '0';
    }

    private static void assertHolds(Cube cube, List<String> expected) {
        List<String> answers = new ArrayList<>();
        Cursor row = cube.query("trades", "volume", "notional", "open", "high", "low", "close")
                .by("symbol")
                .by(TimeStep.parse("1h"))
                .prepare()
                .cursor();
        while (row.next()) {
            List<Long> values = new ArrayList<>();
            for (int m = 0; m < 7 && row.has(m); m++) {
                values.add(row.asDecimal(m).unscaledValue().longValueExact());
            }
            answers.add(row.member(0) + " " + row.time() + " " + values);
        }
        assertThat(answers).containsExactlyInAnyOrderElementsOf(expected);
        assertThat(cube.verify()).isEmpty();
    }
}
