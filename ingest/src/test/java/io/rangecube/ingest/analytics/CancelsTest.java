package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Cancels that do not wait, that go by id, and that reach events which the journal lacks. */
class CancelsTest {
    private static final String FIRST = "09:30:00.1 SPY P 100.00 10";
    private static final String HIGH = "09:30:00.2 SPY P 109.00 20";
    private static final String LAST = "09:30:00.3 SPY P 101.00 30";
    private static final String OTHER = "09:30:00.4 IBM P 200.00 40";
    private static final Schema PLAIN = Desk.schema(Desk.NEW_YORK, 2, 0).build();
    private static final Schema CELLS =
            Desk.schema(Desk.NEW_YORK, 2, 0).aggregatesOnly().build();
    private static final Schema WITH_IDS =
            Desk.schema(Desk.NEW_YORK, 2, 0).decimal("id", 0).id("id").build();

    private final Heard heard = new Heard();

    @TempDir
    Path folder;

    private int cubes;

    private Desk desk(Schema schema) {
        return desk(folder.resolve("cube" + cubes++), schema);
    }

    private Desk desk(Path path, Schema schema) {
        return new Desk(path, CubeWriter.openOrCreate(path, schema, Desk.OPTIONS.withListener(heard)));
    }

    private void assertHolds(Desk desk, String... trades) {
        try (Desk expected = desk(PLAIN).trade(trades)) {
            assertThat(desk.contents()).isEqualTo(expected.contents());
        }
    }

    private static Appender byId(Desk desk, String symbol, long id) {
        return desk.appender.byId().member(1, symbol).value(2, id);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void submittedCancelsAndCorrectionsKeepTheirPlaceInTheFeed(boolean keeps) {
        try (Desk desk = desk(keeps ? PLAIN : CELLS)) {
            long early = desk.set(HIGH).submitCancel();
            desk.trade(FIRST, HIGH, OTHER).set(HIGH).submitCancel();
            desk.set(desk.set(OTHER).correctTo(), LAST).submitCorrection();
            long twice = desk.set(desk.set(OTHER).correctTo(), HIGH).submitCorrection();
            assertHolds(desk, FIRST, LAST);
            String cause = " cannot cancel: the cube has no event with exactly these fields";
            assertThat(heard.lines).containsExactly(early + cause, twice + cause);
            assertThat(desk.cube().counters().refused()).isEqualTo(2);
        }
    }

    @Test
    void aCancelByIdTakesTheLatestMatchOfItsSymbol() {
        try (Desk desk = desk(WITH_IDS)) {
            Stream.of(LAST, FIRST, HIGH, OTHER)
                    .forEach(trade -> desk.set(trade)
                            .value(2, trade.equals(FIRST) ? 6 : 7)
                            .append());
            byId(desk, "SPY", 7).cancel();
            assertHolds(desk, FIRST, LAST, OTHER);
            desk.set(byId(desk, "SPY", 7).correctTo(), HIGH).value(2, 8).submitCorrection();
            assertRefused(() -> byId(desk, "SPY", 7).cancel()).hasMessageContaining("id 7 for this symbol");
            assertRefused(() -> byId(desk, "QQQ", 7).cancel()).hasMessageContaining("id 7 for this symbol");
            assertRefused(() -> desk.appender.byId().value(2, 7).cancel()).hasMessageContaining("no symbol");
            assertHolds(desk, FIRST, HIGH, OTHER);
        }
    }

    @Test
    void aSchemaThatStatesNoChoiceOpensACubeOfCellsAndCancelsItsRecentTrades() {
        Path path = folder.resolve("cells");
        desk(path, CELLS).trade(FIRST, HIGH).close();
        try (Desk desk = desk(path, PLAIN)) {
            desk.set(HIGH).cancel();
            assertThat(desk.schema.isAggregatesOnly()).isTrue();
            assertHolds(desk, FIRST);
        }
    }

    @Test
    void aCubeWithoutAnIdSaysHowToGetOne() {
        try (Desk desk = desk(PLAIN)) {
            assertThatThrownBy(desk.appender::byId).hasMessageContaining("Schema.Builder.id");
        }
    }

    @Test
    void keptEventsCanBeCancelledAfterABulkLoadAReindexATrimAndAMerge() {
        List<String> trades = List.of("09:00:00 SPY P 1.00 1", FIRST, HIGH, LAST, OTHER);
        Path merged = folder.resolve("merged");
        try (Desk desk = desk(WITH_IDS);
                Desk other = desk(WITH_IDS)) {
            try (BulkLoad load = desk.writer.bulkLoad()) {
                trades.forEach(trade ->
                        desk.set(load, trade).value(2, trades.indexOf(trade)).add());
                load.commit();
            }
            desk.writer.reindex(IndexPlan.of(WITH_IDS, Layout.DENSE, 2));
            desk.set(HIGH).value(2, 2).cancel();
            desk.writer.trim(desk.at("09:30"));
            assertRefused(() -> byId(desk, "SPY", 0).cancel());
            assertHolds(desk, FIRST, LAST, OTHER);
            other.set("09:30:00.5 IBM P 300.00 1").value(2, 5).append();
            other.writer.flush();
            Cubes.merge(merged, List.of(other.path, desk.path));
        }
        try (Desk desk = desk(merged, WITH_IDS)) {
            byId(desk, "SPY", 1).cancel();
            byId(desk, "IBM", 5).cancel();
            assertRefused(() -> byId(desk, "SPY", 2).cancel());
            assertHolds(desk, LAST, OTHER);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void cancellingOverwritesBringsBackWhatEachReplaced(boolean keeps) {
        try (Desk desk = desk(keeps ? PLAIN : CELLS)) {
            desk.trade(FIRST, OTHER).set(HIGH).overwrite();
            desk.trade(FIRST).set(LAST).overwrite();
            assertRefused(() -> desk.set(HIGH).cancel());
            desk.set(LAST).cancel();
            assertHolds(desk, OTHER, HIGH, FIRST);
            desk.set(HIGH).cancel();
            assertHolds(desk, FIRST, OTHER, FIRST);
        }
    }

    @Test
    void cancellingAnOverwriteOfWhatTheJournalLacksIsRefused() {
        try (Desk desk = desk(CELLS)) {
            try (BulkLoad load = desk.writer.bulkLoad()) {
                desk.set(load, FIRST).add();
                load.commit();
            }
            desk.set(HIGH).overwrite();
            assertRefused(() -> desk.set(HIGH).cancel()).hasMessageContaining("the events that it overwrote");
            assertHolds(desk, HIGH);
        }
    }

    @Test
    void aFlippedBitInAnOldSegmentRefusesACancelThatNeedsItAndStopsNothing() throws IOException {
        Path path = folder.resolve("flipped");
        desk(path, CELLS).trade(FIRST, HIGH).close();
        try (RandomAccessFile segment =
                new RandomAccessFile(path.resolve("journal-000000000001").toFile(), "rw")) {
            segment.seek(110);
            int old = segment.read();
            segment.seek(110);
            segment.write(old ^ 4);
        }
        try (CubeWriter writer = CubeWriter.open(path, Desk.OPTIONS)) {
            Desk desk = new Desk(path, writer);
            try (Cube _ = desk.cube()) {
                assertRefused(() -> desk.set(HIGH).cancel()).hasMessageContaining("journal-000000000001");
                desk.trade(LAST, OTHER).set(OTHER).cancel();
                assertHolds(desk, FIRST, HIGH, LAST);
            }
        }
    }
}
