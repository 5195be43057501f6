package io.rangecube.ingest.load.table;

import io.rangecube.ingest.LoadException;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** Separated text. It finds the header, then cuts the rest into chunks at row ends without parsing it. */
final class TextTable implements Table {
    static final int MAX_ROW_CHARS = 1 << 20;
    static final int MAX_COLUMNS = 16_384;
    private static final int PIECE_BYTES = 1 << 17;
    private static final int MAX_LIVE_LINES_ABOVE = 20;

    private final String name;
    private final MeteredStream content;
    private final TextDecoder decoder;
    private final DoubleSupplier progress;
    private final boolean live;
    private final Header header;
    private String pending = "";
    private boolean[] selected = {};
    private boolean ended;
    private boolean afterCarriageReturn;
    private boolean unscanned = true;

    TextTable(String name, InputStream in, DoubleSupplier progress, boolean live, TextOptions options)
            throws IOException {
        this.name = name;
        this.progress = progress;
        this.live = live;
        content = new MeteredStream(in);
        try {
            decoder = new TextDecoder(content, options.encoding(), PIECE_BYTES);
            header = readHeader(options);
        } catch (IOException | RuntimeException e) {
            in.close();
            throw e;
        }
        take(RowBoundary.afterLines(pending, 0, header.lines()));
    }

    private Header readHeader(TextOptions options) throws IOException {
        while (true) {
            readMore();
            int whole = ended ? pending.length() : Math.max(pending.lastIndexOf("\n"), pending.lastIndexOf("\r")) + 1;
            String text = pending.substring(0, whole);
            if (pending.indexOf("ustar") == 257 && pending.indexOf("\0") >= 0) {
                throw new LoadException(name + " is a tar archive: unpack it first, or pipe it through tar -xO");
            }
            if (isBinary(pending)) {
                throw new LoadException(name + " is neither text nor Parquet; if it is text, give its --encoding");
            }
            Header found = Header.detect(text, options);
            boolean full = pending.length() > MAX_ROW_CHARS;
            if (found != null && (ended || full || isSettled(found, text, options))) {
                if (found.columns().size() > MAX_COLUMNS) {
                    throw new LoadException(name + " has more than " + MAX_COLUMNS + " columns, which is the limit");
                }
                return found;
            }
            if (full) {
                throw new LoadException(name + ": " + rowTooLong());
            }
            if (ended) {
                // Nothing but blank lines: a table that has every column and no row.
                pending = "";
                return new Header(',', options.wanted(), 0, true, 0);
            }
        }
    }

    /** NULs may pad fields, but text has next to no other control characters than line ends and separators. */
    private static boolean isBinary(String text) {
        String start = text.substring(0, Math.min(text.length(), 1000));
        long controls = start.chars()
                .filter(c -> c > 1 && c < 0x1c && (c < '\t' || c > '\r'))
                .count();
        return controls > 30 || 10 * start.chars().filter(c -> c == 0).count() > 7L * start.length();
    }

    /** A live input may still be sending its title, but must not be waited for when a column is simply not there. */
    private boolean isSettled(Header found, String text, TextOptions options) {
        if (!live || found.missing() == 0) {
            return true;
        }
        long lines = text.lines().count();
        return lines > MAX_LIVE_LINES_ABOVE
                || (found.missing() < options.wanted().size() && lines > found.lines());
    }

    private static String rowTooLong() {
        return "a row is longer than the limit of " + MAX_ROW_CHARS
                + " characters: look for a quote that is not closed";
    }

    @Override
    public @Nullable Chunk next() throws IOException {
        while (true) {
            if (!unscanned) {
                readMore();
            }
            unscanned = false;
            if (afterCarriageReturn && !pending.isEmpty()) {
                afterCarriageReturn = false;
                pending = pending.substring(pending.charAt(0) == '\n' ? 1 : 0);
            }
            RowBoundary boundary = RowBoundary.of(pending, header.separator());
            int end = ended ? pending.length() : boundary.end();
            if (end > 0) {
                return new TextChunk(take(end), header, selected, boundary.paddedQuotes());
            }
            if (ended) {
                return null;
            }
            if (pending.length() > MAX_ROW_CHARS) {
                throw new UnreadableRow(rowTooLong());
            }
        }
    }

    private void readMore() throws IOException {
        String piece = decoder.read(!live);
        ended = piece == null;
        pending = piece == null ? pending : pending.concat(piece);
    }

    private String take(int length) {
        String text = pending.substring(0, length);
        pending = pending.substring(length);
        afterCarriageReturn = text.endsWith("\r");
        return text;
    }

    @Override
    public List<String> columns() {
        return header.columns();
    }

    @Override
    public void select(int[] columns) {
        selected = new boolean[header.columns().size()];
        for (int column : columns) {
            selected[column] = true;
        }
    }

    @Override
    public char separator() {
        return header.separator();
    }

    @Override
    public String positionName() {
        return "line";
    }

    @Override
    public long linesAbove() {
        return header.lines();
    }

    @Override
    public double progress() {
        return progress.getAsDouble();
    }

    @Override
    public String fingerprint() {
        return content.fingerprint();
    }

    @Override
    public String description() {
        return decoder.charset() + " text separated by "
                + (header.separator() == '\t' ? "tabs" : "'" + header.separator() + "'");
    }

    @Override
    public void close() throws IOException {
        content.close();
    }
}
