package io.rangecube.ingest.crash;

import static io.rangecube.ingest.crash.Refusals.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Query;
import io.rangecube.Snapshot;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.storage.file.FileOps;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** A cube's files are renamed, deleted or copied while it is open. */
@Timeout(120)
class ReplacedFilesTest {
    @TempDir
    Path folder;

    private Path today;

    @BeforeEach
    void name() {
        today = folder.resolve("today");
    }

    private static void send(Path directory, int trades) {
        try (CubeWriter writer = Market.open(directory, SimulatedDisk.UNSYNCED)) {
            new Market(writer).advance(trades);
        }
    }

    private static void assertFailsWithinASecond(Query query) throws InterruptedException {
        Thread.sleep(1000);
        assertRefused(query::run, CubeException.Reason.REPLACED, "open it again");
    }

    private Path copyOfToday() throws IOException {
        Path copy = Files.createDirectory(folder.resolve("copy"));
        try (Stream<Path> files = Files.list(today)) {
            // Closing any descriptor of the other files would drop this process's locks on them.
            for (Path file : files.filter(file -> !file.endsWith("live") && !file.endsWith("lock"))
                    .toList()) {
                Files.copy(file, copy.resolve(file.getFileName()));
            }
        }
        return copy;
    }

    @Test
    void aWriterGoesOnWithItsOwnFilesAfterARollover() throws IOException, InterruptedException {
        Path yesterday = folder.resolve("yesterday");
        CubeWriter old = Market.open(today, FileOps.REAL);
        Market oldMarket = new Market(old);
        oldMarket.advance(3_000);
        old.flush();
        try (Cube reader = Cube.open(today)) {
            Query trades = reader.query("trades").prepare();
            Files.move(today, yesterday);
            assertThat(trades.run().asLong(0)).isEqualTo(3_000);
            try (CubeWriter next = Market.open(today, FileOps.REAL)) {
                new Market(next).advance(100);
                next.sync();
                oldMarket.advance(20_000);
                old.close();
                Path crashed = copyOfToday();
                Cubes.recover(crashed);
                assertThat(Market.verified(crashed)).isEqualTo(100);
            }
            assertFailsWithinASecond(trades);
        }
        assertThat(Market.verified(yesterday)).isEqualTo(23_000);
        assertThat(Market.verified(today)).isEqualTo(100);
    }

    @Test
    void aWriterWhoseFilesLeftTheirFolderStopsAndLeavesTheNewCubeAlone() throws IOException {
        Path yesterday = Files.createDirectory(folder.resolve("yesterday"));
        CubeWriter old = Market.open(today, FileOps.REAL);
        try (Stream<Path> files = Files.list(today)) {
            for (Path file : files.toList()) {
                Files.move(file, yesterday.resolve(file.getFileName()));
            }
        }
        try (CubeWriter next = Market.open(today, FileOps.REAL)) {
            new Market(next).advance(100);
            next.sync();
            assertRefused(old::close, CubeException.Reason.IO, "moved or deleted");
            Path crashed = copyOfToday();
            Cubes.recover(crashed);
            assertThat(Market.verified(crashed)).isEqualTo(100);
        }
        assertThat(Market.verified(yesterday)).isZero();
    }

    @Test
    void aReaderThatSawWhatARepairGaveUpFails() throws IOException, InterruptedException {
        send(today, 1);
        try (Cube reader = Cube.open(today)) {
            try (Child victim = Child.writer(List.of(), MarketCrashTest.Writer.class, today, 1)) {
                for (int batch = 0; batch < 3; batch++) {
                    victim.await("visible");
                }
            }
            Query trades = reader.query("trades").prepare();
            assertThat(trades.run().asLong(0)).isGreaterThan(1);
            try (Stream<Path> files = Files.list(today)) {
                for (Path segment : files.filter(file -> file.toString().contains("journal-"))
                        .toList()) {
                    byte[] bytes = Files.readAllBytes(segment);
                    Arrays.fill(bytes, Math.min(64, bytes.length), bytes.length, (byte) 0);
                    Files.write(segment, bytes);
                }
            }
            try (FileChannel live = FileChannel.open(today.resolve("live"), StandardOpenOption.WRITE)) {
                // As if the writer had reported a far later version durable.
                live.write(
                        ByteBuffer.allocate(16)
                                .order(ByteOrder.LITTLE_ENDIAN)
                                .putLong(1_000_000)
                                .putLong(~1_000_000L)
                                .flip(),
                        216);
            }
            assertThat(Cubes.repair(today)).isNotEmpty();
            send(today, 10);
            assertRefused(trades::run, CubeException.Reason.REPLACED, "open it again");
        }
    }

