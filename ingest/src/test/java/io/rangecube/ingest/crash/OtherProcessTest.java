package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Layout;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.pipeline.Writers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(300)
class OtherProcessTest {
    @TempDir
    Path directory;

    private CubeWriter create(Layout layout) {
        return Feed.create(directory, layout, SimulatedDisk.UNSYNCED);
    }

    private Child reader() throws InterruptedException {
        Child reader = Child.reader(List.of(), RemoteReader.class, directory);
        assertThat(reader.next()).isEqualTo("attached, may write: true");
        return reader;
    }

    private Child readerWithoutWritePermission() throws IOException, InterruptedException {
        // The superuser ignores permissions unless it gives that power up.
        boolean superuser = Files.getAttribute(directory, "unix:uid").equals(0);
        assumeTrue(!superuser || Child.succeeds("setpriv", "--bounding-set=-dac_override", "true"), "needs setpriv");
        allowWriting(false);
        try {
            List<String> wrapper = superuser ? List.of("setpriv", "--bounding-set=-dac_override") : List.of();
            Child reader = Child.reader(wrapper, RemoteReader.class, directory);
            assertThat(reader.next()).isEqualTo("attached, may write: false");
            return reader;
        } finally {
            allowWriting(true);
        }
    }

    private void allowWriting(boolean allowed) throws IOException {
        try (Stream<Path> files = Files.walk(directory)) {
            files.forEach(file ->
                    assertThat(file.toFile().setWritable(allowed, allowed)).isTrue());
        }
    }

    private static String ask(Child reader, String command) throws IOException, InterruptedException {
        reader.tell(command);
        return reader.await(command);
    }

    @ParameterizedTest(name = "{0}, with write permission: {1}")
    @CsvSource({"TIMELINE, true", "DENSE, false", "SPARSE, true"})
    void aJvmWithoutFlagsSeesOnlyWholeBatchesAcrossARestart(Layout layout, boolean mayWrite)
            throws IOException, InterruptedException {
        create(layout).close();
        try (Child reader = mayWrite ? reader() : readerWithoutWritePermission()) {
            reader.tell("follow");
            for (String report : List.of("seen 50", "seen enough")) {
                try (CubeWriter writer = Writers.open(directory, Feed.options(), SimulatedDisk.UNSYNCED);
                        Firehose _ = new Firehose(writer, directory, layout)) {
                    reader.await(report);
                }
            }
            reader.tell("stop");
            assertThat(Long.parseLong(reader.await("follow"))).isEqualTo(Model.verified(directory));
        }
    }

    @ParameterizedTest(name = "with write permission: {0}")
    @ValueSource(booleans = {true, false})
    void aStoppedReaderKeepsItsSnapshotAndNeitherStallsTheWriterNorGrowsTheFile(boolean mayWrite)
            throws IOException, InterruptedException {
        try (CubeWriter writer = create(Layout.TIMELINE);
                Cube cube = Cube.open(directory)) {
            Feed feed = new Feed(writer, directory, Layout.TIMELINE);
            feed.advance(Feed.CYCLE + 100);
            writer.checkpoint();
            try (Child reader = mayWrite ? reader() : readerWithoutWritePermission()) {
                feed.advance(5);
                writer.flush();
                String pinned = ask(reader, "pin");
                reader.signal("STOP");
                feed.advance(30 * Feed.CYCLE);
                writer.flush();
                assertThat(cube.info().dataBytes()).isLessThanOrEqualTo(4 << 20);
                reader.signal("CONT");
                assertThat(ask(reader, "check")).isEqualTo(pinned).isEqualTo(Integer.toString(Feed.CYCLE + 105));
            }
        }
    }

