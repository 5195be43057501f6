package io.rangecube.ingest.load.run;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.row.FileScan;
import io.rangecube.ingest.load.row.ParsedRows;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.table.InputFile;
import io.rangecube.ingest.load.value.BadValue;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Stops at a bad row or, with {@code --skip-bad}, saves it in a new file beside the cube. Not thread-safe. */
final class BadRows implements Closeable {
    private static final Pattern CONTROLS = Pattern.compile("[\\p{Cc}&&[^\\t\\r\\n]]|\\r(?!\\n)");

    private final Path cube;
    private final boolean skip;
    private @Nullable PrivateFile file;
    private @Nullable InputFile input;
    private @Nullable CsvWriter writer;
    private long count;
    private long doubtful;
    private String firstDoubtful = "";

    BadRows(Path cube, boolean skip) {
        this.cube = cube.toAbsolutePath().normalize();
        this.skip = skip;
    }

    void add(FileScan scan, ParsedRows rows, ParsedRows.Fault fault) throws IOException {
        if (!skip || !fault.skippable()) {
            throw new LoadException(
                    describe(scan, fault) + (isWorthSkipping(rows, fault) ? "; --skip-bad leaves such rows out" : ""));
        }
        if (fault.kind() == BadValue.Kind.DOUBTFUL && doubtful++ == 0) {
            firstDoubtful = describe(scan, fault);
        }
        count++;
        writer(scan.input())
                .writeRecord(
                        inert(scan.input().name()),
                        Long.toString(scan.lineNumber(fault.line())),
                        inert(fault.column()),
                        inert(fault.reason()),
                        inert(scan.text(fault.line())));
    }

    private static String describe(FileScan scan, ParsedRows.Fault fault) {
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

    private CsvWriter writer(InputFile from) throws IOException {
        if (writer == null || file == null) {
            Path free = cube.resolveSibling(cube.getFileName() + ".bad.csv");
            for (int n = 2; Files.exists(free, LinkOption.NOFOLLOW_LINKS); n++) {
                free = cube.resolveSibling(cube.getFileName() + ".bad-" + n + ".csv");
            }
            file = new PrivateFile(free);
            writer = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(file.out);
            writer.writeRecord("file", "line", "column", "reason", "row");
        }
        if (!from.equals(input)) {
            input = from;
            file.admit(from.file());
        }
        return writer;
    }

    long count() {
        return count;
    }

    Optional<Path> file() {
        return Optional.ofNullable(file).map(saved -> saved.path);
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
            Files.deleteIfExists(file.path);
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
