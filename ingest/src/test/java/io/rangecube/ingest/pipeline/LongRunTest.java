package io.rangecube.ingest.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.lmax.disruptor.SingleProducerSequencer;
import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WriterListener;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.storage.file.FileOps;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nothing that a writer uses up, or promises to do, depends on how long or how often it runs. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class LongRunTest {
    private static final long DAY = TimeUnit.DAYS.toNanos(1);
    private static final long LARGE = 1_000_000_000_000_000_000L;
    private static final Schema SCHEMA = schema().build();
    private static final WriterOptions OPTIONS = WriterOptions.defaults().withRingSize(256);

    @TempDir
    Path folder;

    private static Schema.Builder schema() {
        return Schema.builder()
                .time(Duration.ofDays(1), ZoneOffset.UTC)
                .category("name")
                .decimal("v", 0)
                .measure("total", "sum(v)");
    }

    private CubeWriter open() {
        return CubeWriter.openOrCreate(folder.resolve("cube"), SCHEMA, OPTIONS);
    }

    private <T> T read(String name, Function<Cube, T> question) {
        try (Cube cube = Cube.open(folder.resolve(name))) {
            return question.apply(cube);
        }
    }

    private long total() {
        return read("cube", cube -> cube.query().prepare().run().asLong(0));
    }

    @Test
    void signedValuesThatAreTrimmedDailyUseUpNoRoomInTheSums() {
        try (CubeWriter writer = open()) {
            Appender appender = writer.appender();
            for (int day = 0; day < 20; day++) {
                writer.trim(Instant.ofEpochSecond(0, day * DAY));
                for (long value : new long[] {LARGE, -LARGE, day}) {
                    appender.at(day * DAY).member(1, "A").value(0, value).append();
                }
            }
        }
        assertThat(total()).isEqualTo(19);
    }

    @Test
    void appendersThatAreDroppedUseUpNoRoomInTheSums() {
        try (CubeWriter writer = open()) {
            for (int round = 0; round < 20; round++) {
                // Each appender is left holding what it paid for an event that did not fit in the ring.
                try (BulkLoad _ = writer.bulkLoad()) {
                    Appender appender = writer.appender();
                    while (appender.at(0).member(1, "A").value(0, 0).tryAppend() != Appender.BACK_PRESSURED) {
                        Thread.onSpinWait();
                    }
                    assertThat(appender.value(0, LARGE).tryAppend()).isEqualTo(Appender.BACK_PRESSURED);
                }
            }
            writer.appender().at(0).member(1, "A").value(0, 8 * LARGE).append();
        }
        assertThat(total()).isEqualTo(8 * LARGE);
    }

    @Test
    void refusedEventsAndCancelsAddNoNames() {
        try (CubeWriter writer = open()) {
            Appender appender = writer.appender();
            appender.at(0).member(1, "kept").value(0, 8 * LARGE).append();
            List<Runnable> refused = List.of(
                    () -> appender.member(1, "no time").append(),
                    () -> appender.at(0).member(1, "bad value").decimal(0, 0.5),
                    () -> appender.at(0)
                            .member(1, "overflow")
                            .value(0, 8 * LARGE)
                            .append(),
                    () -> appender.at(0).member(1, "cancelled").value(0, 1).cancel(),
                    () -> appender.at(0)
                            .member(1, "kept")
                            .value(0, 1)
                            .correctTo()
                            .at(0)
                            .member(1, "corrected")
                            .value(0, 1)
                            .append());
            refused.forEach(call -> assertThatThrownBy(call::run).isInstanceOf(CubeException.class));
            appender.at(0).member(1, "submitted").value(0, 1).submitCancel();
            assertThatThrownBy(writer::flush).hasMessageContaining("cannot cancel");
            assertThat(writer.memberId(1, "second")).isEqualTo(1);
        }
    }

    @Test
    void aBackupDropsNamesThatHaveNoData() {
        try (CubeWriter writer = open()) {
            writer.memberId(1, "unused");
            writer.appender().at(0).member(1, "trimmed").value(0, 1).append();
            writer.appender().at(DAY).member(1, "kept").value(0, 2).append();
            writer.trim(Instant.ofEpochSecond(0, DAY));
        }
        Cubes.backup(folder.resolve("cube"), folder.resolve("copy"));
        try (CubeWriter copy = CubeWriter.open(folder.resolve("copy"), OPTIONS)) {
            assertThat(List.of(copy.memberId(1, "kept"), copy.memberId(1, "new")))
                    .containsExactly(0, 1);
        }
    }

    @Test
    void shortRunsShareAJournalFileAndTheirEventsCanBeCancelled() throws IOException {
        CubeWriter.create(folder.resolve("cube"), schema().aggregatesOnly().build())
                .close();
        for (int run = 0; run < 12; run++) {
            try (CubeWriter writer = open()) {
                for (int i = 0; i < run % 3; i++) {
                    writer.appender().at(0).member(1, "A").value(0, run).append();
                }
            }
        }
        try (Stream<Path> files = Files.list(folder.resolve("cube"))) {
            assertThat(files.filter(file -> file.toString().contains("journal-")))
                    .hasSize(1);
        }
        try (CubeWriter writer = open()) {
            writer.appender().at(0).member(1, "A").value(0, 1).cancel();
        }
        assertThat(total()).isEqualTo(4 + 7 + 10 + 2 * (2 + 5 + 8 + 11));
    }

    @Test
    void whatWasVisibleIsDurableBeforeABulkLoadStarts() {
        try (CubeWriter writer = CubeWriter.create(
                        folder, SCHEMA, IndexPlan.of(SCHEMA), OPTIONS.withSyncInterval(Duration.ofHours(1)));
                Cube cube = Cube.open(folder)) {
            writer.awaitVisible(
                    writer.appender().at(0).member(1, "A").value(0, 1).append());
            assertThat(cube.counters().durable()).isZero();
            try (BulkLoad _ = writer.bulkLoad()) {
                assertThat(cube.counters().durable()).isEqualTo(1);
            }
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void andBeforeATrimOrAReindex(boolean trims) {
        AtomicReference<Cube> reader = new AtomicReference<>();
        Set<String> seen = ConcurrentHashMap.newKeySet();
        FileOps spy = (_, _, operation) -> {
            Cube cube = reader.get();
            if (cube != null) {
                seen.add(cube.counters().durable() + " of version " + cube.version());
            }
            operation.run();
        };
        try (CubeWriter writer = Writers.create(
                        folder, SCHEMA, IndexPlan.of(SCHEMA), OPTIONS.withSyncInterval(Duration.ofHours(1)), spy);
                Cube cube = Cube.open(folder)) {
            writer.awaitVisible(
                    writer.appender().at(0).member(1, "A").value(0, 1).append());
            long version = cube.version();
            reader.set(cube);
            if (trims) {
                writer.trim(Instant.ofEpochSecond(0, DAY));
            } else {
                writer.reindex(IndexPlan.of(SCHEMA, Layout.DENSE, 1));
            }
            reader.set(null);
            assertThat(seen).contains("1 of version " + version);
        }
    }

    @Test
    void anAppendThatWouldWaitForTheThreadsOwnBulkLoadSaysSo() {
        try (CubeWriter writer = open()) {
            Appender appender = writer.appender();
            try (BulkLoad _ = writer.bulkLoad()) {
                for (int i = 0; i < 256; i++) {
                    appender.at(0).member(1, "A").value(0, 1).append();
                }
                assertThatThrownBy(appender.at(0).member(1, "A").value(0, 1000)::append)
                        .hasMessageContaining("own bulk load");
                assertThatThrownBy(appender.at(0).member(1, "A").value(0, 1)::submitCancel)
                        .hasMessageContaining("own bulk load");
                assertThatThrownBy(appender.at(0).member(1, "A").value(0, 1)::overwrite)
                        .hasMessageContaining("own bulk load");
            }
            appender.at(0).member(1, "A").value(0, 1000).append();
        }
        assertThat(total()).isEqualTo(1256);
    }

    @Test
    void theOneAppenderOfASingleProducerMayChangeThreads() throws InterruptedException {
        assertThat(SingleProducerSequencer.class.desiredAssertionStatus()).isTrue();
        try (CubeWriter writer = CubeWriter.create(
                folder.resolve("cube"), SCHEMA, IndexPlan.of(SCHEMA), OPTIONS.withSingleProducer(true))) {
            Appender appender = writer.appender();
            for (int turn = 0; turn < 3; turn++) {
                Thread.ofPlatform()
                        .start(() -> {
                            for (int i = 0; i < 1000; i++) {
                                appender.at(0).member(1, "A").value(0, 1).append();
                            }
                        })
                        .join();
            }
        }
        assertThat(total()).isEqualTo(3000);
    }

    @Test
    void anEventThatOneSumRefusesTakesNoRoomInAnother() {
        Schema schema = Schema.builder()
                .range("x", 0, 0)
                .decimal("v", 0)
                .measure("total", "sum(v)")
                .measure("tenfold", "sum(v * 10)")
                .build();
        try (CubeWriter writer = CubeWriter.create(folder.resolve("cube"), schema)) {
            Appender refused = writer.appender();
            assertThatThrownBy(refused.position(0, 0).value(0, 9 * LARGE)::append)
                    .hasMessageContaining("tenfold");
            writer.appender().position(0, 0).value(0, LARGE / 2).append();
            refused.position(0, 0).value(0, 1).append();
        }
        assertThat(total()).isEqualTo(LARGE / 2 + 1);
    }

    @Test
    void aListenerMayAppendWhileTheWriterCloses() throws InterruptedException {
        for (int round = 0; round < 20; round++) {
            long before = round == 0 ? 0 : total();
            AtomicReference<Appender> booking = new AtomicReference<>();
            AtomicLong booked = new AtomicLong();
            CountDownLatch started = new CountDownLatch(1);
            WriterListener listener = new WriterListener() {
                @Override
                public void onRefusal(long ticket, String cause) {
                    assertThatThrownBy(() -> {
                                for (; ; booked.incrementAndGet()) {
                                    booking.get()
                                            .at(0)
                                            .member(1, "A")
                                            .value(0, 1)
                                            .append();
                                    started.countDown();
                                }
                            })
                            .isInstanceOf(IllegalStateException.class);
                }
            };
            try (CubeWriter writer = CubeWriter.openOrCreate(
                    folder.resolve("cube"), SCHEMA, WriterOptions.defaults().withListener(listener))) {
                booking.set(writer.appender());
                writer.appender().at(DAY).member(1, "A").value(0, 7).submitCancel();
                started.await();
            }
            assertThat(total()).isEqualTo(before + booked.get());
        }
    }
}
