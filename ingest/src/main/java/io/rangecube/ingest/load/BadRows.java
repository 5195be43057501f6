package io.rangecube.ingest.load;

import de.siegmar.fastcsv.writer.CsvWriter;
import de.siegmar.fastcsv.writer.LineDelimiter;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.table.TextDecoder;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Stops at a bad row or, with {@code --skip-bad}, saves it in a new file beside the cube. Not thread-safe. */
final class BadRows implements Closeable {
    private static final int MAX_SHOWN = 60;

    private final Path cube;
    private final boolean skip;
    private @Nullable Path file;
    private @Nullable CsvWriter writer;
    private long count;

    BadRows(Path cube, boolean skip) {
        this.cube = cube.toAbsolutePath().normalize();
        this.skip = skip;
    }

    /** As much of a user's text as a message should quote. */
    static String shortened(String text) {
        String start = text.length() <= MAX_SHOWN ? text : text.substring(0, MAX_SHOWN) + "...";
        return start.replace(TextDecoder.UNDECODABLE, '?');
    }

    void add(Scan scan, Rows.Fault fault) {
        if (!skip || !fault.skippable()) {
            throw new LoadException(
                    scan.place(fault.line()) + (fault.column().isEmpty() ? "" : ", column " + fault.column()) + ": "
                            + fault.reason() + (fault.skippable() ? "; --skip-bad leaves such rows out" : ""));
        }
        count++;
        writer().writeRecord(
                        inert(scan.input().name()),
                        Long.toString(scan.lineNumber(fault.line())),
                        inert(fault.column()),
                        inert(fault.reason()),
                        inert(scan.text(fault.line())));
    }

    /** Keeps a spreadsheet from running the text, and a terminal from obeying it. */
    private static String inert(String text) {
        String plain = text.replaceAll("[\\p{Cc}\\uffff&&[^\\t]]", "\ufffd");
        return plain.matches("(?s)\\s*[-=+@].*") ? "'" + plain : plain;
    }

    private CsvWriter writer() {
        if (writer == null) {
            Path free = cube.resolveSibling(cube.getFileName() + ".bad.csv");
            for (int n = 2; Files.exists(free, LinkOption.NOFOLLOW_LINKS); n++) {
                free = cube.resolveSibling(cube.getFileName() + ".bad-" + n + ".csv");
            }
            try {
                writer = CsvWriter.builder().lineDelimiter(LineDelimiter.LF).build(free, StandardOpenOption.CREATE_NEW);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
            file = free;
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
