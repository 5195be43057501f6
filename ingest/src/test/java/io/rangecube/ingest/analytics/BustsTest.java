package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.IndexPlan;
import io.rangecube.Query;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Busts and corrections as exchanges send them: by id, and ahead of their trades. */
class BustsTest {
    private static final int ID = 2;
    private static final String FIRST = "09:30:00 IBM N 182 100";
    private static final String WRONG = "09:30:01 NEW N 999 100";
    private static final String RIGHT = "09:30:01 NEW N 183 100";

    @TempDir
    Path folder;

    private final Heard heard = new Heard();
    private int tape;

    private Desk desk(Schema.Builder builder) {
        Schema schema = builder.build();
        Path path = folder.resolve("cube");
        return attach(path, CubeWriter.create(path, schema, IndexPlan.of(schema), Desk.OPTIONS.withListener(heard)));
    }

    private Desk attach(Path path, CubeWriter writer) {
        tape = writer.sourceId("tape", 100);
        return new Desk(path, writer);
    }

    private Desk reopen(Path path) {
        return attach(path, CubeWriter.open(path, Desk.OPTIONS.withListener(heard)));
    }

    private Desk desk(boolean keepsEvents) {
        Schema.Builder schema = Desk.schema(Desk.NEW_YORK, 2, 0);
        return desk(keepsEvents ? schema : schema.aggregatesOnly());
    }

    private Desk withIds() {
        return desk(Desk.schema(Desk.NEW_YORK, 2, 0).decimal("id", 0).id("id"));
    }

    private static Appender bust(Desk desk, String symbol, long id) {
        return desk.appender.byId().member(1, symbol).value(ID, id);
    }

    /** Leaves a gap at 2, and a cancel of a trade in a symbol that the cube has not had. */
    private void overtake(Desk desk) {
        desk.set(FIRST).source(tape, 1).append();
        desk.set(WRONG).source(tape, 3).submitCancel();
        assertThat(desk.cube().waitingCancels()).isEqualTo(Map.of("tape", 1L));
    }

    @ParameterizedTest
    @CsvSource({"true,true", "true,false", "false,true", "false,false"})
    void aCancelAndACorrectionWaitForTheirTrades(boolean keepsEvents, boolean submitted) {
        try (Desk desk = desk(keepsEvents)) {
            String other = "09:30:02 OTHER Q 1 7";
            desk.set(FIRST).source(tape, 1).append();
            Appender cancel = desk.set(other).source(tape, 5);
            desk.writer.awaitVisible(submitted ? cancel.submitCancel() : cancel.cancel());
            Appender correction = desk.set(desk.set(WRONG).correctTo(), RIGHT).source(tape, 4);
            desk.writer.awaitVisible(submitted ? correction.submitCorrection() : correction.append());
            assertThat(desk.cube().waitingCancels()).isEqualTo(Map.of("tape", 2L));
            assertThat(desk.value("trades")).isEqualTo("1");

            desk.set(WRONG).source(tape, 2).append();
            desk.set(other).source(tape, 3).append();
            assertThat(desk.value("trades volume high low")).isEqualTo("2 200 183 182");
            assertThat(desk.cube().waitingCancels()).isEmpty();
            assertThat(heard.lines).isEmpty();
        }
    }

