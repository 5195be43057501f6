package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.CubeException;
import io.rangecube.Layout;
import io.rangecube.ingest.CubeWriter;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class DamageTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @EnumSource(names = {"TIMELINE", "DENSE", "SPARSE"})
    void aFlippedByteIsFoundOrLiesInFreeSpace(Layout layout) throws IOException {
        try (CubeWriter writer = Feed.create(directory, layout, SimulatedDisk.UNSYNCED)) {
            new Feed(writer, directory, layout).advance(Feed.CYCLE);
        }
        SplittableRandom random = new SplittableRandom(layout.name().hashCode());
        int found = 0;
        try (RandomAccessFile data =
                        new RandomAccessFile(directory.resolve("data").toFile(), "rw");
                Cube cube = Cube.open(directory)) {
            for (int round = 0; round < 50_000 && found < 10; round++) {
                long position = random.nextLong(data.length());
                data.seek(position);
                int original = data.read();
                if (original == 0) {
                    continue;
                }
                data.seek(position);
                data.write(original ^ (1 << random.nextInt(8)));
                if (cube.verify().isEmpty()) {
                    assertThat(new Model().check(cube)).isEqualTo(Feed.CYCLE);
                } else {
                    found++;
                }
                data.seek(position);
                data.write(original);
            }
        }
        assertThat(found).isEqualTo(10);
    }

    @Test
    void faultsOfFilesKeepTheirNamesInThePublicApi(@TempDir Path other) throws IOException {
        Feed.create(directory, Layout.TIMELINE, SimulatedDisk.UNSYNCED).close();
        Feed.create(other, Layout.TIMELINE, SimulatedDisk.UNSYNCED).close();
        byte[] sound = Files.readAllBytes(directory.resolve("data"));
        byte[] later = sound.clone();
        later[8] = 4;
        assertNamed(Arrays.copyOf(sound, sound.length / 2), CubeException.Reason.TRUNCATED, "truncated");
        assertNamed(
                "time,symbol,price".getBytes(StandardCharsets.UTF_8), CubeException.Reason.FOREIGN, "not a rangecube");
        assertNamed(later, CubeException.Reason.TOO_NEW, "too new");
        assertNamed(Files.readAllBytes(other.resolve("data")), CubeException.Reason.MISMATCHED, "another cube");
    }

    private void assertNamed(byte[] data, CubeException.Reason reason, String words) throws IOException {
        Files.write(directory.resolve("data"), data);
        Refusals.assertRefused(() -> Cube.open(directory), reason, words);
        Refusals.assertRefused(() -> CubeWriter.open(directory), reason, words);
    }
}
