package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Layout;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A process that copies a cube's files loses its locks on them, and must still be seen. */
@Timeout(120)
class LostLocksTest {
    /** In the live file. */
    private static final int OWNER = 144;

    private static final List<String> CONTAINER =
            List.of("unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-c", "\"$@\"; exit", "sh");

    @TempDir
    Path cube;

    @TempDir
    Path copy;

    static void copyFiles(Path from, Path to) throws IOException {
        try (Stream<Path> files = Files.list(from)) {
            for (Path file : files.toList()) {
                Files.write(to.resolve(file.getFileName()), Files.readAllBytes(file));
            }
        }
    }

    private static List<String> wrapper(boolean contained) throws InterruptedException {
        assumeTrue(
                !contained
                        || Child.succeeds(Stream.concat(CONTAINER.stream(), Stream.of("true"))
                                .toArray(String[]::new)),
                "needs unshare");
        return contained ? CONTAINER : List.of();
    }

    @ParameterizedTest(name = "from another container: {0}")
    @ValueSource(booleans = {false, true})
    void othersStillSeeAWriterThatHasCopiedItsFiles(boolean contained) throws IOException, InterruptedException {
        List<String> wrapper = wrapper(contained);
        try (CubeWriter writer = Feed.create(cube, Layout.TIMELINE, SimulatedDisk.UNSYNCED)) {
            new Feed(writer, cube, Layout.TIMELINE).advance(10);
            writer.sync();
            copyFiles(cube, copy);
            Files.delete(cube.resolve("lock"));
            try (Child other = Child.writer(wrapper, Other.class, cube, copy)) {
                assertThat(other.await("read"))
                        .isEqualTo("10 beside " + ProcessHandle.current().pid());
                assertThat(other.await("write")).isEqualTo("LOCKED");
                assertThat(other.await("write")).as("the copy has no writer").isEqualTo("done");
            }
        }
        try (Child other = Child.writer(wrapper, Other.class, cube)) {
            assertThat(other.await("write")).isEqualTo("done");
        }
    }

    @Test
    void aWriterThatWasTakenForDeadWritesNothingMore() throws IOException {
        CubeWriter writer = Feed.create(cube, Layout.TIMELINE, SimulatedDisk.UNSYNCED);
        Feed feed = new Feed(writer, cube, Layout.TIMELINE);
        feed.advance(10);
        writer.checkpoint();
        try (RandomAccessFile live = new RandomAccessFile(cube.resolve("live").toFile(), "rw")) {
            live.seek(OWNER);
            live.writeLong(-1);
        }
        byte[] data = Files.readAllBytes(cube.resolve("data"));
        Refusals.assertRefused(writer::close, CubeException.Reason.LOCKED, "already has a writer");
        assertThat(cube.resolve("data")).hasBinaryContent(data);
    }

    @Test
    void aWriterThatDiedInAnotherContainerNeedsNoCleanUp() throws InterruptedException {
        try (Child victim =
                Child.writer(wrapper(true), Victim.class, cube, Feed.Kind.EVENTS, Victim.Moment.INGEST, 1)) {
            victim.await("now");
        }
        // Its processes end a moment after the one that started them.
        for (long end = System.nanoTime() + 10_000_000_000L;
                catchThrowable(() -> Cubes.recover(cube)) != null && System.nanoTime() < end; ) {
            Thread.sleep(50);
        }
        assertThat(Model.verified(cube)).isPositive();
    }

    /** Reads the first of some cubes, and tries to write each. */
    static final class Other {
        private Other() {}

        public static void main(String[] cubes) {
            try (Cube cube = Cube.open(Path.of(cubes[0]))) {
                System.out.println("read " + new Model().check(cube) + " beside "
                        + cube.counters().writerPid());
            }
            for (String cube : cubes) {
                try {
                    CubeWriter.open(Path.of(cube)).close();
                    System.out.println("write done");
                } catch (CubeException e) {
                    System.out.println("write " + e.reason());
                }
            }
        }
    }
}
