package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Counters;
import io.rangecube.Cube;
import io.rangecube.ingest.BulkLoad;
import java.nio.file.Path;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a host's monitoring reads. */
class CountersTest {
    private static final String TRADE = "09:30:00 SPY P 100.00 10";

    @TempDir
    Path folder;

    private Desk desk;

    @BeforeEach
    void open() {
        desk = new Desk(folder.resolve("cube"));
    }

    @AfterEach
    void close() {
        desk.close();
    }

    @Test
    void eventsAreCountedAtEachStage() {
        Counters published = desk.trade(TRADE, TRADE, TRADE).cube().counters();
        assertThat(published)
                .extracting(Counters::accepted, Counters::visible, Counters::durable)
                .containsExactly(3L, 3L, 0L);
        desk.writer.sync();
        assertThat(desk.cube().counters().durable()).isEqualTo(3);
    }

    @Test
    void refusalsAndDuplicatesAreCountedApart() {
        assertRefused(() -> desk.trade("09:30:00 SPY P 100.001 10"));
        int feed = desk.writer.sourceId("feed");
        for (long sequence : new long[] {1, 2, 1, 2, 3}) {
            desk.set(TRADE).source(feed, sequence).append();
        }
        assertThat(desk.cube().counters())
                .extracting(Counters::refused, Counters::duplicates, Counters::visible)
                .containsExactly(1L, 2L, 5L);
    }

    @Test
    void batchSizesShowABacklogAndThenAQuietFeed() {
        desk.trade(TRADE).writer.flush();
        long before = desk.cube().counters().batches();
        // Appends queue up behind a bulk load.
        try (BulkLoad load = desk.writer.bulkLoad()) {
            for (int i = 0; i < 500; i++) {
                desk.trade(TRADE);
            }
            load.commit();
        }
        desk.writer.flush();
        Counters counters = desk.trade(TRADE).cube().counters();
        assertThat(counters.largestBatchSize()).isEqualTo(500);
        assertThat(counters.lastBatchSize()).isEqualTo(1);
        assertThat(counters.batches()).isBetween(before + 2, before + 3);
    }

    @Test
    void aCheckpointResetsTheCheckpointsAge() throws InterruptedException {
        Instant created = desk.trade(TRADE).cube().counters().lastCheckpoint();
        Thread.sleep(5);
        Instant before = Instant.now().truncatedTo(ChronoUnit.MILLIS);
        desk.writer.checkpoint();
        assertThat(created).isBefore(before);
        assertThat(desk.cube().counters().lastCheckpoint()).isBetween(before, Instant.now());
    }

    @Test
    void anotherProcessReadsTheSameCounters() throws Exception {
        desk.trade(TRADE, TRADE).writer.sync();
        assertRefused(() -> desk.trade("09:30:00 SPY P 100.001 10"));
        Counters counters = desk.cube().counters();
        assertThat(counters.writerPid()).isEqualTo(ProcessHandle.current().pid());
        Process monitor = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        Monitor.class.getName(),
                        desk.path.toString())
                .redirectErrorStream(true)
                .start();
        assertThat(new String(monitor.getInputStream().readAllBytes(), UTF_8)).contains(counters.toString());
        assertThat(monitor.waitFor()).isZero();
    }

    /** A process with no JVM flags that prints a cube's counters. */
    static final class Monitor {
        private Monitor() {}

        static void main(String[] arguments) {
            try (Cube cube = Cube.open(Path.of(arguments[0]))) {
                System.out.println(cube.counters());
            }
        }
    }
}
