package io.rangecube.ingest.load.table;

import com.github.luben.zstd.ZstdInputStream;
import io.rangecube.ingest.LoadException;
import java.io.Closeable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * Finds the tables in files and streams by their first bytes, whatever they are called. Owns the open archives and the
 * temporary copies of whatever has to be read twice or from its end.
 */
public final class Containers implements Closeable {
    /** The values of {@code --compression}. */
    public static final List<String> COMPRESSIONS = List.of("auto", "none", "gzip", "zip", "zstd");

    private static final int MAX_NESTING = 4;
    private static final Pattern HIDDEN = Pattern.compile("(.*/)?(__MACOSX/.*|\\.[^/]*|Thumbs\\.db)");
    private static final Pattern NOTICE = Pattern.compile("(?i)(.*/)?(readme|licen[cs]e|notice)(\\.(txt|md))?");

    private enum Kind {
        TEXT,
        GZIP,
        ZSTD,
        ZIP,
        PARQUET
    }

    private interface Bytes {
        InputStream open() throws IOException;
    }

    private final String compression;
    private final Consumer<String> warnings;
    private final Deque<Closeable> owned = new ConcurrentLinkedDeque<>();

    public Containers(String compression, Consumer<String> warnings) {
        this.compression = compression;
        this.warnings = warnings;
    }

    /** The tables of a file. One that is a pipe or a device is read as {@link #ofStream} does. */
    public List<Input> ofFile(Path file, boolean live) throws IOException {
        String name = file.toString();
        if (Files.isDirectory(file)) {
            throw new LoadException(name + " is a folder: name the files in it");
        }
        if (!Files.exists(file)) {
            throw new LoadException(name + ": no such file");
        }
        if (Files.isRegularFile(file)) {
            return ofRegularFile(name, file, 0);
        }
        InputStream pipe = new FileInputStream(file.toFile());
        owned.add(pipe);
        return ofStream(name, pipe, live);
    }

    /**
     * The tables of a stream. A live one is read as it arrives, unless its format keeps the index at the end. Any other
     * is first copied, so that it can be read any number of times.
     */
    public List<Input> ofStream(String name, InputStream stream, boolean live) throws IOException {
        PushbackInputStream in = new PushbackInputStream(stream, 4);
        Kind kind = kind(name, in, 0);
        if (!live || kind == Kind.ZIP || kind == Kind.PARQUET) {
            return ofRegularFile(name, copy(in), 0);
        }
        return List.of(
                new Input(name, 1, true, options -> new TextTable(name, inflate(kind, in), () -> 0, true, options)));
    }

    private List<Input> ofRegularFile(String name, Path file, int depth) throws IOException {
        Bytes bytes = () -> Files.newInputStream(file);
        long size = Files.size(file);
        return switch (kind(name, bytes, depth)) {
            case PARQUET -> List.of(new Input(name, size, false, _ -> new ParquetTable(name, file)));
            case ZIP -> ofZip(name, file, depth);
            case TEXT, GZIP, ZSTD -> ofBytes(name, bytes, size, depth);
        };
    }

    private List<Input> ofBytes(String name, Bytes bytes, long size, int depth) throws IOException {
        if (depth > MAX_NESTING) {
            throw new LoadException(name + " is packed more than " + MAX_NESTING + " deep: unpack it first");
        }
        Kind outer = kind(name, bytes, depth);
        Bytes content = () -> inflate(outer, bytes.open());
        boolean compressed = outer == Kind.GZIP || outer == Kind.ZSTD;
        if ((compressed ? kind(name, content, depth + 1) : outer) != Kind.TEXT) {
            try (InputStream in = content.open()) {
                return ofRegularFile(name, copy(in), depth + 1);
            }
        }
        return List.of(new Input(name, size, false, options -> {
            MeteredStream raw = new MeteredStream(bytes.open());
            return new TextTable(name, inflate(outer, raw), () -> raw.count() / (size + 1.0), false, options);
        }));
    }

    private List<Input> ofZip(String name, Path file, int depth) throws IOException {
        // Names that are not marked as UTF-8 are in some code page. This one decodes any byte.
        ZipFile zip = new ZipFile(file.toFile(), StandardCharsets.ISO_8859_1);
        owned.add(zip);
        if (zip.getEntry("[Content_Types].xml") != null || zip.getEntry("content.xml") != null) {
            throw new LoadException(name + " is a spreadsheet or another office document: save it as CSV");
        }
        List<Input> inputs = new ArrayList<>();
        for (ZipEntry entry : Collections.list(zip.entries())) {
            String entryName = name + "!" + entry.getName();
            if (NOTICE.matcher(entry.getName()).matches()) {
                warnings.accept(entryName + " is not read as data");
            } else if (!entry.isDirectory() && !HIDDEN.matcher(entry.getName()).matches()) {
                Bytes bytes = () -> new MeteredStream(zip.getInputStream(entry), entry.getCrc());
                inputs.addAll(ofBytes(entryName, bytes, entry.getSize(), depth + 1));
            }
        }
        if (inputs.isEmpty()) {
            throw new LoadException(name + " holds no data file");
        }
        return inputs;
    }

    private Kind kind(String name, Bytes bytes, int depth) throws IOException {
        try (PushbackInputStream in = new PushbackInputStream(bytes.open(), 4)) {
            return kind(name, in, depth);
        }
    }

    private Kind kind(String name, PushbackInputStream in, int depth) throws IOException {
        boolean detect = depth > 0 || compression.equals("auto");
        if (!detect && !compression.equals("none")) {
            return Kind.valueOf(compression.toUpperCase(Locale.ROOT));
        }
        byte[] first = in.readNBytes(4);
        in.unread(first);
        String magic = new String(first, StandardCharsets.ISO_8859_1);
        if (magic.equals("PAR1")) {
            return Kind.PARQUET;
        }
        if (!detect) {
            return Kind.TEXT;
        }
        if (magic.matches("BZh[1-9]|\u00fd7zX|7z\u00bc\u00af|Rar!|\u0004\"M\u0018")) {
            throw new LoadException(name + " is packed with something other than gzip, zip or zstd: unpack it first,"
                    + " or pipe it to standard input (-)");
        }
        if (magic.equals("\u00d0\u00cf\u0011\u00e0")) {
            throw new LoadException(name + " is a spreadsheet or another office document: save it as CSV");
        }
        return switch (magic) {
            case "PK\u0003\u0004", "PK\u0005\u0006" -> Kind.ZIP;
            case "(\u00b5/\u00fd" -> Kind.ZSTD;
            default -> magic.startsWith("\u001f\u008b") ? Kind.GZIP : Kind.TEXT;
        };
    }

    private static InputStream inflate(Kind kind, InputStream in) throws IOException {
        try {
            return switch (kind) {
                case GZIP -> new GZIPInputStream(in, 1 << 16);
                case ZSTD -> new ZstdInputStream(in);
                case TEXT, ZIP, PARQUET -> in;
            };
        } catch (IOException e) {
            in.close();
            throw e;
        }
    }

    private Path copy(InputStream in) throws IOException {
        Path folder = Files.createTempDirectory("rangecube-");
        Path copy = folder.resolve("input");
        owned.add(() -> {
            Files.deleteIfExists(copy);
            Files.delete(folder);
        });
        Files.copy(in, copy, StandardCopyOption.REPLACE_EXISTING);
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
