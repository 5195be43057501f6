package io.rangecube.ingest.load.table;

import de.siegmar.fastcsv.reader.CsvParseException;
import de.siegmar.fastcsv.reader.CsvReader;
import de.siegmar.fastcsv.reader.CsvRecord;
import io.rangecube.ingest.load.value.NumberParser;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The separator and column names of a text file. The header is the first row that names every wanted column, so titles
 * and export details above it need no rule of their own. Failing that, it is the first row of the table's usual width.
 *
 * @param lines the number of lines up to the first row of data
 * @param named whether the file has the names, rather than {@code --columns}
 * @param missing how many wanted columns are not there
 */
record Header(char separator, List<String> columns, int lines, boolean named, int missing) {
    private static final int MAX_LEVELS = 3;

    // In order of preference: a comma is often a decimal mark in a file with one of the others.
    private static final String SEPARATORS = "\t;|,";
    private static final Pattern EXCEL_LINE = Pattern.compile("(?i)\"?sep=(.)\"?[ ]*(\r\n|\r|\n|\\z)");

    private record Row(List<String> fields, int lastLine) {}

    /** The best reading of the text so far, or null if it holds no row. */
    static @Nullable Header detect(String text, TextOptions options) {
        Matcher excel = EXCEL_LINE.matcher(text);
        boolean declared = excel.lookingAt();
        String candidates =
                options.separator() != 0 ? String.valueOf(options.separator()) : declared ? excel.group(1) : SEPARATORS;
        Header best = null;
        long bestScore = Long.MIN_VALUE;
        for (int i = 0; i < candidates.length(); i++) {
            char separator = candidates.charAt(i);
            List<Row> rows = rows(declared ? "\n" + text.substring(excel.end()) : text, separator);
            if (rows.isEmpty()) {
                continue;
            }
            Header header = options.columns().isEmpty()
                    ? search(separator, rows, options.wanted())
                    : new Header(separator, options.columns(), declared ? 1 : 0, false, 0);
            long score = header.score(rows);
            if (score > bestScore) {
                best = header;
                bestScore = score;
            }
        }
        return best;
    }

    /** Prefers wanted columns, then a separator that splits something, then rows that fit. */
    private long score(List<Row> rows) {
        int width = width();
        long fitting = rows.stream()
                .filter(row -> row.lastLine() >= lines)
                .filter(row -> named
                        ? row.fields().size() >= width && usedWidth(row.fields()) <= columns.size()
                        : row.fields().size() >= width)
                .count();
        boolean splits = (named ? columns : rows.getFirst().fields()).size() > 1;
        // A lone column is read with commas, so that a row with a second field is noticed.
        int lone = !splits && separator == ',' ? 1 : 0;
        boolean mostFit = 2 * fitting
                > rows.stream().filter(row -> row.lastLine() >= lines).count();
        return -missing * 100_000L + (splits ? 20_000 : 0) + (mostFit ? 10_000 : 2 * fitting) + lone;
    }

    private static Header search(char separator, List<Row> rows, List<String> wanted) {
        int usualWidth = rows.stream()
                .map(row -> row.fields().size())
                .max(Comparator.comparingLong((Integer width) -> rows.stream()
                                .filter(row -> row.fields().size() == width)
                                .count())
                        .thenComparing(Comparator.naturalOrder()))
                .orElseThrow();
        Row best = rows.getFirst();
        long bestScore = Long.MIN_VALUE;
        for (Row row : rows) {
            long filled = row.fields().stream().filter(name -> !name.isEmpty()).count();
            long score = -4L * missing(row, wanted)
                    + (row.fields().size() >= usualWidth ? 1 : 0)
                    + (2 * filled > usualWidth ? 1 : 0);
            if (score > bestScore) {
                best = row;
                bestScore = score;
            }
            if (score == 2 || (!wanted.isEmpty() && score > 0)) {
                break;
            }
        }
        Row stacked = stacked(rows);
        if (stacked != null && (wanted.isEmpty() || missing(stacked, wanted) < missing(best, wanted))) {
            best = stacked;
        }
        return new Header(separator, best.fields(), best.lastLine(), true, missing(best, wanted));
    }