    @Test
    void aBustWaitsBehindTheCorrectionThatItMeans() {
        try (Desk desk = withIds()) {
            desk.set(FIRST).value(ID, 1).source(tape, 1).append();
            bust(desk, "NEW", 8).source(tape, 4).submitCancel();
            desk.set(bust(desk, "NEW", 7).correctTo(), RIGHT)
                    .value(ID, 8)
                    .source(tape, 3)
                    .submitCorrection();
            desk.set(WRONG).value(ID, 7).source(tape, 2).append();
            assertThat(desk.value("trades high")).isEqualTo("1 182");
            assertThat(heard.lines).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aLateBustDoesNotTakeTheTradeThatWasBookedAgainUnderItsId(boolean timed) {
        try (Desk desk = withIds()) {
            desk.set(WRONG).value(ID, 7).source(tape, 1).append();
            desk.set(RIGHT).value(ID, 7).source(tape, 3).append();
            Appender bust = bust(desk, "NEW", 7).source(tape, 2);
            Desk.assertRefused(timed ? bust.at(desk.nanos("09:30:01"))::cancel : bust::cancel)
                    .hasMessageContaining("two events of one day have the id 7");
            assertThat(desk.value("trades")).isEqualTo("2");

            desk.set(WRONG).value(ID, 7).source(tape, 2).cancel();
            assertThat(desk.value("trades high")).isEqualTo("1 183");
        }
    }

    @Test
    void aLateBustTakesTodaysTradeThoughYesterdaysHasItsId() {
        try (Desk desk = withIds()) {
            desk.set("2025-03-02T15:00Z NEW N 183 100")
                    .value(ID, 7)
                    .source(tape, 1)
                    .append();
            desk.set(WRONG).value(ID, 7).source(tape, 2).append();
            desk.set(FIRST).value(ID, 8).source(tape, 4).append();
            bust(desk, "NEW", 7).source(tape, 3).cancel();
            assertThat(desk.value("trades high")).isEqualTo("2 183");
        }
    }

    @Test
    void aFeedWhoseFirstPacketIsLostIsResumedFromItsStart() {
        try (Desk desk = withIds()) {
            desk.set(RIGHT).value(ID, 2).source(tape, 2).append();
            desk.set(RIGHT)
                    .value(ID, 3)
                    .source(desk.writer.sourceId("joined"), 5_000)
                    .append();
        }
        try (Desk desk = reopen(folder.resolve("cube"))) {
            assertThat(desk.writer.firstGap("tape")).hasValue(1);
            assertThat(desk.cube().firstGap("tape")).hasValue(1);
            assertThat(desk.writer.firstGap("joined")).hasValue(5_001);
            desk.set(FIRST).value(ID, 1).source(tape, 1).append();
            assertThat(desk.writer.firstGap("tape")).hasValue(3);
        }
    }

    private void correct(Desk desk, long number, int price) {
        desk.set(bust(desk, "NEW", 7).correctTo(), "09:30:01 NEW N " + price + " 100")
                .value(ID, 7)
                .source(tape, number)
                .submitCorrection();
    }

    @ParameterizedTest
    @ValueSource(strings = {"1 2 3 4", "1 4 2 3", "1 3 4 2", "1 4 3 2", "4 2 1 3", "3 1 4 2", "4 3 2 1"})
    void theLastCorrectionOfATradeStandsInWhateverOrderTheyCome(String numbers) {
        Path path;
        try (Desk desk = withIds()) {
            desk.appender.source(tape, 0).skip();
            path = folder.resolve("cube");
        }
        for (String each : numbers.split(" ", -1)) {
            try (Desk desk = reopen(path)) {
                int number = Integer.parseInt(each);
                if (number == 1) {
                    desk.set(WRONG).value(ID, 7).source(tape, 1).append();
                } else {
                    correct(desk, number, 180 + number);
                }
            }
        }
        try (Desk desk = reopen(path)) {
            assertThat(desk.value("trades high low")).isEqualTo("1 184 184");
            assertThat(heard.lines).isEmpty();
        }
    }

    @Test
    void aCorrectionAboveAGapDoesNotCountAsWaiting() {
        try (Desk desk = withIds()) {
            desk.set(WRONG).value(ID, 7).source(tape, 1).append();
            correct(desk, 3, 183);
            assertThat(desk.cube().waitingCancels()).isEmpty();
            desk.writer.restartSource("tape");
            assertThat(desk.value("trades high")).isEqualTo("1 183");
            assertThat(heard.lines).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"filled", "aged", "restarted"})
    void itIsRefusedOnceItsGapIsGone(String how) {
        try (Desk desk = desk(true)) {
            overtake(desk);
            desk.appender.source(tape, 50).skip();
            assertThat(desk.cube().waitingCancels()).isNotEmpty();
            switch (how) {
                case "filled" -> desk.appender.source(tape, 2).skip();
                case "aged" -> desk.appender.source(tape, 102).skip();
                default -> desk.writer.restartSource("tape");
            }
            assertThat(desk.cube().waitingCancels()).isEmpty();
            assertThat(heard.lines).singleElement().asString().startsWith("2 number 3 of the source tape has waited");
            assertThat(desk.cube().counters().refused()).isOne();
        }
    }

    @Test
    void withoutAGapBelowItIsRefusedAtOnce() {
        try (Desk desk = desk(true)) {
            desk.set(FIRST).source(tape, 1).append();
            desk.set(FIRST).source(tape, 9).append();
            assertRefused(() -> desk.set(WRONG).source(tape, 2).cancel()).hasMessageContaining("no event");
        }
    }

    @Test
    void itLeavesAloneWhatItsSourceSendsAfterIt() {
        try (Desk desk = desk(true)) {
            overtake(desk);
            desk.set(WRONG).source(tape, 4).append();
            desk.appender.source(tape, 2).skip();
            assertThat(desk.value("high")).isEqualTo("999");
            assertThat(heard.lines).hasSize(1);
        }
    }

    @ParameterizedTest
    @CsvSource({"true,true,101", "true,false,1", "false,true,101", "false,false,1"})
    void aBustByIdTakesYesterdaysTradeOnlyIfTodaysIsInNoGap(
            boolean numbersRestart, boolean tradesToday, String volume) {
        try (Desk desk = withIds()) {
            desk.set(FIRST).value(ID, 42).source(tape, 1).append();
            int before = numbersRestart ? 0 : 1;
            if (numbersRestart) {
                desk.writer.restartSource("tape");
            }
            desk.set("2025-03-04T15:00:00Z IBM N 182 1")
                    .value(ID, 41)
                    .source(tape, before + 1)
                    .append();
            bust(desk, "IBM", 42).source(tape, before + 3).submitCancel();
            assertThat(desk.value("volume")).isEqualTo("101");
            Appender late =
                    desk.set("2025-03-04T15:00:01Z IBM N 182 20").value(ID, 42).source(tape, before + 2);
            long _ = tradesToday ? late.append() : late.skip();
            assertThat(desk.value("volume")).isEqualTo(volume);
            assertThat(heard.lines).isEmpty();
        }
    }

    @Test
    void aBustByIdTakesTheTradeInItsGapAndNotOneThatWasReportedAgain() {
        try (Desk desk = withIds()) {
            desk.set(FIRST).value(ID, 1).source(tape, 1).append();
            bust(desk, "IBM", 7)
                    .member(2, "N")
                    .at(desk.nanos("09:31:00"))
                    .source(tape, 3)
                    .submitCancel();
            desk.set("09:30:09 IBM N 182 20").value(ID, 7).source(tape, 4).append();
            desk.set("09:30:09 IBM Q 182 3").value(ID, 7).append();
            desk.set("09:30:02 IBM N 182 4000").value(ID, 7).source(tape, 2).append();
            assertThat(desk.value("volume")).isEqualTo("123");
            assertThat(heard.lines).isEmpty();
        }
    }

    @Test
    void aBustAmongASessionsLatePacketsTakesNothingFromTheNext() {
        try (Desk desk = withIds()) {
            desk.set(FIRST).value(ID, 1).source(tape, 95).append();
            desk.writer.restartSource("tape");
            desk.set("09:30:01 IBM N 182 20").value(ID, 2).source(tape, 96).append();
            bust(desk, "IBM", 77).source(tape, 98).submitCancel();
            assertThat(desk.cube().waitingCancels()).isNotEmpty();
            desk.set("2025-03-04T15:00:00Z IBM N 182 3")
                    .value(ID, 77)
                    .source(tape, 1)
                    .append();
            assertThat(desk.value("volume")).isEqualTo("123");
            assertThat(heard.lines).singleElement().asString().contains("number 98");
        }
    }

    @Test
    void itFindsATradeThatIsLoaded() {
        try (Desk desk = desk(true)) {
            overtake(desk);
            try (BulkLoad load = desk.writer.bulkLoad()) {
                desk.set(load, WRONG).add();
                load.commit();
            }
            assertThat(desk.value("trades high")).isEqualTo("1 182");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void itOutlivesItsWriterAndIsBackedUp(boolean keepsEvents) {
        Path cube = folder.resolve("cube");
        try (Desk desk = desk(keepsEvents)) {
            desk.writer.memberId(1, "UNUSED");
            overtake(desk);
            desk.writer.trim(desk.at("09:00:00"));
            desk.writer.trim(desk.at("09:00:00"));
        }
        Cubes.backup(cube, folder.resolve("copy"));
        Schema finer = Desk.schema(Desk.NEW_YORK, 4, 0).build();
        Runnable change = () -> Cubes.merge(folder.resolve("finer"), List.of(cube), finer, IndexPlan.of(finer));
        assertRefused(change::run).hasMessageContaining("waits for a gap");
        for (Path path : List.of(cube, folder.resolve("copy"))) {
            try (Desk desk = reopen(path)) {
                desk.set(WRONG).source(tape, 2).append();
                assertThat(desk.value("trades high")).isEqualTo("1 182");
            }
        }
        change.run();
        assertThat(heard.lines).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aBustByIdAgreesWithEveryCategoryThatItNames(boolean stored) {
        try (Desk desk = withIds()) {
            desk.set("09:30:00 IBM N 999 100").value(ID, 7).append();
            if (stored) {
                desk.writer.flush();
            }
            desk.set("09:30:05 IBM Q 182 500").value(ID, 7).append();
            bust(desk, "IBM", 7).submitCancel();
            bust(desk, "IBM", 7).member(2, "Z").submitCancel();
            bust(desk, "IBM", 7).member(2, "N").submitCancel();
            assertThat(desk.value("volume")).isEqualTo("500");
            assertThat(heard.lines)
                    .satisfiesExactly(
                            line -> assertThat(line).contains("more than one venue", "give the cancel its venue"),
                            line -> assertThat(line).contains("no event with the id 7 for this symbol and venue"));
        }
    }

    @Test
    void withATimeItTakesTheLatestMatchUpToThatTime() {
        try (Desk desk = withIds()) {
            for (String trade : List.of("10:00:00 IBM N 1 20", "11:00:00 IBM N 1 300", "09:00:00 IBM N 1 1")) {
                desk.set(trade).value(ID, 7).append();
            }
            assertRefused(() -> bust(desk, "IBM", 7).at(desk.nanos("08:59:59")).cancel())
                    .hasMessageContaining("at or before this time");
            bust(desk, "IBM", 7).at(desk.nanos("10:00:00")).cancel();
            assertThat(desk.value("volume")).isEqualTo("301");
            bust(desk, "IBM", 7).cancel();
            assertThat(desk.value("volume")).isEqualTo("300");
        }
    }

    @ParameterizedTest
    @CsvSource({"true,true", "true,false", "false,true", "false,false"})
    void aCorrectionKeepsItsPlaceAmongTies(boolean keepsEvents, boolean stored) {
        try (Desk desk = desk(keepsEvents)) {
            desk.trade("09:30:00 IBM N 181 100", "09:30:00 IBM N 182 100", "09:30:00 IBM N 183 100");
            if (stored) {
                desk.writer.flush();
            }
            desk.set(desk.set("09:30:00 IBM N 181 100").correctTo(), "09:30:00 IBM N 170 200")
                    .submitCorrection();
            desk.set(desk.set("09:30:00 IBM N 170 200").correctTo(), "09:30:00 IBM N 180 200")
                    .submitCorrection();
            assertThat(desk.value("open close low volume")).isEqualTo("180 183 180 400");
            assertThat(desk.value(
                            "open close", query -> query.where("symbol", "IBM").where("venue", "N")))
                    .isEqualTo("180 183");

            desk.set(desk.set("09:30:00 IBM N 180 200").correctTo(), "09:30:00 IBM Q 180 200")
                    .append();
            assertThat(desk.value("open close")).isEqualTo("182 180");
            assertThat(heard.lines).isEmpty();
        }
    }

    @Test
    void aBustedOutlierLeavesTheMarketsHighAsCheapAsItWas() {
        try (Desk desk = desk(true)) {
            for (int symbol = 0; symbol < 500; symbol++) {
                desk.trade(desk.nanos("09:30:00"), "S" + symbol, 100 + symbol, 1);
            }
            Query high = desk.cube().query("high").prepare();
            long before = high.explain().actualReads();
            desk.trade("09:30:00 S1 P 99999 1").set("09:30:00 S1 P 99999 1").cancel();
            assertThat(high.run().asLong(0)).isEqualTo(599);
            assertThat(high.explain().actualReads()).isLessThanOrEqualTo(2 * before);
        }
    }
}
