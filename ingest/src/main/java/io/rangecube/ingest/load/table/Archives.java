package io.rangecube.ingest.load.table;

import io.rangecube.ingest.LoadException;
import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.FileVisitOption;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarFile;

/** Lists the data files of a folder, a zip file or a tar archive. */
final class Archives {
    private static final Pattern HIDDEN = Pattern.compile("(?s)(.*/)?(__MACOSX/.*|\\.[^/]*|Thumbs\\.db)");

    /** What Spark and Hadoop leave beside their output. */
    private static final Pattern BOOKKEEPING =
            Pattern.compile("(?s)(.*/)?(_SUCCESS|_(common_)?metadata|_(started|committed)_\\d+|_temporary/.*)");

    private static final Pattern HIDDEN_FOLDER = Pattern.compile("(?s)(.*/)?\\.[^/]*/.*");
    private static final Pattern NOTICE = Pattern.compile(
            "(?is)(.*/)?(readme|licen[cs]e|notice)(\\.(txt|md))?|.*\\.(checksum|md5|sha1|sha256|sha512)");

    /** Content that can be read any number of times. */
    interface Bytes {
        InputStream open() throws IOException;
    }

    record Entry(String name, long size, Bytes bytes) {}

    private final Consumer<String> warnings;
    private final Consumer<Closeable> owner;

    Archives(Consumer<String> warnings, Consumer<Closeable> owner) {
        this.warnings = warnings;
        this.owner = owner;
    }

    /** The files at any depth, in the order of their paths. */
    List<Path> ofFolder(Path folder, Predicate<Path> excluded) throws IOException {
        if (Files.exists(folder.resolve("_delta_log"))) {
            throw new LoadException(
                    folder + " is a Delta table, whose files also hold deleted rows: export it as plain Parquet");
        }
        try (Stream<Path> tree = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
            return requireAny(
                    folder.toString(),
                    tree.filter(file -> !Files.isDirectory(file) && !excluded.test(file))
                            .sorted()
                            .filter(file -> !HIDDEN_FOLDER
                                    .matcher(folder.relativize(file).toString())
                                    .matches())
                            .filter(file -> isData(
                                    file.toString(), folder.relativize(file).toString()))
                            .toList());
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    List<Entry> ofZip(String name, Path file) throws IOException {
        // Names that are not marked as UTF-8 are in some code page. This one decodes any byte.
        ZipFile zip = new ZipFile(file.toFile(), StandardCharsets.ISO_8859_1);
        owner.accept(zip);
        if (zip.getEntry("xl/workbook.xml") != null) {
            throw new LoadException(name + " is an Excel workbook (xlsx): save the spreadsheet as CSV");
        }
        if (zip.getEntry("[Content_Types].xml") != null || zip.getEntry("content.xml") != null) {
            throw new LoadException(
                    name + " is an xlsx or ods spreadsheet, or another office document: save it as CSV");
        }
        List<Entry> entries = new ArrayList<>();
        for (ZipEntry entry : Collections.list(zip.entries())) {
            String entryName = name + "!" + entry.getName();
            if (!entry.isDirectory() && isData(entryName, entry.getName())) {
                entries.add(new Entry(
                        entryName,
                        entry.getSize(),
                        () -> new MeteredStream(zip.getInputStream(entry), entry.getCrc())));
            }
        }
        return requireAny(name, entries);
    }

    List<Entry> ofTar(String name, Path file) throws IOException {
        TarFile tar = new TarFile(file, StandardCharsets.UTF_8.name());
        owner.accept(tar);
        List<Entry> entries = new ArrayList<>();
        long end = 0;
        for (TarArchiveEntry entry : tar.getEntries()) {
            String entryName = name + "!" + entry.getName();
            end = entry.getDataOffset()
                    + Math.ceilDiv(entry.getSize(), FileKind.TAR_HEADER_BYTES) * FileKind.TAR_HEADER_BYTES;
            if (!entry.isCheckSumOK()) {
                throw new IOException("the tar header of " + entry.getName() + " is damaged");
            }
            if (entry.isLink() || entry.isSymbolicLink()) {
                warnings.accept(entryName + " is a link, and is not read as data");
            } else if (!entry.isDirectory() && isData(entryName, entry.getName())) {
                entries.add(new Entry(entryName, entry.getRealSize(), () -> tar.getInputStream(entry)));
            }
        }
        requireEndMarker(file, end);
        return requireAny(name, entries);
    }

    /** A tar archive has no index, so only the zeros at its end show that no entry is missing. */
    private static void requireEndMarker(Path file, long end) throws IOException {
        if (Files.size(file) < end + FileKind.TAR_HEADER_BYTES) {
            throw new EOFException();
        }
        try (InputStream rest = new BufferedInputStream(Files.newInputStream(file))) {
            rest.skipNBytes(end);
            for (int next = rest.read(); next >= 0; next = rest.read()) {
                if (next != 0) {
                    throw new IOException(
                            "it has other bytes after the end of its tar archive: unpack it with tar -xi");
                }
            }
        }
    }

    private boolean isData(String name, String path) {
        if (HIDDEN.matcher(path).matches() || BOOKKEEPING.matcher(path).matches()) {
            return false;
        }
        boolean notice = NOTICE.matcher(path).matches();
        if (notice) {
            warnings.accept(name + " is not read as data");
        }
        return !notice;
    }

    private static <T> List<T> requireAny(String name, List<T> files) {
        if (files.isEmpty()) {
            throw new LoadException(name + " holds no data file");
        }
        return files;
    }
}
