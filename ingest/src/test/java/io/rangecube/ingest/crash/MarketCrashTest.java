package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Cursor;
import io.rangecube.IndexPlan;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.Snapshot;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.file.FileOps;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Tails change in place, so these put every kind of failure, and readers, among appends, seals and checkpoints. */
class MarketCrashTest {
    @TempDir
    Path folder;

    @Test
    @Tag("large")
    void readersThatRaceWithAppendsAndSealsSeeWholeBatches() {
        int total = 150_000;
        long[] volumes = Market.volumes(total);
        try (CubeWriter writer = Market.open(folder, SimulatedDisk.UNSYNCED);
                Cube cube = Cube.open(folder)) {
            Market market = new Market(writer);
            CompletableFuture<Void> writing = CompletableFuture.runAsync(() -> {
                for (SplittableRandom random = new SplittableRandom(1); market.position() < total; writer.flush()) {
                    market.advance((int) Math.min(total - market.position(), random.nextInt(1, 20)));
                }
            });
            List<Query> queries = List.of(
                    cube.query("trades", "volume").prepare(),
                    cube.query("trades", "volume")
                            .where("venue", "V0", "V1", "V2")
                            .prepare(),
                    cube.query("trades", "volume")
                            .where(
                                    "symbol",
                                    IntStream.range(0, 300)
                                            .mapToObj(i -> "S" + i)
                                            .toArray(String[]::new))
                            .prepare());
            Query bySeries =
                    cube.query("trades", "volume").by("symbol").by("venue").prepare();
            long seen = 0;
            int states = 0;
            for (int round = 0; !writing.isDone(); round++) {
                long[] sums = round % 50 == 0
                        ? addUp(bySeries.cursor())
                        : sums(queries.get(round % 3).run());
                assertThat(sums[0]).isGreaterThanOrEqualTo(seen);
                assertThat(sums[1]).isEqualTo(volumes[(int) sums[0]]);
                states += sums[0] > seen ? 1 : 0;
                seen = sums[0];
                if (round % 20_000 == 100) {
                    seen = Market.check(cube);
                }
            }
            writing.join();
            assertThat(states).isGreaterThan(20);
        }
        assertThat(Market.verified(folder)).isEqualTo(total);
    }

    private static long[] sums(Row row) {
        return new long[] {row.asLong(0), row.asLong(1)};
    }

    private static long[] addUp(Cursor rows) {
        long[] sums = new long[2];
        while (rows.next()) {
            Arrays.setAll(sums, i -> sums[i] + rows.asLong(i));
        }
        return sums;
    }

    @Test
    void aSnapshotKeepsItsAnswersWhileItsTailsGrowAndABulkLoadIsDropped() {
        try (CubeWriter writer = Writers.create(
                        folder,
                        Market.SCHEMA,
                        IndexPlan.of(Market.SCHEMA),
                        WriterOptions.defaults(),
                        SimulatedDisk.UNSYNCED);
                Cube cube = Cube.open(folder)) {
            Market market = new Market(writer);
            market.advance(3_000);
            writer.flush();
            try (Snapshot snapshot = cube.snapshot()) {
                for (int i = 0; i < 300; i++) {
                    market.advance(1);
                    writer.flush();
                }
                try (BulkLoad dropped = writer.bulkLoad()) {
                    // Enough to be staged, with few enough in each series to fit its tail.
                    for (int i = 0; i < 140_000; i++) {
                        dropped.at(1_700_000_125 * Market.SECOND)
                                .member(1, "S" + (i < 300 ? i : 0))
                                .member(2, "V0")
                                .value(0, 1_010)
                                .value(1, 1)
                                .add();
                    }
                }
                market.advance(500);
                writer.flush();
                assertThat(Market.check(cube, snapshot)).isEqualTo(3_000);
            }
            assertThat(Market.check(cube)).isEqualTo(3_800);
        }
        assertThat(Market.verified(folder)).isEqualTo(3_800);
    }

    @Test
    void powerLostAtAnySyncLeavesAPrefixWithAllThatWasDurable() throws IOException {
        losePower(1, 6_000);
    }

    @Test
    @Tag("soak")
    void soDoLongerStreamsWithManySeeds() throws IOException {
        for (int seed = 2; seed < 6; seed++) {
            losePower(seed, 20_000);
        }
    }

