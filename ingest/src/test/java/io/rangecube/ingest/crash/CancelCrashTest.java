package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Snapshot;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.storage.file.FileOps;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Cancels, corrections and the gaps in a feed's numbers come back from any crash as they were. */
class CancelCrashTest {
    @TempDir
    Path folder;

    @ParameterizedTest(name = "events kept: {0}")
    @ValueSource(booleans = {false, true})
    void powerLostAtAnySyncLeavesAPrefixFromWhichTheFeedResumes(boolean keeps) throws IOException {
        Path directory = folder.resolve("cube");
        try (CubeWriter writer = Busts.open(directory, keeps, SimulatedDisk.UNSYNCED)) {
            new Busts(writer).advance(8);
        }
        SimulatedDisk disk = new SimulatedDisk(directory, 0, 1);
        try (CubeWriter writer = Busts.open(directory, keeps, disk)) {
            for (Busts feed = new Busts(writer); feed.position() < 2_000; writer.flush()) {
                feed.advance(12);
                if (feed.position() % 50 == 0) {
                    writer.sync();
                    disk.reportDurable(feed.position());
                }
            }
        }
        assertThat(disk.images()).hasSizeGreaterThan(10);
        for (SimulatedDisk.Image image : disk.images()) {
            Path copy = image.writeTo(folder.resolve("image"));
            try (CubeWriter writer = Busts.open(copy, keeps, SimulatedDisk.UNSYNCED)) {
                assertThat(Busts.verified(copy, writer)).isGreaterThanOrEqualTo(image.durable());
                Busts feed = new Busts(writer);
                feed.advance(100);
                assertThat(Busts.verified(copy, writer)).isEqualTo(feed.position());
            }
            SimulatedDisk.empty(copy);
        }
    }

    @ParameterizedTest(name = "events kept: {0}")
    @ValueSource(booleans = {false, true})
    void aKillLosesNothingThatWasVisible(boolean keeps) throws InterruptedException {
        kill(folder, keeps, 1, 2);
    }

    @Test
    void aReaderThatRacesWithCancelsSeesOnlyWhatSomePrefixLeaves() {
        try (CubeWriter writer = Busts.open(folder, true, SimulatedDisk.UNSYNCED);
                Cube cube = Cube.open(folder)) {
            Busts feed = new Busts(writer);
            AtomicBoolean enough = new AtomicBoolean();
            Map<Long, Long> messagesByVersion = new ConcurrentHashMap<>();
            CompletableFuture<Void> writing = CompletableFuture.runAsync(() -> {
                while (!enough.get() && feed.position() < 60_000) {
                    feed.advance(8);
                    writer.flush();
                    messagesByVersion.put(cube.version(), feed.position());
                }
            });
            int checked = 0;
            while (checked < 15 && !writing.isDone()) {
                try (Snapshot snapshot = cube.snapshot()) {
                    LockSupport.parkNanos(1_000_000);
                    Long messages = messagesByVersion.get(snapshot.version());
                    if (messages != null) {
                        Market.check(cube, snapshot, Busts.standing(messages, true));
                        checked++;
                    }
                }
            }
            enough.set(true);
            writing.join();
            assertThat(checked).isPositive();
        }
    }

    @Test
    @Tag("soak")
    void norDoManyKills() throws InterruptedException {
        for (int seed = 2; seed < 22; seed++) {
            kill(folder.resolve("cube" + seed), seed % 2 == 0, seed, 10);
        }
    }

    private static void kill(Path directory, boolean keeps, long seed, int kills) throws InterruptedException {
        SplittableRandom random = new SplittableRandom(seed);
        try (CubeWriter writer = Busts.open(directory, keeps, SimulatedDisk.UNSYNCED)) {
            new Busts(writer).advance(8);
        }
        for (int kill = 0; kill < kills; kill++) {
            long promised = 0;
            try (Child victim = Child.writer(List.of(), Writer.class, directory, keeps, random.nextLong())) {
                for (int lines = random.nextInt(10, 100); lines > 0; lines--) {
                    promised = Long.parseLong(victim.await("visible"));
                }
                LockSupport.parkNanos(random.nextLong(1L << random.nextInt(10, 24)));
                assertThat(victim.kill()).noneMatch(line -> line.contains("Exception"));
            }
            try (CubeWriter writer = Busts.open(directory, keeps, SimulatedDisk.UNSYNCED)) {
                assertThat(Busts.verified(directory, writer))
                        .as("seed %d", seed)
                        .isGreaterThanOrEqualTo(promised);
            }
        }
    }

    /** Sends until it is killed, and reports what is visible. Arguments: directory, whether events are kept, seed. */
    static final class Writer {
        private Writer() {}

        public static void main(String[] arguments) {
            CubeWriter writer = Busts.open(Path.of(arguments[0]), Boolean.parseBoolean(arguments[1]), FileOps.REAL);
            Busts feed = new Busts(writer);
            SplittableRandom random = new SplittableRandom(Long.parseLong(arguments[2]));
            for (ProcessHandle parent = ProcessHandle.current().parent().orElseThrow();
                    parent.isAlive();
                    writer.flush()) {
                System.out.println("visible " + feed.position());
                feed.advance(1 + random.nextInt(1 << random.nextInt(10)));
            }
        }
    }
}
