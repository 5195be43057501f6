package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterListener;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** With no option set, a caller learns of all that is refused, and no event takes a part of another. */
class RefusalsTest {
    private static final String TRADE = "09:30:00 SPY P 100.00 1";
    private static final String OTHER = "09:30:01 IBM P 50.00 7";

    @TempDir
    Path cube;

    @Test
    void eachKindOfWaitThrowsAnUnheardRefusalOnce() {
        try (Desk desk = new Desk(cube)) {
            CubeWriter writer = desk.writer;
            List<Consumer<Long>> waits = List.of(
                    _ -> writer.flush(),
                    _ -> writer.sync(),
                    _ -> writer.checkpoint(),
                    writer::awaitVisible,
                    writer::awaitDurable);
            for (Consumer<Long> wait : waits) {
                desk.set(OTHER).submitCancel();
                desk.set(OTHER).submitCancel();
                long ticket = desk.set(TRADE).append();
                assertThat(writer.lastSequence("any"))
                        .as("a question is no wait")
                        .isEmpty();
                assertRefused(() -> wait.accept(ticket)).hasMessageContainingAll("cannot cancel", "1 more");
                wait.accept(ticket);
            }
            assertThat(desk.value("trades")).isEqualTo("5");
        }
    }

    @Test
    void closingThrowsWhatAListenerOfDuplicatesHasNotHeardAndKeepsTheRest() {
        WriterListener duplicatesOnly = new WriterListener() {
            @Override
            public void onDuplicate(long ticket, String source, long sequence) {}
        };
        CubeWriter writer = CubeWriter.openOrCreate(
                cube, Desk.schema(Desk.NEW_YORK, 2, 0).build(), Desk.OPTIONS.withListener(duplicatesOnly));
        Appender appender = writer.appender();
        appender.at(0).member(1, "A").member(2, "P").submitCancel();
        appender.at(0).member(1, "A").member(2, "P").append();
        assertRefused(writer::close).hasMessageContaining("cannot cancel");
        try (Cube closed = Cube.open(cube)) {
            assertThat(closed.info().rows()).isOne();
        }
    }

    @Test
    void whatIsLeftOfAnEventNeverGetsIntoTheNext() {
        try (Desk desk = new Desk(cube)) {
            desk.trade(TRADE);
            int feed = desk.writer.sourceId("feed");
            List<Runnable> abandoned = List.of(
                    () -> desk.set(TRADE).correctTo().at(5).member(1, "SPY"),
                    () -> desk.appender.at(5).volumeOnly(),
                    () -> desk.appender.volumeOnly().member(2, "Q"),
                    () -> desk.appender.source(feed, 1).at(5));
            for (Runnable half : abandoned) {
                half.run();
                assertRefused(desk.set(OTHER)::append).hasMessageContaining("half built");
                desk.trade(OTHER);
            }
            desk.appender.at(5).value(1, 1000);
            assertRefused(desk.appender.at(6).member(1, "SPY").member(2, "P")::append);
            assertThat(desk.value("trades volume low")).isEqualTo("5 29 50");
            assertThat(desk.writer.lastSequence("feed")).isEmpty();
        }
    }

    @Test
    void anEventThatReplacesEveryLeftoverIsTakenAndSoIsAChangedValue() {
        try (Desk desk = new Desk(cube)) {
            desk.appender.at(5).member(1, "GONE").value(1, 1000);
            desk.trade(OTHER);
            desk.set(TRADE).value(1, 20).append();
            assertThat(desk.value("trades volume")).isEqualTo("2 27");
            assertThat(desk.cube().members("symbol")).containsExactly("IBM", "SPY");
        }
    }

    @Test
    void aWrongEndingLeavesTheAppenderClean() {
        try (Desk desk = new Desk(cube)) {
            desk.trade(TRADE);
            desk.set(TRADE).correctTo();
            assertThatIllegalStateException().isThrownBy(desk.set(OTHER)::cancel);
            assertThatIllegalStateException().isThrownBy(desk.appender::skip);
            desk.trade(OTHER);
            assertThat(desk.value("volume")).isEqualTo("8");
        }
    }

    @Test
    void anEventThatFoundNoRoomGivesWayToTheNext() {
        try (Desk desk = new Desk(cube)) {
            long sent = 0;
            try (BulkLoad _ = desk.writer.bulkLoad()) {
                while (desk.set(TRADE).volumeOnly().tryAppend() != Appender.BACK_PRESSURED) {
                    sent++;
                }
            }
            desk.trade(OTHER);
            assertThat(desk.value("trades high")).isEqualTo(sent + 1 + " 50");
        }
    }

    @Test
    void theCallThatARefusalNamesMendsTheEvent() {
        try (Desk desk = new Desk(cube)) {
            Appender appender = desk.appender;
            assertRefused(() -> appender.at(0).member(1, 7)).hasMessageContaining("get one from memberId");
            desk.set(TRADE).member(1, desk.writer.memberId(1, "IBM")).append();

            assertRefused(() -> desk.set(TRADE).source(7, 1)).hasMessageContaining("get one from sourceId");
            desk.set(TRADE).source(desk.writer.sourceId("feed"), 1).append();

            assertRefused(appender.at(0).member(1, "SPY")::append).hasMessageContaining("every dimension must be set");
            desk.trade(TRADE);

            assertThatIllegalStateException().isThrownBy(appender::skip).withMessageContaining("follows source()");
            appender.source(desk.writer.sourceId("feed"), 2).skip();

            appender.at(5).volumeOnly();
            assertRefused(desk.set(OTHER)::append).hasMessageContaining("call clear()");
            appender.at(5).volumeOnly().clear();
            desk.trade(OTHER);

            assertThat(desk.value("trades volume low")).isEqualTo("4 10 50");
            assertThat(desk.writer.lastSequence("feed")).hasValue(2);
        }
    }

    @Test
    void aMemberMayComeAsBytes(@TempDir Path folder) {
        try (Desk other = new Desk(folder.resolve("bytes"))) {
            byte[] message = "55=Øre|".getBytes(StandardCharsets.UTF_8);
            ByteBuffer buffer = ByteBuffer.allocateDirect(16).put(message);
            other.set("10:00 A P 1 3").member(1, message, 3, 4).append();
            other.set("10:00 A P 1 4").member(1, buffer, 3, 4).append();
            Desk.assertRefused(() -> other.set("10:00 A P 1 5").member(1, message, 3, 1))
                    .hasMessageContaining("not UTF-8");
            Query volume = other.cube().query("volume").prepare();
            assertThat(other.cube().members("symbol")).containsExactly("Øre");
            assertThat(volume.member(1, buffer, 3, 4).run().asLong(0)).isEqualTo(7);
            assertThat(buffer.position()).isEqualTo(message.length);
            assertThatThrownBy(() -> volume.member(1, message, 4, 2)).hasMessageContaining("not UTF-8");
        }
    }
}
