package io.rangecube.ingest.load.table;

import io.rangecube.ingest.LoadException;
import java.io.IOException;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** Separated text, below its header. */
final class TextTable extends LineTable {
    private final Header header;
    private final TextOptions options;
    private final BitSet selected = new BitSet();

    TextTable(TextBuffer text, TextOptions options) throws IOException {
        super(text);
        this.options = options;
        header = readHeader(options);
        text.take(RowBoundary.afterLines(text.pending(), 0, header.lines()));
    }

    private Header readHeader(TextOptions options) throws IOException {
        for (; ; text.readMore()) {
            String lines = text.wholeLines();
            boolean full = text.pending().length() > MAX_ROW_CHARS;
            if (full && RowBoundary.afterLastLineEnd(text.pending(), 0, MAX_ROW_CHARS + 1) == 0) {
                throw new LoadException(text.name + ": " + rowTooLong());
            }
            Header found = Header.detect(lines, options);
            if (found != null && (text.ended() || full || isSettled(found, lines, options))) {
                requireColumnsWithinLimit(found.columns().size());
                return found;
            }
            if (full) {
                throw new LoadException(
                        text.name + " has no header in its first " + MAX_ROW_CHARS + " characters, which is the limit");
            }
            if (text.ended()) {
                // Nothing but blank lines: a table that has every column and no row.
                text.take(lines.length());
                return new Header(',', options.wanted(), 0, true, 0);
            }
        }
    }

    /** A live input may still be sending its title, but must not be waited for when a column is simply not there. */
    private boolean isSettled(Header found, String lines, TextOptions options) {
        if (found.missing() == 0) {
            return true;
        }
        long rows = lines.lines().filter(line -> !line.isBlank()).count();
        return rows > MAX_ROWS_ABOVE_HEADER
                || (text.live
                        && found.missing() < options.wanted().size()
                        && rows > found.lines()
                        && !Header.mayBeStacked(found.separator(), lines));
    }

    @Override
    RowBoundary boundary(String rows) {
        return options.plainQuotes() ? RowBoundary.ofLines(rows) : RowBoundary.of(rows, header.separator());
    }

    @Override
    Chunk chunk(String rows, RowBoundary boundary) {
        return new TextChunk(rows, header, selected, boundary.paddedQuotes(), options);
    }

    @Override
    public Shape shape() {
        String description = text.charset + " text separated by "
                + (header.separator() == '\t' ? "tabs" : "'" + header.separator() + "'");
        List<ColumnType> types = Collections.nCopies(header.columns().size(), ColumnType.TEXT);
        return new Shape(header.columns(), types, header.separator(), header.lines(), "line", description);
    }

    @Override
    public void select(int[] columns, Set<Integer> numbers) {
        IntStream.of(columns).forEach(selected::set);
    }
}
