package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Schema;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.pipeline.NumberedLoad;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Late, cancelled, corrected and merged trades give the cube that the right trades would have made. */
class ChangingDataTest {
    private static final String OPEN = "09:30:00.1 SPY P 100.00 10";
    private static final String HIGH = "09:30:00.2 SPY P 109.00 20";
    private static final String PLAIN = "09:30:00.3 SPY P 101.00 30";
    private static final String LOW = "09:30:00.4 SPY P 95.00 40";
    private static final String CLOSE = "09:30:00.5 SPY P 102.00 50";
    private static final String ALONE = "15:00:00 IBM N 200.00 60";
    private static final List<String> TRADES = List.of(OPEN, HIGH, PLAIN, LOW, CLOSE, ALONE);

    @TempDir
    Path folder;

    private Desk desk;
    private int cubes;

    @BeforeEach
    void open() {
        desk = deskOf(TRADES);
    }

    @AfterEach
    void close() {
        desk.close();
    }

    private Desk deskOf(List<String> trades) {
        return new Desk(folder.resolve("cube" + cubes++)).trade(trades.toArray(String[]::new));
    }

    private List<String> contentsOf(List<String> trades) {
        try (Desk other = deskOf(trades)) {
            return other.contents();
        }
    }

    /** The usual trades without one, and with others after them. */
    private static List<String> without(String trade, String... added) {
        return Stream.concat(TRADES.stream().filter(each -> !each.equals(trade)), Stream.of(added))
                .toList();
    }

    private static List<String> randomTrades(int count) {
        Random random = new Random(count);
        return IntStream.range(0, count)
                .mapToObj(i -> "%02d:%02d:%02d.%04d S%d V%d %d %d"
                        .formatted(
                                10 + i / 600,
                                i / 10 % 60,
                                i % 10 / 4,
                                i,
                                random.nextInt(3),
                                random.nextInt(2),
                                random.nextInt(500),
                                1 + random.nextInt(99)))
                .toList();
    }

    private void assertCancelLeavesNoTrace(String trade) {
        desk.set(trade).cancel();
        assertThat(desk.contents()).isEqualTo(contentsOf(without(trade)));
    }

    @Test
    void unorderedTradesGiveTheSameCubeAsOrderedOnes() {
        List<String> shuffled = new ArrayList<>(randomTrades(3_000));
        Collections.shuffle(shuffled, new Random(2));
        try (Desk late = deskOf(List.of())) {
            for (int i = 0; i < shuffled.size(); i += 100) {
                late.trade(shuffled.subList(i, i + 100).toArray(String[]::new))
                        .writer
                        .flush();
            }
            assertThat(late.contents()).isEqualTo(contentsOf(randomTrades(3_000)));
        }
    }

    @Test
    void aTradeEarlierThanTheFirstBucketBecomesTheOpen() {
        String early = "2025-02-28T04:00-05:00 SPY P 90.00 1";
        desk.writer.flush();
        desk.trade(early);
        assertThat(desk.value("open volume")).isEqualTo("90 211");
        assertThat(desk.contents())
                .isEqualTo(contentsOf(
                        Stream.concat(Stream.of(early), TRADES.stream()).toList()));
    }

    @Test
    void tradesInTheSameNanosecondOpenAndCloseByArrival() {
        desk.trade("16:00:00 AIG Z 3.00 1", "16:00:00 AIG A 1.00 1", "16:00:00 AIG Z 4.00 1", "16:00:00 AIG M 2.00 1");
        assertThat(desk.value("open close", q -> q.where("symbol", "AIG"))).isEqualTo("3 2");
    }

    @Test
    void cancellingAnOrdinaryTradeLeavesNoTrace() {
        assertCancelLeavesNoTrace(PLAIN);
    }

    @Test
    void cancellingTheHighLeavesNoStaleHigh() {
        assertCancelLeavesNoTrace(HIGH);
        assertThat(desk.value("high", q -> q.where("symbol", "SPY"))).isEqualTo("102");
    }

