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
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.CRC32;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarFile;
import org.apache.commons.compress.archivers.zip.ZipArchiveEntry;
import org.apache.commons.compress.archivers.zip.ZipFile;
import org.apache.commons.io.function.IOSupplier;
import org.apache.commons.io.input.ChecksumInputStream;

/** Lists the data files of a folder, a zip file or a tar archive. An archive gives what its unpacked folder would. */
final class Archives {
    /** What is hidden, and what Spark and Hadoop take for bookkeeping: a name that starts with an underscore and is no partition. */
    private static final Pattern HIDDEN = Pattern.compile("(^|/)(\\.(?!\\./)|_[^/=]*(/|$)|Thumbs\\.db$)");

    private static final Pattern NOTICE = Pattern.compile(
            "(?is)(.*/)?(readme|licen[cs]e|notice)(\\.(txt|md))?|.*\\.(checksum|md5|sha1|sha256|sha512)");

    /** The logs of Delta, Hudi and Iceberg, which alone say which of a table's files count. */
    private static final List<String> LOG_FOLDERS = List.of("_delta_log", ".hoodie");

    private static final Pattern LOG =
            Pattern.compile("(^|/)(_delta_log/|\\.hoodie/|metadata/[^/]*\\.metadata\\.json$)");

    /** Its bytes can be read any number of times. */
    record Entry(String name, long size, IOSupplier<InputStream> bytes) {}

    private final Consumer<String> warnings;
    private final Consumer<Closeable> owner;

    Archives(Consumer<String> warnings, Consumer<Closeable> owner) {
        this.warnings = warnings;
        this.owner = owner;
    }

    /** Refuses a part of a table whose log lies above it. */
    static void requireOutsideTables(Path part) throws IOException {
        for (Path above = part.toRealPath(); above != null; above = above.getParent()) {
            if (LOG_FOLDERS.stream().map(above::resolve).anyMatch(Files::exists)) {
                throw loggedTable(part.toString());
            }
        }
    }

    private static LoadException loggedTable(String name) {
        return new LoadException(
                name
                        + " has files of a Delta, Hudi or Iceberg table, which also hold deleted rows: export the table as plain Parquet, to another folder");
    }

    /** The files at any depth. */
    List<Path> ofFolder(Path folder, Predicate<Path> excluded) throws IOException {
        try (Stream<Path> tree = Files.walk(folder, FileVisitOption.FOLLOW_LINKS)) {
            List<Path> all = tree.filter(file -> !Files.isDirectory(file) && !excluded.test(file))
                    .toList();
            return data(
                    folder.toString(), "/", all, file -> folder.relativize(file).toString());
        } catch (UncheckedIOException e) {
            throw Objects.requireNonNull(e.getCause());
        }
    }

    List<Entry> ofZip(String name, Path file) throws IOException {
        ZipFile zip = ZipFile.builder().setPath(file).get();
        owner.accept(zip);
        if (Stream.of("xl/workbook.xml", "[Content_Types].xml", "content.xml")
                .map(zip::getEntry)
                .anyMatch(Objects::nonNull)) {
            throw new LoadException(
                    name + " is an xlsx or ods spreadsheet, or another office document: save it as CSV");
        }
        // Names are read as UTF-8. One in a code page gets question marks, so only its bytes tell it from the next.
        Function<ZipArchiveEntry, String> path = entry -> entry.getName().contains("?")
                ? new String(entry.getRawName(), StandardCharsets.ISO_8859_1)
                : entry.getName();
        List<Entry> entries = new ArrayList<>();
        for (ZipArchiveEntry entry : data(name, "!", Collections.list(zip.getEntries()), path)) {
            requireNoLink(name, entry.getName(), entry.isUnixSymlink());
            // The library does not check an entry's content itself.
            IOSupplier<InputStream> checked = () -> ChecksumInputStream.builder()
                    .setInputStream(zip.getInputStream(entry))
                    .setChecksum(new CRC32())
                    .setExpectedChecksumValue(entry.getCrc())
                    .get();
            entries.add(new Entry(name + "!" + path.apply(entry), entry.getSize(), checked));
        }
        return entries;
    }

    List<Entry> ofTar(String name, Path file) throws IOException {
        TarFile tar = new TarFile(file, StandardCharsets.UTF_8.name());
        owner.accept(tar);
        long end = 0;
        for (TarArchiveEntry entry : tar.getEntries()) {
            end = entry.getDataOffset()
                    + Math.ceilDiv(entry.getSize(), FileKind.TAR_HEADER_BYTES) * FileKind.TAR_HEADER_BYTES;
            if (!entry.isCheckSumOK()) {
                throw new IOException("the tar header of " + entry.getName() + " is damaged");
            }
        }
        requireEndMarker(file, end);
        List<Entry> entries = new ArrayList<>();
        for (TarArchiveEntry entry : data(name, "!", tar.getEntries(), TarArchiveEntry::getName)) {
            requireNoLink(name, entry.getName(), entry.isLink() || entry.isSymbolicLink());
            entries.add(new Entry(name + "!" + entry.getName(), entry.getRealSize(), () -> tar.getInputStream(entry)));
        }
        return entries;
    }

    private static void requireNoLink(String archive, String entry, boolean link) {
        if (link) {
            throw new LoadException(archive + "!" + entry
                    + " is a link, whose rows would be missing: unpack the archive, and load its folder");
        }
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

    /** The data files in the order of their paths. Of two entries with one path, the later has replaced the earlier. */
    private <T> List<T> data(String name, String joint, List<T> all, Function<T, String> pathOf) {
        Map<String, T> files = new TreeMap<>();
        for (T file : all) {
            String path = pathOf.apply(file).replaceFirst("^(\\./)+", "");
            if (LOG.matcher(path).find()) {
                throw loggedTable(name);
            }
            if (path.isEmpty() || path.endsWith("/") || HIDDEN.matcher(path).find()) {
                continue;
            }
            if (NOTICE.matcher(path).matches()) {
                warnings.accept(name + joint + path + " is not read as data");
            } else {
                files.put(path, file);
            }
        }
        if (files.isEmpty()) {
            throw new LoadException(
                    name + " holds no data file; names that start with a dot or an underscore do not count");
        }
        return List.copyOf(files.values());
    }
}