    @ParameterizedTest(name = "with write permission: {0}")
    @ValueSource(booleans = {true, false})
    void aReaderThatLosesItsLocksHasItsSnapshotExpireAndTheNextOneHold(boolean mayWrite)
            throws IOException, InterruptedException {
        try (CubeWriter writer = create(Layout.TIMELINE);
                Child reader = mayWrite ? reader() : readerWithoutWritePermission()) {
            Feed feed = new Feed(writer, directory, Layout.TIMELINE);
            for (boolean copies : new boolean[] {true, false}) {
                feed.advance(105);
                writer.flush();
                String pinned = ask(reader, "pin");
                if (copies) {
                    ask(reader, "copy");
                }
                // The writer looks for dead readers at most this often.
                Thread.sleep(100);
                feed.advance(5 * Feed.CYCLE);
                writer.checkpoint();
                assertThat(ask(reader, "check")).startsWith(copies ? "SNAPSHOT_EXPIRED" : pinned);
            }
        }
    }

    @Test
    void aReaderThatARecoveryCannotSeeFails() throws IOException, InterruptedException {
        try (Child victim =
                Child.writer(List.of(), Victim.class, directory, Feed.Kind.EVENTS, Victim.Moment.INGEST, 1)) {
            victim.await("now");
            try (Child reader = reader()) {
                victim.kill();
                ask(reader, "pin");
                ask(reader, "copy");
                Cubes.recover(directory);
                assertThat(ask(reader, "check")).matches("(REPLACED|SNAPSHOT_EXPIRED) .*");
            }
        }
    }

    @Test
    void theSpaceThatAKilledReaderPinnedIsUsedAgain() throws IOException, InterruptedException {
        try (CubeWriter writer = create(Layout.TIMELINE);
                Cube cube = Cube.open(directory)) {
            for (int round = 0; round < 6; round++) {
                try (BulkLoad load = writer.bulkLoad()) {
                    load.note("ballast", String.valueOf(round).repeat(3 << 20));
                    load.commit();
                }
                if (round == 0) {
                    try (Child reader = reader()) {
                        assertThat(ask(reader, "pin")).isEqualTo("0");
                    }
                    // The writer looks for dead readers at most this often.
                    Thread.sleep(100);
                }
            }
            // Two copies of 3 MiB exist while one replaces the other. A third would take the file to 16 MiB.
            assertThat(cube.info().dataBytes()).isEqualTo(8 << 20);
        }
    }

    @Test
    void aStoppedWriterBlocksNoReaderRefusesASecondWriterAndNeedsNoCleanUpOnceDead() throws InterruptedException {
        try (Child victim =
                Child.writer(List.of(), Victim.class, directory, Feed.Kind.EVENTS, Victim.Moment.INGEST, 1)) {
            victim.await("now");
            victim.signal("STOP");
            try (Cube cube = Cube.open(directory)) {
                assertThat(new Model().check(cube)).isPositive();
                assertThat(cube.counters().writerPid()).isEqualTo(victim.pid());
                Refusals.assertRefused(
                        () -> CubeWriter.open(directory), CubeException.Reason.LOCKED, "pid " + victim.pid());
                victim.kill();
                assertThat(cube.counters().writerPid()).isZero();
                CubeWriter.open(directory).close();
            }
        }
    }

    @Test
    void refusalsAndReadersInThisJvmDoNotDropTheWritersLocks() throws IOException, InterruptedException {
        try (CubeWriter writer = create(Layout.TIMELINE)) {
            String pid = "pid " + ProcessHandle.current().pid();
            Path alias = Files.createSymbolicLink(directory.resolve("alias"), directory.toAbsolutePath());
            Refusals.assertRefused(() -> CubeWriter.open(alias), CubeException.Reason.LOCKED, pid);
            Cube.open(alias).close();
            Files.delete(alias);
            try (Child second = Child.writer(List.of(), RemoteReader.class, directory)) {
                assertThat(ask(second, "write")).startsWith("LOCKED").contains(pid);
            }
            new Feed(writer, directory, Layout.TIMELINE).advance(10);
        }
        assertThat(Model.verified(directory)).isEqualTo(10);
    }

    @Test
    void aWriterWithoutItsFlagsIsToldAllOfThem() throws IOException, InterruptedException {
        create(Layout.TIMELINE).close();
        try (Child child =
                Child.java(List.of(), List.of("-cp", QuickStart.classPath(".")), RemoteReader.class, directory)) {
            assertThat(ask(child, "write"))
                    .startsWith("MISSING_JVM_FLAGS")
                    .contains(System.getProperty("rangecube.writerFlags"));
        }
    }
}
