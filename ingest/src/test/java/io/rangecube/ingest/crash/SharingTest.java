package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Cursor;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.Snapshot;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.file.FileOps;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(300)
@Isolated
class SharingTest {
    @TempDir
    Path directory;

    private CubeWriter create(Layout layout) {
        return Feed.create(directory, layout, SimulatedDisk.UNSYNCED);
    }

    @Test
    void aReaderAttachedBeforeTheWriterWaitsForBatchesAndFindsNewSymbols() throws InterruptedException {
        create(Layout.TIMELINE).close();
        try (Cube cube = Cube.open(directory)) {
            Query later = cube.query("rows").where("symbol", "S5").prepare();
            long version = cube.version();
            long bytes = cube.info().dataBytes();
            assertThat(later.run().asLong(0)).isZero();
            assertThat(cube.awaitVersionAfter(version, Duration.ofMillis(5))).isFalse();
            try (CubeWriter writer = CubeWriter.open(directory);
                    Firehose hose = new Firehose(writer, directory, Layout.TIMELINE)) {
                assertThat(cube.awaitVersionAfter(version, Duration.ofMinutes(1)))
                        .isTrue();
                hose.await(3 * Feed.CYCLE);
            }
            long newest = Model.verified(directory) / Feed.CYCLE + 1;
            assertThat(later.member(1, "S" + newest).run().asLong(0)).isPositive();
            try (CubeWriter writer = CubeWriter.open(directory);
                    BulkLoad load = writer.bulkLoad()) {
                load.note("ballast", "x".repeat((int) bytes));
                load.commit();
            }
            assertThat(cube.info().dataBytes()).isGreaterThan(bytes);
            assertThat(cube.info().notes().get("ballast")).hasSize((int) bytes);
        }
    }

    @ParameterizedTest
    @EnumSource(names = {"TIMELINE", "DENSE", "SPARSE"})
    void aSnapshotAndASlowCursorStayTheSameUnderFullSpeedIngest(Layout layout) throws InterruptedException {
        try (CubeWriter writer = create(layout);
                Cube cube = Cube.open(directory);
                Firehose hose = new Firehose(writer, directory, layout)) {
            hose.await(Feed.CYCLE);
            try (Snapshot snapshot = cube.snapshot()) {
                Model model = new Model();
                long position = model.check(cube, snapshot);
                for (int round = 0; round < 5; round++) {
                    hose.await(Feed.CYCLE);
                    assertThat(model.check(cube, snapshot)).isEqualTo(position);
                }
            }
            long rows = 0;
            long volume = 0;
            long last = 0;
            for (Cursor bar = cube.query().by("time").prepare().cursor(); bar.next(); hose.await(100)) {
                rows += bar.asLong(0);
                volume += bar.asLong(1);
                last = Math.max(last, bar.asLong(2));
            }
            new Model().check(rows, volume, last);
        }
    }

    @Test
    void aSnapshotThatHoldsTooMuchExpiresAndTheNextOneWorks() {
        create(Layout.TIMELINE).close();
        try (CubeWriter writer = CubeWriter.open(directory, Feed.options().withPinnedBytesCap(1000));
                Cube cube = Cube.open(directory)) {
            Feed feed = new Feed(writer, directory, Layout.TIMELINE);
            feed.advance(Feed.CYCLE);
            writer.flush();
            try (Snapshot snapshot = cube.snapshot()) {
                feed.advance(3 * Feed.CYCLE);
                writer.flush();
                Refusals.assertRefused(
                        () -> cube.query().prepare().run(snapshot), CubeException.Reason.SNAPSHOT_EXPIRED, "cap");
            }
            assertThat(new Model().check(cube)).isEqualTo(4 * Feed.CYCLE);
        }
    }

    @Test
    void closingACubeUnderRunningQueriesGivesThemAnException() throws InterruptedException {
        try (CubeWriter writer = create(Layout.TIMELINE);
                Firehose _ = new Firehose(writer, directory, Layout.TIMELINE)) {
            for (int round = 0; round < 10; round++) {
                Cube cube = Cube.open(directory);
                Query total = cube.query().prepare();
                Query bars = cube.query().by("time").prepare();
                List<Runnable> reads = List.of(total::run, () -> bars.cursor().next(), cube::verify);
                CountDownLatch running = new CountDownLatch(reads.size());
                Queue<Throwable> endings = new ConcurrentLinkedQueue<>();
                List<Thread> threads = reads.stream()
                        .map(read -> Thread.ofPlatform()
                                .start(() -> endings.add(catchThrowable(() -> {
                                    running.countDown();
                                    while (true) {
                                        read.run();
                                    }
                                }))))
                        .toList();
                running.await();
                Thread.sleep(round);
                cube.close();
                for (Thread thread : threads) {
                    thread.join();
                }
                assertThat(endings)
                        .hasSize(reads.size())
                        .allSatisfy(e -> assertThat(e).isInstanceOf(IllegalStateException.class));
            }
        }
    }

