package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.LiveWriter;
import io.rangecube.ingest.pipeline.Numbers;
import java.nio.file.Path;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SequencesTest {
    private static final String TRADE = "09:30:00 SPY P 100.00 1";
    private final Heard heard = new Heard();
    private final WriterOptions options = Desk.OPTIONS.withListener(heard);

    @TempDir
    Path folder;

    private Desk desk;

    @BeforeEach
    void open() {
        desk = new Desk(
                folder.resolve("cube"),
                CubeWriter.openOrCreate(
                        folder.resolve("cube"), Desk.schema(Desk.NEW_YORK, 2, 0).build(), options));
    }

    @AfterEach
    void close() {
        desk.close();
    }

    /** Sends trades whose sizes are their numbers. */
    private void send(long... numbers) {
        for (long number : numbers) {
            desk.set(TRADE)
                    .value(1, number)
                    .source(desk.writer.sourceId("feed"), number)
                    .append();
        }
    }

    @Test
    void byDefaultAGapFillIsTakenAndOnlyAReplayIsDropped() {
        send(8, 10, 9, 11, 10);
        assertThat(desk.value("volume")).isEqualTo("38");
        assertThat(heard.lines).containsExactly("5 duplicate feed 10");
        assertThat(desk.writer.firstGap("feed")).hasValue(1);
        send(1, 2, 3, 4, 5, 6, 7);
        assertThat(desk.writer.firstGap("feed")).hasValue(12);
    }

    @Test
    void gapsThatAgeOutAreCountedAndSkippedNumbersAreNoGaps() {
        send(1, 4);
        desk.appender.source(desk.writer.sourceId("feed"), 2).skip();
        assertThat(desk.writer.firstGap("feed")).hasValue(3);
        assertThat(desk.cube().missedSequences()).isEmpty();
        send(3 + (1 << 20));
        close();
        open();
        assertThat(desk.cube().missedSequences()).containsExactly(Map.entry("feed", 1L));
        assertThat(desk.value("trades")).isEqualTo("3");
    }

    @Test
    void aFeedThatStartsAgainIsRefusedAndTheCureWorks() {
        LongConsumer nextDay = n -> desk.set("2025-03-04T09:30:00-05:00 SPY P 100.00 100")
                .source(desk.writer.sourceId("feed"), n)
                .append();
        send(1, 2, 3);
        close();
        open();
        LongStream.rangeClosed(1, 5).forEach(nextDay);
        assertThat(desk.value("volume")).isEqualTo("6");
        assertThat(heard.lines).hasSize(5).allMatch(line -> line.contains("call restartSource(\"feed\")"));
        desk.writer.restartSource("feed");
        LongStream.rangeClosed(1, 5).forEach(nextDay);
        assertThat(desk.value("volume")).isEqualTo("506");
    }

    @Test
    void aWindowTakesEachNumberOnceInAnyOrderAndRemembersItsGaps() {
        desk.writer.sourceId("feed", 10);
        send(8, 12, 10, 9, 10, 2);
        assertThat(desk.value("volume")).isEqualTo("39");
        assertThat(heard.lines).containsExactly("5 duplicate feed 10", "6 duplicate feed 2");
        close();
        open();
        assertThat(((LiveWriter) desk.writer).ask("feed", SeenNumbers::window)).isEqualTo(10);
        assertThat(desk.cube().firstGap("feed")).hasValue(11);
        send(11, 12);
        assertThat(desk.value("volume")).isEqualTo("50");
        assertThat(desk.writer.firstGap("feed")).hasValue(13);
    }

    @Test
    void aBackupKeepsTheWindowOfASourceThatHasHadNoNumber() {
        desk.writer.sourceId("silent", 500);
        Cubes.backup(desk.path, folder.resolve("copy"));
        try (CubeWriter copy = CubeWriter.open(folder.resolve("copy"))) {
            assertThat(((LiveWriter) copy).ask("silent", SeenNumbers::window)).isEqualTo(500);
            assertThat(copy.lastSequence("silent")).isEmpty();
            assertThat(Numbers.has(copy, "silent", 0)).isFalse();
        }
    }

    @Test
    void aBackupKeepsTheGaps() {
        desk.writer.sourceId("feed", 100);
        send(1, 2, 5);
        desk.writer.flush();
        Cubes.backup(desk.path, folder.resolve("copy"));
        try (CubeWriter copy = CubeWriter.open(folder.resolve("copy"), options)) {
            assertThat(LongStream.range(1, 7).filter(n -> !Numbers.has(copy, "feed", n)))
                    .containsExactly(3L, 4L, 6L);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 64})
    void aSourceThatIsStartedAfreshTakesItsNumbersAgain(int window) {
        desk.writer.sourceId("feed", window);
        send(1, 2, 3);
        desk.writer.restartSource("feed");
        close();
        open();
        assertThat(desk.writer.lastSequence("feed")).isEmpty();
        send(1, 2, 2);
        assertThat(desk.value("volume")).isEqualTo("9");
        assertThat(((LiveWriter) desk.writer).ask("feed", SeenNumbers::window)).isEqualTo(window);
    }

    @Test
    void aCancelThatRepeatsItsTradesNumberIsRefused() {
        send(1);
        Desk.assertRefused(desk.set(TRADE).source(desk.writer.sourceId("feed"), 1)::cancel)
                .hasMessageContaining("a number of its own");
        assertThat(desk.value("trades")).isEqualTo("1");
        desk.set(TRADE).source(desk.writer.sourceId("feed"), 2).cancel();
        assertThat(desk.value("trades")).isEqualTo("0");
    }

    @Test
    void aSubmittedCancelThatIsRefusedLeavesNoGap() {
        desk.writer.sourceId("feed", 8);
        send(1);
        desk.set(TRADE).value(1, 7).source(desk.writer.sourceId("feed"), 2).submitCancel();
        send(3);
        assertThat(desk.writer.firstGap("feed")).hasValue(4);
        assertThat(heard.lines).singleElement().asString().startsWith("2 cannot cancel");
    }

    @Test
    void aCorrectionTakesTheNumbersOfBothItsHalves() {
        int feed = desk.writer.sourceId("feed", 8);
        send(1);
        desk.set(desk.set(TRADE).source(feed, 2).correctTo(), TRADE)
                .source(feed, 3)
                .submitCorrection();
        assertThat(desk.writer.firstGap("feed")).hasValue(4);
    }
}
