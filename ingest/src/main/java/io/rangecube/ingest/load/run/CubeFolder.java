package io.rangecube.ingest.load.run;

import io.rangecube.Cube;
import io.rangecube.index.state.Failures;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.LoadException;
import io.rangecube.storage.file.FileAccess;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.sharing.WriterLock;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.stream.Stream;

/** What a load does to the folder of a cube that it creates. */
final class CubeFolder {
    /** The root of a fresh file system has this folder, which only its administrator may read. */
    private static final String LOST_AND_FOUND = "lost+found";

    private CubeFolder() {}

    static boolean isFree(Path folder) throws IOException {
        return Files.isDirectory(folder) ? entries(folder).isEmpty() : !Files.exists(folder);
    }

    /** Removes what is in a folder that this load filled, and the folder too unless it is to be kept. */
    static void remove(Path folder, boolean keepFolder) throws IOException {
        if (!Files.exists(folder)) {
            return;
        }
        for (Path entry : entries(folder)) {
            Files.delete(entry);
        }
        if (!keepFolder) {
            Files.delete(folder);
        }
    }

    /**
     * Gives a closed cube the data of another, unless a writer has changed it since a version. Its own data stays whole until
     * the one rename, and needs no other file.
     */
    static void replace(Path cube, long version, Path other) throws IOException {
        try (WriterLock _ = Failures.translating(() -> WriterLock.acquire(new StoreDirectory(cube, FileOps.REAL)));
                Cube closed = Cube.open(cube)) {
            if (closed.version() != version) {
                throw new LoadException("another writer has changed " + cube + " during the load: run it again");
            }
            for (Path entry : entries(cube)) {
                if (entry.getFileName().toString().matches("live|journal-\\d+")) {
                    Files.delete(entry);
                }
            }
            Path data = cube.resolve(StoreDirectory.DATA);
            FileAccess.of(List.of(data)).giveTo(other.resolve(StoreDirectory.DATA));
            renameDurably(other.resolve(StoreDirectory.DATA), data);
        } finally {
            remove(other, false);
        }
        Cubes.recover(cube);
    }

    private static List<Path> entries(Path folder) throws IOException {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.filter(entry -> !entry.endsWith(LOST_AND_FOUND)).toList();
        }
    }

    static void renameDurably(Path from, Path to) throws IOException {
        Files.move(from, to, StandardCopyOption.ATOMIC_MOVE);
        try (FileChannel parent = FileChannel.open(to.toAbsolutePath().resolveSibling("."))) {
            parent.force(true);
        }
    }
}
