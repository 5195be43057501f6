package io.rangecube.spark;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;

/** Generates the folder of shards that freezes a format. Run it once for each, with the zip file to make and a scratch folder. */
final class ShardFixture {
    static final Tape TAPE = Tape.of(1, 400, 0, 30);

    private ShardFixture() {}

    public static void main(String[] args) throws IOException {
        Path scratch = Path.of(args[1]);
        try (SparkSession _ = Tape.session("local[2]", scratch).getOrCreate();
                FileSystem zip = FileSystems.newFileSystem(Path.of(args[0]), Map.of("create", "true"))) {
            TAPE.write().save(scratch.resolve("shards").toString());
            copy(scratch.resolve("shards"), zip.getPath("/"));
        }
    }

    static void copy(Path from, Path to) throws IOException {
        try (Stream<Path> tree = Files.walk(from)) {
            for (Path file : tree.filter(Files::isRegularFile).toList()) {
                Path copy = to.resolve(from.relativize(file).toString());
                Files.createDirectories(copy.getParent());
                Files.copy(file, copy);
            }
        }
    }
}
