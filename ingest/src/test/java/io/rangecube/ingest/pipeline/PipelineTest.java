package io.rangecube.ingest.pipeline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WaitStrategy;
import io.rangecube.ingest.WriterOptions;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class PipelineTest {
    private static final Schema SCHEMA = Schema.builder()
            .range("x", 0, 9)
            .decimal("v", 0)
            .measure("rows", "count()")
            .measure("total", "sum(v)")
            .measure("cube", "max(v*v*v/1000)")
            .build();
    private static final Schema SUMS = Schema.builder()
            .range("x", 0, 9)
            .decimal("v", 0)
            .measure("rows", "count()")
            .measure("total", "sum(v)")
            .build();
    private static final WriterOptions SMALL = WriterOptions.defaults().withRingSize(256);

    @TempDir
    Path directory;

    private CubeWriter create(Schema schema, WriterOptions options) {
        return CubeWriter.create(directory, schema, IndexPlan.of(schema), options);
    }

    private long[] rowsAndTotal() {
        try (Cube cube = Cube.open(directory)) {
            Row row = cube.query("rows", "total").prepare().run();
            return new long[] {row.asLong(0), row.asLong(1)};
        }
    }

    @ParameterizedTest
    @EnumSource
    void manyProducersLoseNothingUnderAnyWaitStrategy(WaitStrategy strategy) {
        try (CubeWriter writer = create(SCHEMA, SMALL.withWaitStrategy(strategy).withRingSize(4096));
                ExecutorService producers = Executors.newFixedThreadPool(3)) {
            for (int p = 0; p < 3; p++) {
                Appender appender = writer.appender();
                producers.execute(() -> {
                    for (int i = 0; i < 10_000; i++) {
                        appender.position(0, i % 10).value(0, i).append();
                    }
                });
            }
        }
        assertThat(rowsAndTotal()).containsExactly(30_000, 3 * (9_999 * 10_000 / 2));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void closingUnderProducersKeepsExactlyTheAppendsThatReturned(boolean single) throws Exception {
        long expected = 0;
        create(SCHEMA, SMALL).close();
        for (int round = 0; round < 10; round++) {
            List<Future<Long>> counts = new ArrayList<>();
            try (ExecutorService producers = Executors.newCachedThreadPool();
                    CubeWriter writer = CubeWriter.open(directory, SMALL.withSingleProducer(single))) {
                for (int p = single ? 1 : 3; p > 0; p--) {
                    Appender appender = writer.appender();
                    counts.add(producers.submit(() -> appendUntilClosed(appender)));
                }
                Thread.sleep(round);
            }
            for (Future<Long> count : counts) {
                expected += count.get();
            }
            assertThat(rowsAndTotal()).containsExactly(expected, expected);
        }
        assertThat(expected).isPositive();
    }

    private static long appendUntilClosed(Appender appender) {
        for (long count = 0; ; count++) {
            try {
                appender.position(0, 1).value(0, 1).append();
            } catch (IllegalStateException closed) {
                return count;
            }
        }
    }

    @Test
    void aSingleProducerWriterGivesOneAppender() {
        try (CubeWriter writer = create(SCHEMA, SMALL.withSingleProducer(true))) {
            writer.appender();
            assertThatThrownBy(writer::appender).hasMessageContaining("single producer");
        }
    }

    @Test
    void aFullRingPushesBackAndKeepsTheFields() {
        try (CubeWriter writer = create(SCHEMA, SMALL)) {
            Appender appender = writer.appender();
            try (BulkLoad _ = writer.bulkLoad()) {
                for (int i = 0; i < 256; i++) {
                    assertThat(appender.position(0, 0).value(0, 1).tryAppend()).isEqualTo(i + 1);
                }
                assertThat(appender.position(0, 0).value(0, 1000).tryAppend()).isEqualTo(Appender.BACK_PRESSURED);
                assertThatThrownBy(writer::flush).hasMessageContaining("bulk load");
            }
            writer.awaitVisible(appender.append());
            assertThat(rowsAndTotal()).containsExactly(257, 1256);
        }
    }

    @Test
    void anOverwriteReplacesItsCellAlone() {
        try (CubeWriter writer = create(SCHEMA, SMALL)) {
            Appender appender = writer.appender();
            appender.position(0, 1).value(0, 100).append();
            appender.position(0, 2).value(0, 20).append();
            appender.position(0, 1).value(0, 3).overwrite();
            writer.awaitDurable(appender.position(0, 1).value(0, 4).append());
            assertThat(rowsAndTotal()).containsExactly(3, 27);
        }
    }

    @Test
    void aFailureOnTheWritersThreadReachesABlockedProducerAndEveryLaterCall() {
        LiveWriter writer = (LiveWriter) create(SCHEMA, SMALL);
        Appender appender = writer.appender();
        writer.awaitVisible(appender.position(0, 1).value(0, 5).append());
        CompletableFuture<Boolean> ringIsFull = new CompletableFuture<>();
        CompletableFuture<Boolean> started = new CompletableFuture<>();
        var _ = writer.agent.tasks.submit(() -> {
            started.complete(true);
            ringIsFull.join();
            throw new OutOfMemoryError("simulated");
        });
        started.join();
        while (appender.position(0, 1).tryAppend() != Appender.BACK_PRESSURED) {
            Thread.onSpinWait();
        }
        ringIsFull.complete(true);
        for (Runnable call : List.<Runnable>of(appender::append, writer::flush, writer::checkpoint, writer::close)) {
            assertThatThrownBy(call::run)
                    .isInstanceOfSatisfying(
                            CubeException.class,
                            e -> assertThat(e.reason()).isEqualTo(CubeException.Reason.WRITER_FAILED))
                    .hasMessageContaining("simulated");
        }
        CubeWriter.open(directory, SMALL).close();
        assertThat(rowsAndTotal()).containsExactly(1, 5);
    }

    @Test
    void aBadEventIsRefusedAndLeavesNoFieldBehind() {
        List<Consumer<Appender>> mistakes = List.of(
                event -> event.position(0, 10),
                event -> event.position(0, -1),
                event -> event.append(),
                event -> event.position(0, 1).value(0, Long.MIN_VALUE),
                event -> event.position(0, 1).value(0, 3_000_000).append(),
                event -> event.decimal(0, Double.NaN),
                event -> event.decimal(0, 1e19),
                event -> event.decimal(0, 0.5),
                event -> event.decimal(0, new BigDecimal("1e999999999")),
                event -> event.source(0, 1));
        try (CubeWriter writer = create(SCHEMA, SMALL);
                Cube cube = Cube.open(directory)) {
            Appender appender = writer.appender();
            for (Consumer<Appender> mistake : mistakes) {
                assertRefused(() -> mistake.accept(appender.value(0, 7)), "");
                appender.position(0, 0).append();
            }
            writer.flush();
            assertThat(rowsAndTotal()).containsExactly(mistakes.size(), 0);
            assertThat(cube.counters().refused()).isEqualTo(mistakes.size());
        }
    }

    private static void assertRefused(Runnable call, String message) {
        assertThatThrownBy(call::run)
                .isInstanceOfSatisfying(
                        CubeException.class, e -> assertThat(e.reason()).isEqualTo(CubeException.Reason.REFUSED))
                .hasMessageContaining(message);
    }

    @Test
    void aSumIsRefusedBeforeItCouldOverflowEvenAcrossProducersAndRestarts() {
        long third = 3_000_000_000_000_000_000L;
        try (CubeWriter writer = create(SUMS, SMALL)) {
            for (int x = 0; x < 3; x++) {
                writer.appender().position(0, x).value(0, third).append();
            }
            assertRefused(() -> writer.appender().position(0, 3).value(0, third).append(), "total would overflow");
        }
        try (CubeWriter writer = CubeWriter.open(directory, SMALL)) {
            Appender appender = writer.appender();
            assertRefused(() -> appender.position(0, 3).value(0, -third).append(), "wide");
            appender.position(0, 0).value(0, third).cancel();
            appender.position(0, 3).value(0, -third).append();
        }
        assertThat(rowsAndTotal()).containsExactly(3, third);
    }

    @Test
    void overwritesDuplicatesAndDroppedLoadsUseUpNoRoomInTheSums() {
        long large = 2_000_000_000_000_000_000L;
        try (CubeWriter writer = create(SUMS, SMALL)) {
            Appender appender = writer.appender();
            int feed = writer.sourceId("feed");
            for (int i = 0; i < 30; i++) {
                appender.position(0, 0).value(0, large).overwrite();
                appender.position(0, 1).value(0, large).source(feed, 0).append();
            }
            for (int i = 0; i < 10; i++) {
                try (BulkLoad load = writer.bulkLoad()) {
                    load.position(0, 2).value(0, large).add();
                }
            }
        }
        assertThat(rowsAndTotal()).containsExactly(2, 2 * large);
    }

    @Test
    void aBulkLoadShowsNothingUntilItCommitsAndNothingIfItNeverDoes() {
        try (CubeWriter writer = create(SUMS, SMALL)) {
            for (boolean commit : new boolean[] {false, true, false}) {
                long[] before = rowsAndTotal();
                try (BulkLoad load = writer.bulkLoad()) {
                    for (int i = 0; i < 400_000; i++) {
                        load.position(0, i % 10).value(0, 2).add();
                    }
                    assertThat(rowsAndTotal()).isEqualTo(before);
                    if (commit) {
                        load.commit();
                    }
                }
            }
            writer.bulkLoad().position(0, 0).add();
        }
        assertThat(rowsAndTotal()).containsExactly(400_000, 800_000);
    }

    @Test
    void theDefaultWaitLeavesAnIdleWritersThreadAsleep() throws InterruptedException {
        try (CubeWriter writer = create(SCHEMA, SMALL)) {
            Thread[] thread = new Thread[1];
            ((LiveWriter) writer).afterAccepted(() -> thread[0] = Thread.currentThread());
            long before = ManagementFactory.getThreadMXBean().getThreadCpuTime(thread[0].threadId());
            Thread.sleep(500);
            assertThat(ManagementFactory.getThreadMXBean().getThreadCpuTime(thread[0].threadId()) - before)
                    .isLessThan(50_000_000);
        }
    }
}
