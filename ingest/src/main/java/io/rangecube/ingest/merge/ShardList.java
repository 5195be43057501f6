package io.rangecube.ingest.merge;

import io.rangecube.CubeException;
import io.rangecube.CubeException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import java.io.IOException;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads which cubes a folder of shards has from its latest manifest, which docs/format.md describes. */
public final class ShardList {
    private final Path manifest;
    private final Properties lines = new Properties();

    private ShardList(Path manifest) throws IOException {
        this.manifest = manifest;
        try (Reader in = Files.newBufferedReader(manifest)) {
            lines.load(in);
        }
    }

    /** The shards in order, or the empty template if there are none. Any other path is taken for a cube. */
    public static List<Path> cubesOf(Path folder) {
        return streamsOf(folder).stream().flatMap(List::stream).toList();
    }

    /** The same in groups. The cubes of a group have their arrival numbers from one stream. */
    static List<List<Path>> streamsOf(Path folder) {
        try {
            boolean mayHaveShards = Files.isDirectory(folder) && !Files.exists(folder.resolve(StoreDirectory.DATA));
            Optional<Path> manifest = mayHaveShards ? latestManifest(folder) : Optional.empty();
            return manifest.isEmpty() ? List.of(List.of(folder)) : new ShardList(manifest.orElseThrow()).streams();
        } catch (IOException | UncheckedIOException e) {
            throw new CubeException(Reason.IO, "cannot read " + folder + ": " + e, e);
        } catch (IllegalArgumentException e) {
            throw new CubeException(Reason.DAMAGED, "the manifest in " + folder + " is damaged: " + e.getMessage(), e);
        }
    }

    private static Optional<Path> latestManifest(Path folder) throws IOException {
        try (Stream<Path> files = Files.list(folder)) {
            return files.filter(file -> file.getFileName().toString().matches("manifest-\\d{12}"))
                    .max(Comparator.naturalOrder());
        }
    }

    private List<List<Path>> streams() {
        return lines.containsKey("arrivals")
                ? List.of(cubes())
                : cubes().stream().map(List::of).toList();
    }

    private List<Path> cubes() {
        if (!line("format").equals("1")) {
            throw new CubeException(
                    Reason.TOO_NEW,
                    manifest + " is too new: it has format " + line("format") + "; upgrade rangecube",
                    null);
        }
        int total = Integer.parseUnsignedInt(line("total"));
        if (total < 0 || lines.containsKey("shard." + total)) {
            throw new IllegalArgumentException("its total is not the number of its shards");
        }
        Stream<String> names =
                total == 0 ? Stream.of("template") : IntStream.range(0, total).mapToObj(i -> "shard." + i);
        return names.map(name -> manifest.resolveSibling(line(name).split(" ", 2)[0]))
                .toList();
    }

    private String line(String name) {
        String value = lines.getProperty(name);
        if (value == null) {
            throw new IllegalArgumentException("it has no " + name);
        }
        return value;
    }
}
