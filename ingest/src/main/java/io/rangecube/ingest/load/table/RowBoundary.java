package io.rangecube.ingest.load.table;

/**
 * Where the last whole row of some text ends, so that the text can be cut there and its parts parsed at once. It follows
 * the parser's rule: a quote opens only at the start of a field, and line ends inside quotes end no row.
 *
 * @param end the index after the row's line end, or 0 if no row is whole
 * @param paddedQuotes whether spaces stand outside a field's quotes, which takes FastCSV's slower parser
 */
record RowBoundary(int end, boolean paddedQuotes) {
    static RowBoundary of(String text, char separator) {
        int end = 0;
        int outside = 0;
        boolean padded = false;
        for (int quote = text.indexOf('"'); quote >= 0; quote = text.indexOf('"', quote + 1)) {
            int before = quote - 1;
            while (before >= 0 && isPadding(text.charAt(before), separator)) {
                before--;
            }
            if (before >= 0 && text.charAt(before) != separator && !isLineEnd(text.charAt(before))) {
                continue;
            }
            padded |= before < quote - 1;
            end = Math.max(end, afterLastLineEnd(text, outside, quote));
            quote = closingQuote(text, quote);
            if (quote < 0) {
                return new RowBoundary(end, padded);
            }
            outside = quote + 1;
            padded |= outside < text.length() && isPadding(text.charAt(outside), separator);
        }
        return new RowBoundary(Math.max(end, afterLastLineEnd(text, outside, text.length())), padded);
    }

    /** For text in which every line is a row. */
    static RowBoundary ofLines(String text) {
        return new RowBoundary(afterLastLineEnd(text, 0, text.length()), false);
    }

    private static int closingQuote(String text, int opening) {
        int quote = text.indexOf('"', opening + 1);
        while (quote >= 0 && quote + 1 < text.length() && text.charAt(quote + 1) == '"') {
            quote = text.indexOf('"', quote + 2);
        }
        return quote;
    }

    static int afterLastLineEnd(String text, int from, int to) {
        for (int i = to - 1; i >= from; i--) {
            if (isLineEnd(text.charAt(i))) {
                return i + 1;
            }
        }
        return 0;
    }

    /** The row that starts at an index, with its line end. A quote that is open for more than so many lines is a stray one, and the row is one line. */
    static String rowAt(String text, int from, char separator, int maxLines) {
        for (int lines = 1; lines <= maxLines; lines++) {
            String row = text.substring(from, afterLines(text, from, lines));
            if (of(row, separator).end() == row.length()) {
                return row;
            }
        }
        return text.substring(from, afterLines(text, from, 1));
    }

    /** The index after this many lines from {@code from}, or the end of the text. */
    static int afterLines(String text, int from, int lines) {
        int at = from;
        for (int seen = 0; seen < lines && at < text.length(); ) {
            char c = text.charAt(at++);
            if (c == '\n' || (c == '\r' && !text.startsWith("\n", at))) {
                seen++;
            }
        }
        return at;
    }

    private static boolean isLineEnd(char c) {
        return c == '\n' || c == '\r';
    }

    private static boolean isPadding(char c, char separator) {
        return c != separator && (c == ' ' || c == '\t');
    }
}
