package io.rangecube.ingest.load.table;

import io.rangecube.ingest.LoadException;
import java.io.Closeable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PushbackInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Consumer;
import java.util.function.DoubleSupplier;
import java.util.function.Predicate;
import org.apache.commons.io.function.IOFunction;
import org.apache.commons.io.function.IOSupplier;
import org.apache.commons.io.input.BoundedInputStream;

/**
 * Finds the tables in files, folders and streams by their first bytes, whatever they are called. Owns the open archives and the
 * temporary copies of whatever has to be read twice or from its end.
 */
public final class Containers implements Closeable {
    /** The values of {@code --compression}. */
    public static final List<String> COMPRESSIONS =
            List.of("auto", "none", "gzip", "zip", "zstd", "bzip2", "xz", "tar");

    private static final int MAX_NESTING = 4;

    private final String compression;
    private final Predicate<Path> excluded;
    private final Deque<Closeable> owned = new ConcurrentLinkedDeque<>();
    private final Archives archives;

    /** The excluded files of a folder are those that the load itself writes. */
    public Containers(String compression, Predicate<Path> excluded, Consumer<String> warnings) {
        this.compression = compression;
        this.excluded = excluded;
        archives = new Archives(warnings, owned::add);
    }

    /** The files that a path stands for: itself, or the data files of a folder. */
    public List<Path> filesOf(Path path) throws IOException {
        if (Files.isDirectory(path) || Files.isRegularFile(path)) {
            Archives.requireOutsideTables(path);
        }
        return Files.isDirectory(path) ? archives.ofFolder(path, excluded) : List.of(path);
    }

    /** The tables of a file. One that is a pipe or a device is read as {@link #ofStream} does. */
    public List<InputFile> ofFile(Path file, boolean live) throws IOException {
        String name = file.toString();
        if (!Files.exists(file)) {
            throw new LoadException(name + ": no such file");
        }
        if (Files.isRegularFile(file)) {
            return ofRegularFile(name, file, 0, true).stream()
                    .map(input -> input.storedIn(file))
                    .toList();
        }
        InputStream pipe = new FileInputStream(file.toFile());
        owned.add(pipe);
        return ofStream(name, pipe, live);
    }

    /**
     * The tables of a stream. A live one is read as it arrives, unless its format keeps the index at the end. Any other
     * is first copied, so that it can be read any number of times.
     */
    public List<InputFile> ofStream(String name, InputStream stream, boolean live) throws IOException {
        PushbackInputStream in = new PushbackInputStream(stream, FileKind.MAGIC_BYTES);
        byte[] first = in.readNBytes(FileKind.MAGIC_BYTES);
        in.unread(first);
        FileKind packing = packing(name, first, true);
        if (!live || !(packing == FileKind.TEXT || packing.isCompressed())) {
            return ofRegularFile(name, copy(in), 0, true);
        }
        IOFunction<TextOptions, Table> opener = options -> LineTable.open(
                () -> new TextBuffer(name, packing.inflate(in), () -> 0, true, options.encoding()), options);
        return List.of(new InputFile(name, 1, true, null, opener));
    }

    private List<InputFile> ofRegularFile(String name, Path file, int depth, boolean outermost) throws IOException {
        IOSupplier<InputStream> bytes = () -> Files.newInputStream(file);
        long size = Files.size(file);
        FileKind packing = packing(name, bytes, outermost);
        return switch (packing) {
            case PARQUET ->
                List.of(new InputFile(
                        name, size, false, null, options -> new ParquetTable(name, file, options.wholeRows())));
            case ZIP -> ofEntries(archives.ofZip(name, file), depth + 1);
            case TAR -> ofEntries(archives.ofTar(name, file), depth + 1);
            default -> ofBytes(new Archives.Entry(name, size, bytes), packing, depth);
        };
    }

    private List<InputFile> ofEntries(List<Archives.Entry> entries, int depth) throws IOException {
        List<InputFile> inputs = new ArrayList<>();
        for (Archives.Entry entry : entries) {
            inputs.addAll(ofBytes(entry, packing(entry.name(), entry.bytes(), false), depth));
        }
        return inputs;
    }

    private List<InputFile> ofBytes(Archives.Entry entry, FileKind outer, int depth) throws IOException {
        String name = entry.name();
        if (depth > MAX_NESTING) {
            throw new LoadException(name + " is packed more than " + MAX_NESTING + " deep: unpack it first");
        }
        IOSupplier<InputStream> content = () -> outer.inflate(entry.bytes().get());
        if ((outer.isCompressed() ? packing(name, content, false) : outer) != FileKind.TEXT) {
            try (InputStream in = content.get()) {
                return ofRegularFile(name, copy(in), outer.isCompressed() ? depth + 1 : depth, false);
            }
        }
        return List.of(new InputFile(
                name,
                entry.size(),
                false,
                null,
                options -> LineTable.open(() -> text(entry, outer, options), options)));
    }

    private static TextBuffer text(Archives.Entry entry, FileKind packing, TextOptions options) throws IOException {
        BoundedInputStream raw =
                BoundedInputStream.builder().setInputStream(entry.bytes().get()).get();
        DoubleSupplier progress = () -> raw.getCount() / (entry.size() + 1.0);
        return new TextBuffer(entry.name(), packing.inflate(raw), progress, false, options.encoding());
    }

    private FileKind packing(String name, IOSupplier<InputStream> bytes, boolean outermost) throws IOException {
        try (InputStream in = bytes.get()) {
            return packing(name, in.readNBytes(FileKind.TAR_HEADER_BYTES), outermost);
        }
    }

    private FileKind packing(String name, byte[] first, boolean outermost) {
        return switch (outermost ? compression : "auto") {
            case "auto" -> FileKind.of(name, first);
            case "none" -> FileKind.isParquet(first) ? FileKind.PARQUET : FileKind.TEXT;
            default -> FileKind.valueOf(compression.toUpperCase(Locale.ROOT));
        };
    }

    private Path copy(InputStream in) throws IOException {
        Path copy = Files.createTempFile("rangecube-", ".tmp");
        owned.add(() -> Files.deleteIfExists(copy));
        try (OutputStream out = Files.newOutputStream(copy)) {
            in.transferTo(out);
        }
        return copy;
    }

    /** Any thread may call this. */
    @Override
    public void close() throws IOException {
        for (Closeable last = owned.pollLast(); last != null; last = owned.pollLast()) {
            last.close();
        }
    }
}
