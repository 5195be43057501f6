package io.rangecube.ingest.load.table;

import de.siegmar.fastcsv.reader.CsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import de.siegmar.fastcsv.reader.RecordType;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.value.BadValue;
import java.io.Reader;
import java.nio.CharBuffer;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;

/** Whole rows of separated text, split by FastCSV without a string for each field. */
record TextChunk(String text, Header header, BitSet selected, boolean paddedQuotes, TextOptions options)
        implements Chunk {
    private static final String PLAIN_QUOTES = ": if this file's quotes are text, give --plain-quotes";
    private static final int MAX_LINES_SHOWN = 100;

    @Override
    public int split(Visitor visitor) {
        Splitter splitter = new Splitter();
        int from = 0;
        int linesBefore = 0;
        while (true) {
            Iterator<Splitter> rows = CsvReader.builder()
                    .fieldSeparator(header.separator())
                    // FastCSV always has a quote, so it gets one that Unicode keeps out of text.
                    .quoteCharacter(options.plainQuotes() ? '\ufffe' : '"')
                    .trimWhitespacesAroundQuotes(paddedQuotes)
                    .allowUnclosedQuote(false)
                    .extraFieldStrategy(FieldMismatchStrategy.IGNORE)
                    .missingFieldStrategy(FieldMismatchStrategy.IGNORE)
                    .build(splitter, Reader.of(from == 0 ? text : CharBuffer.wrap(text, from, text.length())))
                    .iterator();
            try {
                while (rows.hasNext()) {
                    rows.next().deliver(linesBefore, visitor);
                }
                // The parser begins one more record at the end of the text, on the line after the last.
                return linesBefore + splitter.line - (text.endsWith("\n") || text.endsWith("\r") ? 1 : 0);
            } catch (CsvParseException e) {
                linesBefore += splitter.line;
                String reason = "a quote is not closed, or is followed by more text in its field" + PLAIN_QUOTES;
                visitor.malformed(linesBefore, reason, BadValue.Kind.DOUBTFUL);
                from = RowBoundary.afterLines(text, from, splitter.line);
            }
        }
    }

    @Override
    public IntFunction<String> rowTexts() {
        int[] starts = IntStream.iterate(0, at -> at < text.length(), at -> RowBoundary.afterLines(text, at, 1))
                .toArray();
        return line -> line > starts.length
                ? ""
                : StringUtils.chomp(RowBoundary.rowAt(text, starts[line - 1], header.separator(), MAX_LINES_SHOWN));
    }

    private final class Splitter extends CsvCallbackHandler<Splitter> {
        private final Fields fields = new Fields(header.columns().size());
        private final int width = header.width();
        private final String[] names =
                header.columns().stream().map(ColumnNames::bare).toArray(String[]::new);
        private int line;
        private int count;
        private boolean blank;
        private boolean overflows;
        private boolean holdsRows;
        private boolean repeatsHeader;

        @Override
        protected void beginRecord(long startingLineNumber) {
            line = (int) startingLineNumber;
            count = 0;
            blank = true;
            overflows = false;
            holdsRows = false;
            repeatsHeader = true;
            fields.clear();
        }

        @Override
        protected void addField(char[] buffer, int offset, int length, boolean quoted) {
            int column = count++;
            holdsRows |= quoted
                    && hasLineEnd(buffer, offset, length)
                    && endsRows(column, new String(buffer, offset, length));
            if (column >= names.length) {
                overflows |= !isBlank(buffer, offset, length);
            } else if (selected.get(column)) {
                fields.set(column, buffer, offset, offset + length);
            }
            if (repeatsHeader && column < names.length) {
                repeatsHeader = isName(names[column], buffer, offset, length);
            }
            if (blank) {
                blank = isBlank(buffer, offset, length) || isRule(buffer, offset, length);
            }
        }

        private static boolean hasLineEnd(char[] buffer, int offset, int length) {
            int at = offset;
            while (at < offset + length && buffer[at] != '\n' && buffer[at] != '\r') {
                at++;
            }
            return at < offset + length;
        }

        /** Whether a field's first line fills its row, the lines between are rows, and its last line starts one: a stray quote did that. */
        private boolean endsRows(int column, String field) {
            List<Long> marks = (field + " ")
                    .lines()
                    .map(line ->
                            line.chars().filter(c -> c == header.separator()).count())
                    .toList();
            List<Long> between = marks.subList(1, marks.size() - 1);
            // Two lines of a narrow table could have so many separators by chance.
            boolean rows = between.contains(width - 1L)
                    ? between.stream().allMatch(count -> count == 0 || count == width - 1)
                    : width > 2 && marks.getLast() == column;
            return rows && width > 1 && marks.getFirst() == width - 1 - column && !options.rowsInQuotes();
        }

        private static boolean isBlank(char[] buffer, int offset, int length) {
            for (int i = offset; i < offset + length; i++) {
                if (!Fields.isPadding(buffer[i])) {
                    return false;
                }
            }
            return true;
        }

        /** Database shells underline their headers. */
        private static boolean isRule(char[] buffer, int offset, int length) {
            return length > 1
                    && buffer[offset] == '-'
                    && CharBuffer.wrap(buffer, offset, length).chars().allMatch(c -> c == '-' || c == '+' || c == ' ');
        }

        void deliver(int linesBefore, Visitor visitor) {
            if (blank) {
                return;
            }
            if (holdsRows) {
                String reason = "a quote makes one field of the rows up to the next quote" + PLAIN_QUOTES;
                visitor.malformed(
                        linesBefore + line, reason + BadValue.orAccept(Doubt.STRAY_QUOTE), BadValue.Kind.UNSETTLED);
            } else if (count < width || (overflows && header.named())) {
                visitor.malformed(
                        linesBefore + line,
                        "the row has " + count + (count == 1 ? " field" : " fields") + " where "
                                + (header.named() ? "the header has " : "--columns names ") + width
                                + (count < width ? "" : ": put a field that holds the separator in quotes"),
                        count >= width ? BadValue.Kind.DOUBTFUL : BadValue.Kind.WRONG);
            } else if (!repeatsHeader) {
                visitor.row(linesBefore + line, fields);
            }
        }

        /** Makes a string only of a field that starts as the name does. */
        private static boolean isName(String name, char[] buffer, int offset, int length) {
            int first = offset;
            int end = offset + length;
            // A byte-order mark in the middle of joined files keeps the first name from losing its quotes.
            while (first < end
                    && (Fields.isPadding(buffer[first])
                            || buffer[first] == '"'
                            || buffer[first] == '<'
                            || buffer[first] == '#')) {
                first++;
            }
            boolean startsAlike = name.isEmpty()
                    || (end - first >= name.length()
                            && Character.toLowerCase(buffer[first]) == Character.toLowerCase(name.charAt(0)));
            return startsAlike
                    && ColumnNames.bare(new String(buffer, offset, length)).equalsIgnoreCase(name);
        }

        @Override
        protected RecordType getRecordType() {
            return RecordType.DATA;
        }

        @Override
        protected int getFieldCount() {
            return count;
        }

        @Override
        protected void setComment(char[] buffer, int offset, int length) {
            throw new IllegalStateException("comments are off");
        }

        @Override
        protected void setEmpty() {
            blank = true;
        }

        @Override
        protected Splitter buildRecord() {
            return this;
        }
    }
}