    @Test
    void cancellingTheOpenMakesTheNextTradeTheOpen() {
        assertCancelLeavesNoTrace(OPEN);
        assertThat(desk.value("open")).isEqualTo("109");
    }

    @Test
    void cancellingATradeAloneInItsCellEmptiesItsCellSymbolAndHours() {
        assertCancelLeavesNoTrace(ALONE);
        assertThat(desk.cube().members("symbol")).containsExactly("SPY");
    }

    @Test
    void cancellingEveryTradeGivesAnEmptyCube() {
        TRADES.forEach(trade -> desk.set(trade).cancel());
        assertThat(desk.contents()).isEqualTo(contentsOf(List.of()));
    }

    @Test
    void cancellingOneOfTwoIdenticalTradesKeepsTheOther() {
        desk.trade(HIGH).set(HIGH).cancel();
        assertThat(desk.contents()).isEqualTo(contentsOf(TRADES));
    }

    @Test
    void cancellingATradeThatIsNotThereIsRefusedAndChangesNothing() {
        desk.set(PLAIN).cancel();
        assertRefused(() -> desk.set(PLAIN).cancel());
        assertRefused(() -> desk.set("09:30:00.2 SPY P 109.00 21").cancel());
        assertRefused(() -> desk.set("09:30:00.2 QQQ P 109.00 20").cancel());
        assertThat(desk.contents()).isEqualTo(contentsOf(without(PLAIN)));
    }

    @Test
    void aTradeCanBeCancelledAfterTheWriterRestarts() {
        desk.close();
        desk = new Desk(desk.path, CubeWriter.open(desk.path, Desk.OPTIONS));
        assertCancelLeavesNoTrace(LOW);
    }

    @Test
    void aCorrectionGivesTheCubeOfTheCorrectedTrade() {
        String corrected = "09:31:07 SPY N 100.90 20";
        desk.set(desk.set(HIGH).correctTo(), corrected).append();
        assertThat(desk.contents()).isEqualTo(contentsOf(without(HIGH, corrected)));
    }

    @Test
    void aRefusedCorrectionAddsNothing() {
        assertRefused(() -> desk.set(desk.set("11:00:00 SPY P 1.00 1").correctTo(), "11:00:00 SPY P 2.00 1")
                .append());
        assertThat(desk.contents()).isEqualTo(contentsOf(TRADES));
    }

    @Test
    void rowsWithTheirOwnArrivalNumbersMustComeInOrderAndAfterTheCubes() {
        try (NumberedLoad load = (NumberedLoad) desk.writer.bulkLoad()) {
            long first = load.firstArrival();
            assertRefused(() -> ((NumberedLoad) desk.set(load, ALONE)).add(first - 1))
                    .hasMessageContaining("is from " + TRADES.size());
            ((NumberedLoad) desk.set(load, ALONE)).add(first + 1_000);
            assertRefused(() -> ((NumberedLoad) desk.set(load, ALONE)).add(first + 1_000))
                    .hasMessageContaining("in order");
            assertRefused(() -> ((NumberedLoad) desk.set(load, OPEN)).add(first + 1_001))
                    .hasMessageContaining("in order");
            assertRefused(() -> desk.set(load, ALONE).add()).hasMessageContaining("or none");
            load.commit();
        }
        assertThat(desk.trade("15:00:00 IBM N 201 1").value("trades close")).isEqualTo("8 201");
    }

    @Test
    void aShardWithAnOverwriteIsMergedOnlyAsACubeOfItsOwn() throws IOException {
        desk.set(HIGH).overwrite();
        Files.writeString(
                folder.resolve("manifest-000000000001"),
                "format=1\ntotal=2\narrivals=9\ntemplate=job-1/empty\nshard.0=job-1/cube0 0 0 0 0\nshard.1=job-1/cube1 0 1 0 0\n");
        Files.createSymbolicLink(folder.resolve("job-1"), folder);
        try (Desk other = deskOf(List.of("16:00:00 AIG N 5 5"))) {
            desk.writer.flush();
            other.writer.flush();
            assertRefused(() -> Cubes.merge(folder.resolve("all"), List.of(folder)))
                    .hasMessageContaining("shards' own folders");
            Cubes.merge(folder.resolve("all"), List.of(desk.path, other.path));
        }
        try (Cube all = Cube.open(folder.resolve("all"))) {
            assertThat(all.info().rows()).isEqualTo(3);
        }
    }