    @Test
    void interruptingAThreadHarmsNeitherItsWorkNorAnyOther() throws InterruptedException {
        try (CubeWriter writer = Feed.create(directory, Layout.TIMELINE, FileOps.REAL);
                Cube shared = Cube.open(directory)) {
            CompletableFuture<Long> outcome = new CompletableFuture<>();
            Thread pestered = Thread.ofPlatform()
                    .start(() -> outcome.completeAsync(
                            () -> {
                                Feed feed = new Feed(writer, directory, Layout.TIMELINE);
                                for (int round = 0; round < 10; round++) {
                                    Thread.currentThread().interrupt();
                                    feed.advance(100);
                                    writer.sync();
                                    new Model().check(shared);
                                    Model.verified(directory);
                                }
                                return feed.position();
                            },
                            Runnable::run));
            while (!pestered.join(Duration.ofNanos(200_000))) {
                pestered.interrupt();
            }
            assertThat(new Model().check(shared)).isEqualTo(outcome.join());
            assertThat(shared.counters().writerPid())
                    .isEqualTo(ProcessHandle.current().pid());
        }
        Thread.currentThread().interrupt();
        CubeWriter.open(directory).close();
        assertThat(Thread.interrupted()).as("the flag is left set").isTrue();
    }

    @Test
    @Tag("large")
    void aThousandRoundsOfOpeningAndClosingLeaveNoThreadDescriptorOrMapping() throws IOException {
        assumeTrue(Files.isDirectory(Path.of("/proc/self/fd")), "needs /proc");
        Set<Thread> before = Thread.getAllStackTraces().keySet();
        create(Layout.TIMELINE).close();
        WriterOptions options = Feed.options().withJournalRetentionBytes(0);
        for (int round = 0; round < 1000; round++) {
            try (CubeWriter writer = Writers.open(directory, options, SimulatedDisk.UNSYNCED);
                    Cube cube = Cube.open(directory)) {
                writer.appender().at(0).member(1, "S").position(2, 0).append();
                assertThat(cube.query().prepare().cursor().next()).isTrue();
                if (round == 0) {
                    assertThat(held()).as("while open").isNotEmpty();
                }
            }
        }
        assertThat(held()).isEmpty();
        assertThat(Thread.getAllStackTraces().keySet())
                .isSubsetOf(before)
                .noneMatch(thread -> thread.getName().contains("releaser"));
    }

    /** The mappings and descriptors that this process has of the cube's files. */
    private List<String> held() throws IOException {
        List<String> all = new ArrayList<>(Files.readAllLines(Path.of("/proc/self/maps")));
        for (File descriptor : new File("/proc/self/fd").listFiles()) {
            all.add(descriptor.getCanonicalPath());
        }
        String path = directory.toRealPath().toString();
        return all.stream().filter(line -> line.contains(path)).toList();
    }

    @ParameterizedTest
    @EnumSource(names = {"TIMELINE", "DENSE", "SPARSE"})
    void aBackupOfALiveCubeIsAPrefixFromWhichTheFeedResumes(Layout layout, @TempDir Path copy)
            throws InterruptedException {
        long visible;
        try (CubeWriter writer = create(layout);
                Firehose hose = new Firehose(writer, directory, layout)) {
            hose.await(Feed.CYCLE);
            visible = hose.position();
            Cubes.backup(directory, copy);
        }
        long copied = Model.verified(copy);
        assertThat(copied).isGreaterThanOrEqualTo(visible);
        try (CubeWriter writer = CubeWriter.open(copy, Feed.options())) {
            Feed feed = new Feed(writer, copy, layout);
            assertThat(feed.position()).isEqualTo(copied);
            feed.advance(Feed.CYCLE);
        }
        assertThat(Model.verified(copy)).isEqualTo(copied + Feed.CYCLE);
    }

    @Test
    void anOverlappingReplayCountsNothingTwice() {
        try (CubeWriter writer = create(Layout.TIMELINE)) {
            new Feed(writer, directory, Layout.TIMELINE).advance(70);
        }
        try (CubeWriter writer = CubeWriter.open(directory);
                Cube cube = Cube.open(directory)) {
            assertThat(writer.lastSequence(Feed.SOURCE)).hasValue(69);
            new Feed(writer, directory, Layout.TIMELINE).advance(5);
            writer.flush();
            assertThat(cube.counters().duplicates()).isEqualTo(60);
            assertThat(cube.info().sources()).containsEntry(Feed.SOURCE, 74L);
            assertThat(new Model().check(cube)).isEqualTo(75);
        }
    }

    @Test
    void byDefaultWhatIsVisibleBecomesDurableUnasked() throws InterruptedException {
        try (CubeWriter writer = CubeWriter.create(directory, Feed.SCHEMA);
                Cube cube = Cube.open(directory)) {
            Instant checkpoint = cube.counters().lastCheckpoint();
            new Feed(writer, directory, Layout.TIMELINE).advance(10);
            writer.flush();
            while (cube.counters().durable() < 10) {
                Thread.sleep(20);
            }
            assertThat(cube.counters().lastCheckpoint()).isEqualTo(checkpoint);
            assertThat(WriterOptions.defaults().syncInterval()).isLessThan(Duration.ofSeconds(1));
        }
    }
}