    @Test
    void aReaderOfACubeThatWasMadeAgainFails() throws IOException, InterruptedException {
        send(today, 100);
        try (Cube reader = Cube.open(today)) {
            Query trades = reader.query("trades").prepare();
            SimulatedDisk.empty(today);
            send(today, 100);
            assertFailsWithinASecond(trades);
        }
    }

    @Test
    void aReaderWhoseLiveFileWasDeletedFailsOnceAWriterStarts() throws IOException {
        send(today, 2_000);
        try (Cube reader = Cube.open(today);
                Snapshot snapshot = reader.snapshot()) {
            Query trades = reader.query("trades").prepare();
            Files.delete(today.resolve("live"));
            assertThat(trades.run().asLong(0)).isEqualTo(2_000);
            send(today, 1);
            assertRefused(trades::run, CubeException.Reason.REPLACED, "open it again");
            assertRefused(() -> trades.run(snapshot), CubeException.Reason.REPLACED, "open it again");
        }
        assertThat(Market.verified(today)).isEqualTo(2_001);
    }

    @Test
    void aRepairReplacesTheLiveFileOfAnotherCube() throws IOException {
        send(today, 100);
        send(folder.resolve("other"), 1);
        Files.move(folder.resolve("other/live"), today.resolve("live"), StandardCopyOption.REPLACE_EXISTING);
        assertThatThrownBy(() -> Cube.open(today)).hasMessageContaining("recover --repair");
        assertThat(Cubes.repair(today)).isEmpty();
        assertThat(Market.verified(today)).isEqualTo(100);
    }

    @Test
    void aRepairGivesUpADamagedJournalFromTheDamageOnAndKeepsACopy() throws IOException {
        Path crashed;
        try (CubeWriter writer = Market.open(today, FileOps.REAL)) {
            for (Market market = new Market(writer); market.position() < 30; writer.sync()) {
                market.advance(1);
            }
            crashed = copyOfToday();
        }
        Path segment = crashed.resolve("journal-000000000001");
        byte[] bytes = Files.readAllBytes(segment);
        bytes[2_000] ^= 1;
        Files.write(segment, bytes);
        assertRefused(() -> Cubes.recover(crashed), CubeException.Reason.DAMAGED, "--repair");
        assertThat(Cubes.repair(crashed))
                .singleElement()
                .satisfies(copy -> assertThat(copy).hasBinaryContent(bytes));
        assertThat(Market.verified(crashed)).isBetween(1L, 29L);
    }

    @Test
    void aReaderThatMappedTheLowerLayerOfAnOverlayFails() throws IOException, InterruptedException {
        send(folder.resolve("lower"), 100);
        for (String name : List.of("upper", "today")) {
            Files.createDirectory(folder.resolve(name));
        }
        String mount =
                "cd \"$0\" && mount -t tmpfs none upper && mkdir upper/u upper/w && mount -t overlay none -o lowerdir=lower,upperdir=upper/u,workdir=upper/w today && cd \"$OLDPWD\"";
        assumeTrue(Child.succeeds("unshare", "-rm", "sh", "-c", mount, folder.toString()), "needs an overlay mount");
        List<String> wrapper = List.of("unshare", "-rm", "sh", "-c", mount + " && exec \"$@\"", folder.toString());
        try (Child child = Child.writer(wrapper, OnOverlay.class, today)) {
            assertThat(child.await("before")).isEqualTo("100");
            assertThat(child.await("after")).isIn("REPLACED", "150");
            assertThat(child.await("again")).isEqualTo("150");
        }
    }

    static final class OnOverlay {
        private OnOverlay() {}

        public static void main(String[] arguments) throws InterruptedException {
            Path directory = Path.of(arguments[0]);
            try (Cube reader = Cube.open(directory)) {
                System.out.println("before " + Market.check(reader));
                send(directory, 50);
                Thread.sleep(1000);
                System.out.println("after " + Market.check(reader));
            } catch (CubeException failure) {
                System.out.println("after " + failure.reason());
            }
            System.out.println("again " + Market.verified(directory));
        }
    }
}