    private void losePower(long seed, int trades) throws IOException {
        Path directory = Files.createTempDirectory(folder, "cube");
        Market.open(directory, SimulatedDisk.UNSYNCED).close();
        SimulatedDisk disk = new SimulatedDisk(directory, 0, seed);
        try (CubeWriter writer = Market.open(directory, disk)) {
            for (Market market = new Market(writer); market.position() < trades; writer.flush()) {
                market.advance(5);
                if (market.position() % 1_000 == 0) {
                    writer.sync();
                    disk.reportDurable(market.position());
                }
            }
        }
        List<SimulatedDisk.Image> images = disk.images();
        assertThat(images).hasSizeGreaterThan(20);
        for (SimulatedDisk.Image image : images) {
            Path copy = image.writeTo(folder.resolve("image"));
            long sent;
            // The arrival numbers of lost trades are used again, which must not bring those trades back.
            try (CubeWriter writer = Market.open(copy, SimulatedDisk.UNSYNCED)) {
                Market market = new Market(writer);
                assertThat(market.position()).isGreaterThanOrEqualTo(image.durable());
                market.advance(200);
                sent = market.position();
            }
            assertThat(Market.verified(copy)).isEqualTo(sent);
            SimulatedDisk.empty(copy);
        }
    }

    @Test
    void aFileOperationThatFailsInTheMiddleOfABatchLeavesNoPartOfIt() {

        long visible = 0;
        Market.open(folder, SimulatedDisk.UNSYNCED).close();
        try (Cube cube = Cube.open(folder)) {
            for (int nth = 1; nth <= 24; nth++) {
                AtomicInteger countdown = new AtomicInteger(Integer.MAX_VALUE);
                CubeWriter writer = Market.open(folder, (kind, file, operation) -> {
                    if (countdown.decrementAndGet() <= 0) {
                        throw new IOException("No space left on device");
                    }
                    SimulatedDisk.UNSYNCED.perform(kind, file, operation);
                });
                Market market = new Market(writer);
                assertThat(market.position()).isGreaterThanOrEqualTo(visible).isEqualTo(Market.check(cube));
                countdown.set(1 + nth / 2);
                Throwable failure = catchThrowable(() -> {
                    try (writer) {
                        for (int batch = 0; batch < 500; batch++) {
                            market.advance(40);
                            writer.flush();
                        }
                    }
                });
                assertThat(failure).isInstanceOf(CubeException.class).hasMessageContaining("No space left");
                visible = Market.check(cube);
                assertThat(visible).isBetween(market.position() - 40, market.position());
            }
        }
        Cubes.recover(folder);
        assertThat(Market.verified(folder)).isGreaterThanOrEqualTo(visible).isGreaterThan(5_000);
    }

    @Test
    @Tag("large")
    void afterEachKillTheCubeIsAPrefixWithAllThatWasVisible() throws InterruptedException {
        kill(folder, 1, 6);
    }

    @Test
    @Tag("soak")
    void aThousandKillsLoseNothing() throws InterruptedException {
        long firstSeed = Long.getLong("rangecube.seed", 100);
        for (int cube = 0; cube < 100; cube++) {
            kill(folder.resolve("cube" + cube), firstSeed + cube, 10);
        }
    }

    /** A reader stays attached throughout, and holds a snapshot across each recovery. */
    private static void kill(Path directory, long seed, int kills) throws InterruptedException {
        SplittableRandom random = new SplittableRandom(seed);
        Market.open(directory, SimulatedDisk.UNSYNCED).close();
        long promised = 0;
        try (Cube cube = Cube.open(directory)) {
            for (int kill = 0; kill < kills; kill++) {
                try (Snapshot before = cube.snapshot();
                        Child victim = Child.writer(List.of(), Writer.class, directory, random.nextLong())) {
                    long held = promised;
                    assertThat(Long.parseLong(victim.await("visible"))).isGreaterThanOrEqualTo(promised);
                    for (int lines = random.nextInt(100); lines > 0; lines--) {
                        promised = Long.parseLong(victim.await("visible"));
                    }
                    LockSupport.parkNanos(random.nextLong(1L << random.nextInt(10, 24)));
                    assertThat(victim.kill()).noneMatch(line -> line.contains("Exception"));
                    assertThat(Market.check(cube, before)).isEqualTo(held);
                    long seen = Market.check(cube);
                    assertThat(seen).as("seed %d", seed).isGreaterThanOrEqualTo(promised);
                    promised = seen;
                }
            }
        }
        Cubes.recover(directory);
        assertThat(Market.verified(directory)).isGreaterThanOrEqualTo(promised).isPositive();
    }

    /** Sends the market until it is killed, and reports what is visible. Arguments: directory, seed. */
    static final class Writer {
        private Writer() {}

        public static void main(String[] arguments) {
            CubeWriter writer = Market.open(Path.of(arguments[0]), FileOps.REAL);
            Market market = new Market(writer);
            SplittableRandom random = new SplittableRandom(Long.parseLong(arguments[1]));
            // An orphan would write for ever.
            for (ProcessHandle parent = ProcessHandle.current().parent().orElseThrow(); parent.isAlive(); ) {
                System.out.println("visible " + market.position());
                market.advance(1 + random.nextInt(1 << random.nextInt(10)));
                writer.flush();
            }
        }
    }
}
