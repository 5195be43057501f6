package io.rangecube.ingest.load.row;

import java.util.regex.Pattern;

/** Recognises the last row of a report that is a line of totals or a footnote. */
final class TotalsRow {
    private static final Pattern TOTALS =
            Pattern.compile("(?i)((grand|sub)[ -]?)?totals?(:.*| (rows|records|count)\\b.*)?|(sum|summe|gesamt):?");

    private static final Pattern FOOTNOTE = Pattern.compile(
            "(?is)(end of |generated |exported |copyright|\\u00a9|#|(source|note)s?:|\\(?\\d+ (rows?|records?)\\b).*|eof");

    private TotalsRow() {}

    static boolean isTotals(char[] text, int from, int to) {
        return to - from >= 3
                && "tTsSgG".indexOf(text[from]) >= 0
                && "oOuUrReE".indexOf(text[from + 1]) >= 0
                && TOTALS.matcher(new String(text, from, to - from)).matches();
    }

    static boolean isFootnote(String text) {
        return FOOTNOTE.matcher(text).matches();
    }
}
