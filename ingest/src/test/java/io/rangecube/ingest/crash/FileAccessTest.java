package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.rangecube.Layout;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** New files take the owner and the mode of the cube that they come from. */
class FileAccessTest {
    @TempDir
    Path folder;

    private Path cube(String name, String folderMode, String fileMode) throws IOException {
        Path cube = folder.resolve(name);
        Feed.create(cube, Layout.TIMELINE, SimulatedDisk.UNSYNCED).close();
        Files.delete(cube.resolve("live"));
        Files.delete(cube.resolve("lock"));
        Files.setPosixFilePermissions(cube.resolve("data"), PosixFilePermissions.fromString(fileMode));
        return Files.setPosixFilePermissions(cube, PosixFilePermissions.fromString(folderMode));
    }

    private static void write(Path cube) {
        try (CubeWriter writer = CubeWriter.open(cube)) {
            new Feed(writer, cube, Layout.TIMELINE).advance(10);
        }
    }

    /** An attribute of the folder and then of each of its files. */
    private static List<Object> attributes(Path cube, String name) throws IOException {
        try (Stream<Path> files = Files.walk(cube)) {
            List<Path> all = files.toList();
            Object[] found = new Object[all.size()];
            for (int i = 0; i < found.length; i++) {
                found[i] = Files.getAttribute(all.get(i), name);
            }
            return List.of(found);
        }
    }

    private static List<String> modes(Path cube) throws IOException {
        return attributes(cube, "unix:mode").stream()
                .map(mode -> Integer.toOctalString((int) mode & 0777))
                .toList();
    }

    @Test
    void aJournalAndABackupHaveTheModeOfTheirCube() throws IOException {
        Path cube = cube("cube", "rwxrwx---", "rw-rw----");
        try (CubeWriter writer = CubeWriter.open(cube)) {
            new Feed(writer, cube, Layout.TIMELINE).advance(10);
            writer.flush();
            assertThat(modes(cube))
                    .hasSizeGreaterThan(4)
                    .startsWith("770")
                    .containsOnly("770", "660")
                    .containsOnlyOnce("770");
        }
        Cubes.backup(cube, folder.resolve("backup"));
        assertThat(modes(folder.resolve("backup"))).containsExactly("770", "660", "660", "660");
    }

    @Test
    void aMergeAllowsOnlyWhatAllItsInputsDo() throws IOException {
        List<Path> inputs = List.of(cube("open", "rwxr-xr-x", "rw-r--r--"), cube("private", "rwx------", "rw-------"));
        for (Path input : inputs) {
            Cubes.recover(input);
        }
        Cubes.merge(folder.resolve("merged"), inputs);
        assertThat(modes(folder.resolve("merged"))).containsExactly("700", "600", "600", "600");
    }

    @Test
    void whatRootWritesStaysItsOwners() throws IOException {
        assumeTrue(Files.getAttribute(folder, "unix:uid").equals(0), "only root can give files away");
        Path cube = cube("cube", "rwxr-x---", "rw-r-----");
        for (Path file : List.of(cube, cube.resolve("data"))) {
            Files.setAttribute(file, "unix:uid", 4321);
            Files.setAttribute(file, "unix:gid", 4321);
        }
        write(cube);
        Cubes.backup(cube, folder.resolve("backup"));
        for (Path each : List.of(cube, folder.resolve("backup"))) {
            assertThat(attributes(each, "unix:uid")).containsOnly(4321);
            assertThat(attributes(each, "unix:gid")).containsOnly(4321);
        }
    }
}
