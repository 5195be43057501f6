package io.rangecube.ingest.load.table;

import io.rangecube.ingest.LoadException;
import java.io.IOException;
import java.util.regex.Pattern;
import org.apache.commons.io.function.IOSupplier;
import org.jspecify.annotations.Nullable;

/** A table in lines of text, which it cuts into chunks at row ends without parsing them. */
abstract sealed class LineTable implements Table permits TextTable, JsonTable {
    static final int MAX_ROW_CHARS = 1 << 20;
    static final int MAX_COLUMNS = 16_384;
    private static final Pattern UTF_16 = Pattern.compile("\0?([^\0]\0){3}");

    final TextBuffer text;
    private boolean unscanned = true;

    LineTable(TextBuffer text) {
        this.text = text;
    }

    /** Opens the text as JSON Lines or as separated text, whichever its first lines are. */
    static Table open(IOSupplier<TextBuffer> opener, TextOptions options) throws IOException {
        TextBuffer text = opener.get();
        try {
            do {
                text.readMore();
                requireText(text);
            } while (!text.ended()
                    && text.wholeLines().isBlank()
                    && text.pending().length() <= MAX_ROW_CHARS);
            boolean separated = options.separator() != 0 || !options.columns().isEmpty();
            return !separated && JsonTable.isJson(text)
                    ? new JsonTable(text, opener, options.wanted())
                    : new TextTable(text, options);
        } catch (IOException | RuntimeException e) {
            text.close();
            throw e;
        }
    }

    /** NULs may pad fields, but text has next to no other control characters than line ends and separators. */
    private static void requireText(TextBuffer text) {
        String start = text.pending().substring(0, Math.min(text.pending().length(), 1000));
        if (start.indexOf("ustar") == 257 && start.indexOf(0) >= 0) {
            throw new LoadException(
                    text.name
                            + " is a tar archive, which cannot be read as it arrives: name its file, or pipe it through tar -xO");
        }
        if (UTF_16.matcher(start).lookingAt()) {
            throw new LoadException(text.name + " looks like UTF-16 without a byte-order mark: give --encoding UTF-16"
                    + (start.charAt(0) == 0 ? "BE" : "LE"));
        }
        long controls = start.chars()
                .filter(c -> c > 1 && c < 0x1c && (c < '\t' || c > '\r'))
                .count();
        if (controls > 30 || 10 * start.chars().filter(c -> c == 0).count() > 7L * start.length()) {
            throw new LoadException(text.name + " is neither text nor Parquet; if it is text, give its --encoding");
        }
    }

    /** Where the last whole row of some text ends. */
    abstract RowBoundary boundary(String rows);

    abstract Chunk chunk(String rows, RowBoundary boundary);

    @Override
    public final @Nullable Chunk next() throws IOException {
        while (true) {
            if (!unscanned) {
                text.readMore();
            }
            unscanned = false;
            String pending = text.pending();
            // A piece is far shorter than the limit, so only the first row can be too long.
            if (pending.length() > MAX_ROW_CHARS
                    && boundary(pending.substring(0, MAX_ROW_CHARS + 1)).end() == 0) {
                throw new UnreadableRow(rowTooLong());
            }
            RowBoundary boundary = boundary(pending);
            int end = text.ended() ? pending.length() : boundary.end();
            if (end > 0) {
                return chunk(text.take(end), boundary);
            }
            if (text.ended()) {
                return null;
            }
        }
    }

    static String rowTooLong() {
        return "a row is longer than the limit of " + MAX_ROW_CHARS
                + " characters: look for a quote that is not closed";
    }

    final void requireColumnsWithinLimit(int columns) {
        if (columns > MAX_COLUMNS) {
            throw new LoadException(text.name + " has more than " + MAX_COLUMNS + " columns, which is the limit");
        }
    }

    @Override
    public final double progress() {
        return text.progress.getAsDouble();
    }

    @Override
    public final String fingerprint() {
        return text.content.fingerprint();
    }

    @Override
    public final void close() throws IOException {
        text.close();
    }
}
