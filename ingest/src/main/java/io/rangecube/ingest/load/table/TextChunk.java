package io.rangecube.ingest.load.table;

import de.siegmar.fastcsv.reader.CsvCallbackHandler;
import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.FieldMismatchStrategy;
import de.siegmar.fastcsv.reader.RecordType;
import java.io.Reader;
import java.nio.CharBuffer;
import java.util.Iterator;

/** Whole rows of separated text, split by FastCSV without a string for each field. */
final class TextChunk implements Chunk {
    private final String text;
    private final Header header;
    private final boolean[] selected;
    private final boolean paddedQuotes;

    TextChunk(String text, Header header, boolean[] selected, boolean paddedQuotes) {
        this.text = text;
        this.header = header;
        this.selected = selected;
        this.paddedQuotes = paddedQuotes;
    }

    @Override
    public int split(Visitor visitor) {
        Splitter splitter = new Splitter();
        int from = 0;
        int linesBefore = 0;
        while (true) {
            Iterator<Splitter> rows = CsvReader.builder()
                    .fieldSeparator(header.separator())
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
                visitor.malformed(linesBefore, "a quote is not closed, or is followed by more text in its field");
                from = RowBoundary.afterLines(text, from, splitter.line);
            }
        }
    }

    @Override
    public String[] lines() {
        return text.lines().toArray(String[]::new);
    }

    private final class Splitter extends CsvCallbackHandler<Splitter> {
        private final Fields fields = new Fields(selected.length);
        private final int width = header.width();
        private final int firstSelected = firstSelected();
        private final int firstNameLength =
                firstSelected < 0 ? -1 : header.columns().get(firstSelected).length();
        private int line;
        private int count;
        private boolean blank;
        private boolean overflows;

        private int firstSelected() {
            for (int column = 0; column < selected.length; column++) {
                if (selected[column]) {
                    return column;
                }
            }
            return -1;
        }

        @Override
        protected void beginRecord(long startingLineNumber) {
            line = (int) startingLineNumber;
            count = 0;
            blank = true;
            overflows = false;
            fields.clear();
        }

        @Override
        protected void addField(char[] buffer, int offset, int length, boolean quoted) {
            int column = count++;
            if (column >= selected.length) {
                overflows |= !isBlank(buffer, offset, length);
            } else if (selected[column]) {
                fields.set(column, buffer, offset, offset + length);
            }
            if (blank) {
                blank = isBlank(buffer, offset, length);
            }
        }

        private static boolean isBlank(char[] buffer, int offset, int length) {
            for (int i = offset; i < offset + length; i++) {
                if (!Fields.isPadding(buffer[i])) {
                    return false;
                }
            }
            return true;
        }

        void deliver(int linesBefore, Visitor visitor) {
            if (blank) {
                return;
            }
            if (count < width || (overflows && header.named())) {
                visitor.malformed(
                        linesBefore + line,
                        "the row has " + count + (count == 1 ? " field" : " fields") + " where "
                                + (header.named() ? "the header has " : "--columns names ") + width);
            } else if (!repeatsHeader()) {
                visitor.row(linesBefore + line, fields);
            }
        }

        private boolean repeatsHeader() {
            if (firstSelected < 0) {
                return false;
            }
            // A byte-order mark in the middle of joined files keeps the first name from losing its quotes.
            int surplus = fields.end(firstSelected) - fields.start(firstSelected) - firstNameLength;
            if (surplus != 0 && !(surplus == 2 && fields.text()[fields.start(firstSelected)] == '"')) {
                return false;
            }
            char first = Character.toLowerCase(fields.text()[fields.start(firstSelected) + surplus / 2]);
            if (firstNameLength == 0
                    || first
                            != Character.toLowerCase(
                                    header.columns().get(firstSelected).charAt(0))) {
                return false;
            }
            for (int column = firstSelected; column < selected.length; column++) {
                if (selected[column]
                        && !Names.bare(fields.string(column))
                                .equalsIgnoreCase(Names.bare(header.columns().get(column)))) {
                    return false;
                }
            }
            return true;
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