    /**
     * Reads the header that pandas writes for columns with several levels of names, as those of yfinance have: a row for each level, and
     * then a row that names the first column alone. A column goes by the level that tells all apart, or else by all levels, as in {@code Close.IBM}.
     */
    private static @Nullable Row stacked(List<Row> rows) {
        int levels = levels(rows);
        int width = rows.getFirst().fields().size();
        if (levels < 2
                || levels == rows.size()
                || rows.get(levels).fields().size() != width
                || usedWidth(rows.get(levels).fields()) != 1) {
            return null;
        }
        List<List<String>> names = rows.stream()
                .limit(levels)
                .map(row -> row.fields().subList(1, width))
                .toList();
        List<String> columns = new ArrayList<>(rows.get(levels).fields().subList(0, 1));
        columns.addAll(names.stream()
                .filter(level -> Set.copyOf(level).size() == level.size())
                .findFirst()
                .orElseGet(() -> IntStream.range(0, width - 1)
                        .mapToObj(i -> names.stream().map(level -> level.get(i)).collect(Collectors.joining(".")))
                        .toList()));
        return new Row(columns, rows.get(levels).lastLine());
    }

    /** The number of rows at the top that are as wide as the first and hold only names. */
    private static int levels(List<Row> rows) {
        int width = rows.getFirst().fields().size();
        return (int) rows.stream()
                .limit(MAX_LEVELS)
                .takeWhile(row -> width > 1
                        && usedWidth(row.fields()) == width
                        && row.fields().stream().noneMatch(name -> NumberParser.readsWith('.', name)))
                .count();
    }

    /** Whether the text so far could be the start of a header of several levels. */
    static boolean mayBeStacked(char separator, String text) {
        List<Row> rows = rows(text, separator);
        return levels(rows) == rows.size();
    }

    private static int missing(Row row, List<String> wanted) {
        return (int) wanted.stream()
                .filter(name -> ColumnNames.find(row.fields(), name).isEmpty())
                .count();
    }

    private static List<Row> rows(String text, char separator) {
        List<Row> rows = new ArrayList<>();
        int from = 0;
        int line = 0;
        int fields = 0;
        while (from < text.length()
                && rows.size() <= Table.MAX_ROWS_ABOVE_HEADER
                && fields < 4 * LineTable.MAX_COLUMNS) {
            // A name in quotes may run over a few lines.
            String whole = RowBoundary.rowAt(text, from, separator, 4);
            line += (int) whole.lines().count();
            List<String> row = split(whole, separator);
            if (usedWidth(row) > 0) {
                rows.add(new Row(row, line));
                fields += row.size();
            }
            from += whole.length();
        }
        return rows;
    }

    private static List<String> split(String line, char separator) {
        try {
            CsvRecord row = CsvReader.builder()
                    .fieldSeparator(separator)
                    .trimWhitespacesAroundQuotes(RowBoundary.of(line, separator).paddedQuotes())
                    .ofSingleCsvRecord(line);
            return row.getFields().stream().map(Fields::trim).toList();
        } catch (CsvParseException e) {
            // The parser has the same limit on columns, and too many should be reported as such.
            String[] parts = line.split(Pattern.quote(String.valueOf(separator)), LineTable.MAX_COLUMNS + 1);
            return parts.length > LineTable.MAX_COLUMNS ? List.of(parts) : List.of(Fields.trim(line));
        }
    }

    /** The number of fields that a row must have: a separator at the end of the header adds no column. */
    int width() {
        return usedWidth(columns);
    }

    private static int usedWidth(List<String> fields) {
        int width = fields.size();
        while (width > 0 && fields.get(width - 1).isEmpty()) {
            width--;
        }
        return width;
    }
}
