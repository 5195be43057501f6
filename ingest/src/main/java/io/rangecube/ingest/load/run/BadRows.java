package io.rangecube.ingest.load.run;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.table.InputFile;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.storage.file.FileAccess;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Stops at a bad row or, with {@code --skip-bad}, saves it in a new file beside the cube. Not thread-safe. */
final class BadRows implements Closeable {
    private static final Pattern CONTROLS = Pattern.compile("[\\p{Cc}&&[^\\t\\r\\n]]|\\r(?!\\n)");

    private final Path cube;
    private final boolean skip;
    private final List<InputFile> inputs;
    private @Nullable Path file;
    private @Nullable CsvWriter writer;
    private long count;
    private long doubtful;
    private String firstDoubtful = "";

    BadRows(Path cube, List<InputFile> inputs, boolean skip) {
        this.inputs = inputs;
        this.cube = cube.toAbsolutePath().normalize();
        this.skip = skip;
    }

    void add(FileScan scan, ParsedRows rows, ParsedRows.Fault fault) throws IOException {
        if (!skip || !fault.skippable()) {
            throw stop(scan, rows, fault);
        }
        if (fault.kind() == BadValue.Kind.DOUBTFUL && doubtful++ == 0) {
            firstDoubtful = describe(scan, fault);
        }
        count++;
        writer().writeRecord(
                        inert(scan.input().name()),
                        Long.toString(scan.lineNumber(fault.line())),
                        inert(fault.column()),
                        inert(fault.reason()),
                        inert(scan.text(fault.line())));
    }

    /** The same for a row that was taken and is refused only now, when its text is gone. */
    void addEarlier(String reason) throws IOException {
        if (!skip) {
            throw new LoadException(reason + "; --skip-bad leaves such rows out");
        }
        count++;
        writer().writeRecord("", "", "", inert(reason), "");
    }

    static LoadException stop(FileScan scan, ParsedRows rows, ParsedRows.Fault fault) {
        return new LoadException(
                describe(scan, fault) + (isWorthSkipping(rows, fault) ? "; --skip-bad leaves such rows out" : ""));
    }

    static String describe(FileScan scan, ParsedRows.Fault fault) {
        return scan.place(fault.line()) + (fault.column().isEmpty() ? "" : ", column " + fault.column()) + ": "
                + fault.reason();
    }

    /** Skipping is no cure where a row nearby may be good, or where most rows fail, which an option is then at fault for. */
    private static boolean isWorthSkipping(ParsedRows rows, ParsedRows.Fault fault) {
        return fault.kind() == BadValue.Kind.WRONG
                && rows.faults.stream().allMatch(other -> other.kind() == BadValue.Kind.WRONG)
                && rows.faults.size() <= Math.max(1, rows.count + rows.filtered);
    }

    /** A warning, if any of the skipped rows may be good. */
    Optional<String> doubt() {
        return doubtful == 0
                ? Optional.empty()
                : Optional.of((doubtful == 1 ? "a skipped row" : doubtful + " skipped rows") + " may be good, as at "
                        + firstDoubtful);
    }

    /** Keeps a spreadsheet from running the text, and a terminal from obeying it.  */
    private static String inert(String text) {
        String plain = CONTROLS.matcher(text.replace(Fields.UNDECODABLE, '\ufffd'))
                .replaceAll(control ->
                        "\\\\u" + HexFormat.of().toHexDigits(control.group().charAt(0)));
        return plain.matches("(?s)\\s*[-=+@].*") ? "'" + plain : plain;
    }

    private CsvWriter writer() throws IOException {
        if (writer == null) {
            Path free = cube.resolveSibling(cube.getFileName() + ".bad.csv");
            for (int n = 2; Files.exists(free, LinkOption.NOFOLLOW_LINKS); n++) {
                free = cube.resolveSibling(cube.getFileName() + ".bad-" + n + ".csv");
            }
            List<Path> sources = inputs.stream()
                    .map(InputFile::file)
                    .filter(Objects::nonNull)
                    .toList();
            if (sources.size() == inputs.size()) {
                FileAccess.of(sources).createFile(free);
            } else {
                // Nothing says who may read a stream's rows.
                Files.createFile(
                        free, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
            }
            file = free;
            writer = CsvWriter.builder()
                    .lineDelimiter(LineDelimiter.LF)
                    .build(free, LinkOption.NOFOLLOW_LINKS, StandardOpenOption.WRITE);
            writer.writeRecord("file", "line", "column", "reason", "row");
        }

        return writer;
    }

    long count() {
        return count;
    }

    Optional<Path> file() {
        return Optional.ofNullable(file);
    }

    void flush() throws IOException {
        if (writer != null) {
            writer.flush();
        }
    }

    /** Removes the file of a load that did not happen. */
    void discard() throws IOException {
        close();
        if (file != null) {
            Files.deleteIfExists(file);
        }
    }

    @Override
    public void close() throws IOException {
        if (writer != null) {
            writer.close();
            writer = null;
        }
    }
}
