package io.rangecube.spark.shards;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.rangecube.ingest.merge.Manifest;
import java.io.FileNotFoundException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Reader;
import java.io.Serializable;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.channels.FileChannel;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.RawLocalFileSystem;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.util.SerializableConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * A folder of shards, or of one cube, on a Hadoop file system. Paths are relative to it. A cube that a manifest has named
 * never changes, and a job takes effect by adding the next manifest in one step.
 */
public final class ShardFolder implements Serializable {
    public static final String JOB = "job-";

    private static final long serialVersionUID = 1;

    /** A closed cube needs no journal. */
    private static final List<String> CUBE_FILES = List.of("data", "live");

    private final Path root;

    /** Null on the local file system, since sending it takes longer than many a query. */
    private final @Nullable SerializableConfiguration configuration;

    private ShardFolder(Path root, @Nullable SerializableConfiguration configuration) {
        this.root = root;
        this.configuration = configuration;
    }

    /** The folder that the option {@code path} names. Options with a dot in their names are Hadoop's. */
    public static ShardFolder of(SparkSession spark, Map<String, String> options) {
        String path = options.get("path");
        if (path == null || path.isEmpty()) {
            throw new IllegalArgumentException("rangecube needs one path, as in load(path) or save(path)");
        }
        Configuration hadoop = spark.sessionState().newHadoopConf();
        options.forEach((name, value) -> {
            if (name.contains(".")) {
                hadoop.set(name, value);
            }
        });
        try {
            Path root = new Path(path).getFileSystem(hadoop).makeQualified(new Path(path));
            boolean local = "file".equals(root.toUri().getScheme());
            return new ShardFolder(root, local ? null : new SerializableConfiguration(hadoop));
        } catch (IOException e) {
            throw new UncheckedIOException(e.getMessage(), e);
        }
    }

    /** The local one is raw, since a writer of a cube would not keep Hadoop's files of checksums current. */
    private FileSystem files() throws IOException {
        if (configuration != null) {
            return root.getFileSystem(configuration.value());
        }
        RawLocalFileSystem local = new RawLocalFileSystem();
        local.initialize(local.getUri(), new Configuration(false));
        return local;
    }

    private Path resolve(String path) {
        return path.isEmpty() ? root : new Path(root, path);
    }

    /** Whether its cubes can be mapped where they are, at {@link #localPath}. */
    public boolean isLocal() {
        return configuration == null;
    }

    public java.nio.file.Path localPath(String path) {
        return java.nio.file.Path.of(resolve(path).toUri().getPath());
    }

    /** The names in one of its folders, or none if that does not exist. */
    public List<String> list(String path) throws IOException {
        try {
            return Arrays.stream(files().listStatus(resolve(path)))
                    .map(status -> status.getPath().getName())
                    .toList();
        } catch (FileNotFoundException absent) {
            return List.of();
        }
    }

    public boolean isCube() throws IOException {
        return files().exists(resolve("data"));
    }

    public long latestNumber() throws IOException {
        return Manifest.latestAmong(list("").stream());
    }

    public Optional<Manifest> latest() throws IOException {
        long number = latestNumber();
        if (number == 0) {
            return Optional.empty();
        }
        Path file = resolve(Manifest.fileName(number));
        try (Reader in = new InputStreamReader(files().open(file), UTF_8)) {
            return Optional.of(Manifest.read(number, file.toString(), in));
        } catch (IOException e) {
            throw new IOException("cannot read " + file + ": " + e.getMessage(), e);
        }
    }

    /** Makes a manifest the latest, by way of a job's folder, unless another job has taken its number. */
    public void commit(Manifest manifest, String job) throws IOException {
        String draft = job + "/manifest";
        try (Writer out = new OutputStreamWriter(files().create(resolve(draft)), UTF_8)) {
            manifest.write(out);
        }
        syncIfLocal(draft, job);
        if (latestNumber() != manifest.number() - 1 || !publish(draft, Manifest.fileName(manifest.number()))) {
            throw new IOException(
                    "another job has changed " + root + " since this one began, so this one changed nothing");
        }
        syncIfLocal("");
    }

    /** A local rename would replace what it finds, and a link does not. */
    private boolean publish(String draft, String name) throws IOException {
        if (!isLocal()) {
            return files().rename(resolve(draft), resolve(name));
        }
        try {
            Files.createLink(localPath(name), localPath(draft));
            return true;
        } catch (FileAlreadyExistsException taken) {
            return false;
        }
    }

    private void syncIfLocal(String... paths) throws IOException {
        for (int i = 0; isLocal() && i < paths.length; i++) {
            try (FileChannel channel = FileChannel.open(localPath(paths[i]))) {
                channel.force(true);
            }
        }
    }

    public void deleteManifest(long number) throws IOException {
        delete(Manifest.fileName(number));
    }

    public void delete(String path) throws IOException {
        boolean _ = files().delete(resolve(path), true);
    }

    /** Stores a closed cube under a path that is new. */
    public void upload(java.nio.file.Path cube, String path) throws IOException {
        for (String name : CUBE_FILES) {
            try (OutputStream out = files().create(new Path(resolve(path), name), false)) {
                Files.copy(cube.resolve(name), out);
            }
            syncIfLocal(path + "/" + name);
        }
        syncIfLocal(path);
    }

    /** Copies a cube into a local folder that exists. */
    public void download(String path, java.nio.file.Path cube) throws IOException {
        for (String name : CUBE_FILES) {
            try (InputStream in = files().open(new Path(resolve(path), name))) {
                Files.copy(in, cube.resolve(name));
            }
        }
    }

    /** The status of a cube's data file. */
    FileStatus status(String path) throws IOException {
        return files().getFileStatus(new Path(resolve(path), "data"));
    }

    @Override
    public String toString() {
        return root.toString();
    }
}
