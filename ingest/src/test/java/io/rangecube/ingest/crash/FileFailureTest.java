package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Layout;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.file.FileOps;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

class FileFailureTest {
    private static final String FULL = "No space left on device";

    @TempDir
    Path folder;

    /** Fails the Nth operation and, if the fault lasts, all later ones. */
    private static final class Faulty implements FileOps {
        private final boolean lasts;
        private int countdown;
        private Path failedSync;
        private boolean syncedAgain;

        Faulty(int nth, boolean lasts) {
            countdown = nth;
            this.lasts = lasts;
        }

        @Override
        public synchronized void perform(Kind kind, Path file, Operation operation) throws IOException {
            syncedAgain |= kind == Kind.SYNC && file.equals(failedSync);
            if (--countdown == 0 || (countdown < 0 && lasts)) {
                failedSync = kind == Kind.SYNC && countdown == 0 ? file : failedSync;
                throw new IOException(FULL);
            }
            SimulatedDisk.UNSYNCED.perform(kind, file, operation);
        }

        synchronized boolean hasFailed() {
            return countdown <= 0;
        }
    }

    /** Counts what became visible. */
    private static final class Run {
        long visible;
        Cube reader;

        void write(CubeWriter writer, Path directory, Layout layout, int steps) {
            try (writer) {
                reader = reader == null ? Cube.open(directory) : reader;
                Feed feed = new Feed(writer, directory, layout);
                for (int step = 1; step <= steps; step++) {
                    feed.advance(2);
                    writer.flush();
                    visible = feed.position();
                    if (step % 50 == 0) {
                        writer.sync();
                    }
                }
            }
        }

        void check(Throwable failure, Faulty files, Path directory, Layout layout) {
            try (Cube attached = reader) {
                if (failure != null) {
                    assertThat(failure)
                            .hasMessageContaining(FULL)
                            .isInstanceOfSatisfying(
                                    CubeException.class,
                                    e -> assertThat(e.reason()).isEqualTo(CubeException.Reason.IO));
                }
                assertThat(files.syncedAgain)
                        .as("a failed sync was tried again")
                        .isFalse();
                assertThat(failure != null || files.failedSync == null)
                        .as("a failed sync is reported")
                        .isTrue();
                Model model = new Model();
                assertThat(attached == null ? visible : model.check(attached)).isGreaterThanOrEqualTo(visible);
                try (CubeWriter writer = Files.exists(directory.resolve("data"))
                        ? Writers.open(directory, Feed.options(), SimulatedDisk.UNSYNCED)
                        : Feed.create(directory, layout, SimulatedDisk.UNSYNCED)) {
                    Feed feed = new Feed(writer, directory, layout);
                    assertThat(feed.position()).isGreaterThanOrEqualTo(visible);
                    feed.advance(10);
                    visible = feed.position();
                }
                assertThat(Model.verified(directory)).isEqualTo(visible);
                assertThat(attached == null ? visible : model.check(attached)).isEqualTo(visible);
            }
        }
    }

    @Test
    @Timeout(300)
    void whicheverOperationFailsTheErrorIsClearReadersCarryOnAndTheCubeReopens() {
        int nth = 0;
        for (boolean failed = true; failed; ) {
            Faulty files = new Faulty(++nth, nth % 2 == 0);
            Path directory = folder.resolve("cube" + nth);
            // Faults that last and faults that pass take turns, and each kind of cube gets both.
            Feed.Kind kind = Feed.Kind.inTurn(nth / 2);
            Layout layout = kind.layout;
            Run run = new Run();
            Throwable failure = catchThrowable(() -> run.write(kind.create(directory, files), directory, layout, 130));
            failed = files.hasFailed();
            run.check(failure, files, directory, layout);
        }
        assertThat(nth).isGreaterThan(70);
    }

    @Test
    @Timeout(300)
    void soItIsDuringRecovery() throws IOException {
        Path original = folder.resolve("original");
        Map<String, byte[]> crashed = new HashMap<>();
        try (CubeWriter writer = Feed.create(original, Layout.TIMELINE, SimulatedDisk.UNSYNCED)) {
            new Feed(writer, original, Layout.TIMELINE).advance(70);
            writer.flush();
            for (String name : original.toFile().list()) {
                crashed.put(name, Files.readAllBytes(original.resolve(name)));
            }
        }
        int nth = 0;
        for (boolean failed = true; failed; ) {
            Faulty files = new Faulty(++nth, nth % 2 == 0);
            Path directory = new SimulatedDisk.Image(crashed, 0).writeTo(folder.resolve("cube" + nth));
            Run run = new Run();
            run.visible = 70;
            Throwable failure = catchThrowable(
                    () -> run.write(Writers.open(directory, Feed.options(), files), directory, Layout.TIMELINE, 1));
            failed = files.hasFailed();
            run.check(failure, files, directory, Layout.TIMELINE);
        }
        assertThat(nth).isGreaterThan(25);
    }

