package io.rangecube.ingest.merge;

import io.rangecube.CubeException;
import io.rangecube.CubeException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import java.io.IOException;
import java.io.Reader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Finds the cubes of a local folder of shards in its latest {@link Manifest}. */
public final class ShardList {
    private ShardList() {}

    /** The shards in order, or the empty template if there are none. Any other path is taken for a cube. */
    public static List<Path> cubesOf(Path folder) {
        return streamsOf(folder).stream().flatMap(List::stream).toList();
    }

    /** The same in groups. The cubes of a group have their arrival numbers from one stream. */
    static List<List<Path>> streamsOf(Path folder) {
        String[] names = Files.exists(folder.resolve(StoreDirectory.DATA))
                ? null
                : folder.toFile().list();
        long number = names == null ? 0 : Manifest.latestAmong(Stream.of(names));
        if (number == 0) {
            return List.of(List.of(folder));
        }
        Path file = folder.resolve(Manifest.fileName(number));
        try (Reader in = Files.newBufferedReader(file)) {
            Manifest manifest = Manifest.read(number, file.toString(), in);
            List<Path> cubes = manifest.paths()
                    .skip(manifest.shards().isEmpty() ? 0 : 1)
                    .map(folder::resolve)
                    .toList();
            return manifest.arrivals().isPresent()
                    ? List.of(cubes)
                    : cubes.stream().map(List::of).toList();
        } catch (IOException e) {
            throw new CubeException(Reason.IO, "cannot read " + file + ": " + e, e);
        }
    }
}