    @Test
    void cancellingAHighThatTheJournalCannotReplaceIsRefusedWithTheReason() {
        Schema cells = Desk.schema(Desk.NEW_YORK, 2, 0).aggregatesOnly().build();
        try (Desk loaded = new Desk(folder.resolve("cells"), cells)) {
            try (BulkLoad load = loaded.writer.bulkLoad()) {
                without(HIGH).forEach(trade -> loaded.set(load, trade).add());
                load.commit();
            }
            loaded.trade(HIGH);
            assertRefused(() -> loaded.set(HIGH).cancel()).hasMessageContaining("journal");
            assertThat(loaded.contents()).isEqualTo(desk.contents());
        }
    }

    @Test
    void anOverwriteReplacesItsCellAndLowersTheHigh() {
        desk.set(PLAIN).overwrite();
        assertThat(desk.contents()).isEqualTo(contentsOf(List.of(PLAIN, ALONE)));
    }

    @Test
    void oddLotsCountForVolumeButNotForPrices() {
        desk.set("09:29:00 SPY P 500.00 1").volumeOnly().append();
        desk.set("09:30:00.9 SPY P 1.00 2").volumeOnly().append();
        assertThat(desk.value("trades volume open high low close", q -> q.where("symbol", "SPY")))
                .isEqualTo("7 153 100 109 95 102");
        assertThat(desk.value(Desk.EVERYTHING, q -> q.to(desk.at("09:30")))).isEqualTo("1 1 500 500 - - - -");
    }

    @Test
    void trimGivesTheCubeOfTheLaterTrades() {
        desk.writer.trim(desk.at("15:00"));
        assertThat(desk.contents()).isEqualTo(contentsOf(List.of(ALONE)));
    }

    @Test
    void mergingPeriodsGivesTheCubeOfAllTheirTrades() {
        List<String> trades = randomTrades(900);
        assertMergeOf(trades.subList(450, 900), trades.subList(0, 450));
    }

    @Test
    void mergingShardsThatShareCellsAndNumberTheirSymbolsDifferentlyGivesTheCubeOfAllTheirTrades() {
        assertMergeOf(
                List.of(ALONE, CLOSE, HIGH),
                List.of(LOW, OPEN, PLAIN, "15:00:00 IBM N 201.00 1", "15:00:00 AIG D 5.00 1"));
    }

    private void assertMergeOf(List<String> one, List<String> other) {
        Path output = folder.resolve("merged");
        try (Desk first = deskOf(one);
                Desk second = deskOf(other)) {
            first.writer.flush();
            second.writer.flush();
            Cubes.merge(output, List.of(first.path, second.path));
        }
        try (Desk merged = new Desk(output, CubeWriter.open(output, Desk.OPTIONS))) {
            assertThat(merged.contents())
                    .isEqualTo(contentsOf(
                            Stream.concat(one.stream(), other.stream()).toList()));
        }
    }

    @Test
    void mergingCubesOfDifferentSchemasIsRefusedAndLeavesNoOutput() {
        Path output = folder.resolve("merged");
        try (Desk tokyo = new Desk(
                folder.resolve("tokyo"),
                Desk.schema(ZoneId.of("Asia/Tokyo"), 2, 0).build())) {
            assertRefused(() -> Cubes.merge(output, List.of(desk.path, tokyo.path)))
                    .hasMessageContaining("Asia/Tokyo");
        }
        assertThat(output).doesNotExist();
    }
}