    @Test
    void aSyncThatFailedIsNeverReportedToHaveWorked() {
        AtomicBoolean failNext = new AtomicBoolean();
        CubeWriter writer = Feed.create(folder, Layout.TIMELINE, (kind, _, operation) -> {
            if (kind == FileOps.Kind.SYNC && failNext.getAndSet(false)) {
                throw new IOException("Input/output error");
            }
            operation.run();
        });
        new Feed(writer, folder, Layout.TIMELINE).advance(5);
        failNext.set(true);
        for (Runnable attempt : List.<Runnable>of(writer::sync, writer::sync, writer::checkpoint, writer::close)) {
            Refusals.assertRefused(attempt, CubeException.Reason.IO, "Input/output error");
        }
        Refusals.assertRefused(() -> Cube.open(folder), CubeException.Reason.NEEDS_RECOVERY, "recover");
    }

    @Test
    void aDiskThatReallyFillsGivesAnErrorAndNoSignal() throws InterruptedException {
        // The mount exists only for the child, and goes with it.
        String mount = "mount -t tmpfs -o size=6m tmpfs \"$0\"";
        assumeTrue(
                Child.succeeds("unshare", "-rm", "sh", "-c", mount, folder.toString()),
                "needs a mount namespace of its own");
        List<String> wrapper = List.of("unshare", "-rm", "sh", "-c", mount + " && exec \"$@\"", folder.toString());
        try (Child child = Child.writer(wrapper, DiskFiller.class, folder)) {
            assertThat(child.await("failed")).startsWith("IO").contains(FULL);
            long visible = Long.parseLong(child.await("visible"));
            assertThat(Long.parseLong(child.await("read")))
                    .isGreaterThanOrEqualTo(visible)
                    .isPositive();
            assertThat(Long.parseLong(child.await("recovered"))).isGreaterThanOrEqualTo(visible);
            assertThat(Double.parseDouble(child.await("kept"))).isStrictlyBetween(0.0, 0.95);
            assertThat(child.await("problems")).isEqualTo("[]");
        }
    }

    /** Writes until the disk is full, makes room, and recovers. It then trims another cube on a full disk. */
    static final class DiskFiller {
        private DiskFiller() {}

        public static void main(String[] arguments) throws IOException {
            Path ballast = Files.write(Path.of(arguments[0], "ballast"), new byte[5 << 20]);
            Path directory = Path.of(arguments[0], "cube");
            Run run = new Run();
            try {
                WriterOptions keepingAll = WriterOptions.defaults().withRingSize(64);
                run.write(
                        CubeWriter.create(directory, Feed.SCHEMA, Feed.plan(Layout.TIMELINE, 1), keepingAll),
                        directory,
                        Layout.TIMELINE,
                        1_000_000);
            } catch (CubeException e) {
                System.out.println("failed " + e.reason() + " " + e.getMessage());
            }
            System.out.println("visible " + run.visible);
            System.out.println("read " + new Model().check(run.reader));
            Files.delete(ballast);
            Cubes.recover(directory);
            System.out.println("recovered " + Model.verified(directory));
            trimOnAFullDisk(Path.of(arguments[0], "trimmed"), ballast);
        }

        private static void trimOnAFullDisk(Path directory, Path ballast) {
            try (CubeWriter writer = Market.open(directory, SimulatedDisk.UNSYNCED)) {
                for (Market market = new Market(writer); market.position() < 20_000; writer.flush()) {
                    market.advance(500);
                }
            }
            assertThatIOException().isThrownBy(() -> Files.write(ballast, new byte[6 << 20]));
            try (CubeWriter writer = CubeWriter.open(directory);
                    Cube cube = Cube.open(directory)) {
                long used = cube.info().usedBytes();
                Instant start = cube.info().start().orElseThrow();
                writer.trim(start.plus(Duration.between(start, cube.info().end().orElseThrow())
                        .dividedBy(3)
                        .multipliedBy(2)));
                System.out.println("kept " + (double) cube.info().usedBytes() / (double) used);
                System.out.println("problems " + cube.verify());
            }
        }
    }
}
