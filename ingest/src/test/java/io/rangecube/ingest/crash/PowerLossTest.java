package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Layout;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.pipeline.Writers;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.OptionalLong;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class PowerLossTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource
    void powerLostAtAnySyncLeavesAPrefixWithAllThatWasDurable(Feed.Kind kind) throws IOException {
        loseTwice(kind, kind.name().hashCode(), Feed.CYCLE);
    }

    @Tag("soak")
    @ParameterizedTest
    @EnumSource
    void soDoLongerStreamsWithManySeeds(Feed.Kind kind) throws IOException {
        for (int seed = 10; seed < 14; seed++) {
            loseTwice(kind, seed, 4 * Feed.CYCLE);
        }
    }

    /** Loses power while a new cube is written, and again while one of the results is recovered and written on. */
    private void loseTwice(Feed.Kind kind, long seed, int steps) throws IOException {
        Path first = Files.createTempDirectory(folder, "first");
        SimulatedDisk disk = new SimulatedDisk(first, -1, seed);
        try (CubeWriter writer = kind.create(first, disk)) {
            disk.reportDurable(0);
            write(writer, new Feed(writer, first, kind.layout), disk, steps);
        }
        List<SimulatedDisk.Image> images = disk.images();
        check(images);

        SimulatedDisk.Image crashed = images.get(images.size() / 2);
        Path second = crashed.writeTo(Files.createTempDirectory(folder, "second"));
        disk = new SimulatedDisk(second, crashed.durable(), seed + 1000);
        try (CubeWriter writer = Writers.open(second, Feed.options(), disk)) {
            write(writer, new Feed(writer, second, kind.layout), disk, steps / 5);
        }
        check(disk.images());
    }

    private static void write(CubeWriter writer, Feed feed, SimulatedDisk disk, int steps) {
        for (int step = 1; step <= steps; step++) {
            feed.advance(1);
            writer.flush();
            if (step % 70 == 0) {
                writer.sync();
                disk.reportDurable(feed.position());
            }
        }
        writer.close();
        disk.reportDurable(feed.position());
    }

    private void check(List<SimulatedDisk.Image> images) throws IOException {
        assertThat(images).hasSizeGreaterThan(20);
        Path directory = folder.resolve("image");
        for (SimulatedDisk.Image image : images) {
            image.writeTo(directory);
            if (image.durable() < 0 && !image.files().containsKey("data")) {
                Feed.create(directory, Layout.TIMELINE, SimulatedDisk.UNSYNCED).close();
            }
            // A reader that comes first is either told to wait for recovery or given the state that recovery gives.
            OptionalLong early = readIfPossible(directory);
            Writers.open(directory, Feed.options(), SimulatedDisk.UNSYNCED).close();
            long recovered = Model.verified(directory);
            assertThat(recovered).isGreaterThanOrEqualTo(image.durable()).isEqualTo(early.orElse(recovered));
            SimulatedDisk.empty(directory);
        }
    }

    private static OptionalLong readIfPossible(Path directory) {
        try (Cube cube = Cube.open(directory)) {
            return OptionalLong.of(new Model().check(cube));
        } catch (CubeException e) {
            assertThat(e.reason()).as("%s", e).isEqualTo(CubeException.Reason.NEEDS_RECOVERY);
            return OptionalLong.empty();
        }
    }
}
