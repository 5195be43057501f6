package io.rangecube.cli;

import io.rangecube.Cube;
import io.rangecube.cli.output.Figures;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/** Words what a cube takes on disk. Its writer should be closed, since that gives back the journal's spare room. */
final class DiskUse {
    private DiskUse() {}

    static String describe(Path directory) {
        try (Cube cube = Cube.open(directory);
                Stream<Path> files = Files.list(directory)) {
            long folder = files.mapToLong(file -> file.toFile().length()).sum();
            return Figures.bytes(folder) + " on disk ("
                    + Figures.bytes(cube.info().usedBytes()) + " in use, "
                    + Figures.bytes(cube.info().journalBytes()) + " of journal, the rest free)";
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
