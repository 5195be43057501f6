package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WaitStrategy;
import io.rangecube.ingest.WriterListener;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Whatever happens to the library's threads, nobody is left waiting for them. */
@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ThreadsTest {
    private static final Schema SCHEMA = Desk.schema(Desk.NEW_YORK, 2, 0).build();

    @TempDir
    Path folder;

    private CubeWriter writer(WriterOptions options) {
        return CubeWriter.create(folder, SCHEMA, IndexPlan.of(SCHEMA), options);
    }

    private static WriterOptions onDuplicate(Runnable action) {
        return Desk.OPTIONS.withListener(new WriterListener() {
            @Override
            public void onDuplicate(long ticket, String source, long sequence) {
                action.run();
            }
        });
    }

    private static Appender trade(Appender to, long second) {
        return to.at(second * 1_000_000_000)
                .member(1, "SPY")
                .member(2, "P")
                .value(0, 100)
                .value(1, 1);
    }

    @ParameterizedTest
    @EnumSource
    void anInterruptOfTheWholeThreadGroupStopsNothing(WaitStrategy strategy) throws Exception {
        ThreadGroup group = new ThreadGroup("job");
        FutureTask<Desk> opened =
                new FutureTask<>(() -> new Desk(folder, writer(Desk.OPTIONS.withWaitStrategy(strategy))));
        Thread.ofPlatform().group(group).start(opened).join();
        try (Desk desk = opened.get()) {
            for (int second = 0; second < 50_000; second++) {
                trade(desk.appender, second).append();
                if (second % 1000 == 0) {
                    group.interrupt();
                }
            }
            desk.writer.checkpoint();
            assertThat(desk.value("trades")).isEqualTo("50000");
        }
    }

    @Test
    void norDoesAListenerThatInterruptsItsThread() {
        try (Desk desk =
                new Desk(folder, writer(onDuplicate(() -> Thread.currentThread().interrupt())))) {
            int feed = desk.writer.sourceId("feed");
            for (int number : new int[] {1, 1, 2}) {
                trade(desk.appender, number).source(feed, number).append();
                desk.writer.sync();
            }
            assertThat(desk.value("trades")).isEqualTo("2");
        }
    }

    @Test
    void anErrorOnTheWritersThreadReachesEveryCaller() {
        CubeWriter writer = writer(onDuplicate(() -> {
            throw new OutOfMemoryError("no heap");
        }));
        Appender to = writer.appender();
        int feed = writer.sourceId("feed");
        trade(to, 1).source(feed, 1).append();
        writer.flush();
        Runnable duplicate =
                () -> writer.awaitVisible(trade(to, 1).source(feed, 1).append());
        for (Runnable call : new Runnable[] {duplicate, writer::flush, writer::checkpoint, writer::close}) {
            assertThatExceptionOfType(CubeException.class).isThrownBy(call::run).withMessageContaining("no heap");
        }
        Cubes.recover(folder);
        try (Cube cube = Cube.open(folder)) {
            assertThat(cube.info().rows()).isOne();
        }
    }
}
