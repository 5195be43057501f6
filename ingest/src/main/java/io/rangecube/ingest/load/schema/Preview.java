package io.rangecube.ingest.load.schema;

import io.rangecube.ingest.FilePreview;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.ColumnBinding;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.ColumnType;
import io.rangecube.ingest.load.table.Excerpts;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.table.InputFile;
import io.rangecube.ingest.load.table.Table;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.TimeParser;
import java.io.IOException;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Guesses what each column of a file holds from its first rows. */
public final class Preview {
    private static final Pattern TIME_NAME =
            Pattern.compile("(?s).*(time|date|stamp|epoch|day|unix).*|(.*[_.])?(t|m?ts)|ts_.*|.*_at");
    private static final Pattern EPOCH_OF_THIS_CENTURY = Pattern.compile("1\\d{9}(\\d{3}){0,3}(\\.\\d+)?");

    enum Kind {
        TIME,
        DATE,
        TIME_OF_DAY,
        NUMBER,
        ONLY_ZEROS,
        TEXT,
        EMPTY
    }

    /** A column, with its first values that are not missing. */
    record Guess(String name, Kind kind, List<String> values) {
        FilePreview.Column shown() {
            return new FilePreview.Column(
                    name,
                    kind.name().toLowerCase(Locale.ROOT).replace('_', ' '),
                    values.isEmpty() ? "" : Excerpts.shortened(values.getFirst()));
        }
    }

    /** Any reading will do to tell a time from text. */
    private record Lenient(boolean dayFirst) implements Conventions {
        @Override
        public char decimalMark(String column) {
            return '.';
        }

        @Override
        public String digitForm(String form) {
            return form;
        }
    }

    private final List<TimeParser> parsers;
    private final boolean headerless;

    private Preview(FileOptions options, boolean headerless) {
        this.headerless = headerless;
        parsers = Stream.of(true, false)
                .map(dayFirst ->
                        new TimeParser(options.timeFormat, options.date, ZoneOffset.UTC, new Lenient(dayFirst)))
                .toList();
    }

    /** Returns null for a file without rows, unless it is the last that there is. */
    public static @Nullable FilePreview of(InputFile input, FileOptions options, boolean last) throws IOException {
        try (Table table = input.opener().apply(options.forText(List.of()))) {
            Table.Shape shape = table.shape();
            List<String> names = shape.columns();
            List<List<String>> values = sample(table, shape.types());
            boolean headerless =
                    options.columns.isEmpty() && shape.separator() != 0 && ColumnBinding.looksLikeData(names);
            if (!last && (names.isEmpty() || !headerless) && values.stream().allMatch(List::isEmpty)) {
                return null;
            }
            if (names.isEmpty()) {
                throw new LoadException(input.name() + " is empty");
            }
            if (String.join("", names).indexOf(Fields.UNDECODABLE) >= 0) {
                throw new LoadException(
                        input.name()
                                + " has a header that is not UTF-8: name the code page, as in --encoding windows-1252 or --encoding GBK");
            }
            List<String> madeUp = IntStream.rangeClosed(1, headerless ? names.size() : 0)
                    .mapToObj(i -> "c" + i)
                    .toList();
            Preview preview = new Preview(options, headerless);
            List<Guess> columns = new ArrayList<>();
            for (int i = 0; i < names.size(); i++) {
                if (headerless && !NumberParser.isMissing(names.get(i))) {
                    values.get(i).addFirst(names.get(i));
                }
                columns.add(preview.guess((headerless ? madeUp : names).get(i), values.get(i)));
            }
            Map<String, String> fromPath = input.partitions();
            fromPath.putAll(options.columnsInName(input));
            fromPath.keySet().removeIf(name -> !ColumnNames.find(names, name).isEmpty());
            fromPath.forEach((name, value) -> columns.add(preview.guess(name, List.of(value))));
            return new FilePreview(
                    shape.description(),
                    columns.stream().map(Guess::shown).toList(),
                    SuggestedOptions.of(columns, madeUp));
        }
    }

    private static List<List<String>> sample(Table table, List<ColumnType> types) throws IOException {
        List<List<String>> values =
                types.stream().<List<String>>map(_ -> new ArrayList<>()).toList();
        int[] readable = IntStream.range(0, values.size())
                .filter(i -> types.get(i) != ColumnType.NESTED)
                .toArray();
        table.select(readable, Set.of());
        Chunk chunk = table.next();
        if (chunk != null) {
            chunk.split((_, row) ->
                    IntStream.of(readable).forEach(i -> values.get(i).add(row.string(i))));
        }
        values.forEach(column -> column.removeIf(NumberParser::isMissing));
        return values;
    }

    private Guess guess(String name, List<String> values) {
        return new Guess(name, values.isEmpty() ? Kind.EMPTY : kind(name, values), values);
    }

    private Kind kind(String name, List<String> values) {
        boolean numbers = mostly(values, NumberParser::readsWithEitherMark);
        // Numbers are times only under a name that says so: an order number can look like an epoch.
        if (numbers
                && !TIME_NAME.matcher(ColumnNames.key(ColumnNames.bare(name))).matches()) {
            if (headerless && mostly(values, EPOCH_OF_THIS_CENTURY.asMatchPredicate())) {
                return Kind.TIME;
            }
            return values.stream().allMatch(value -> value.matches("[0.,]+")) ? Kind.ONLY_ZEROS : Kind.NUMBER;
        }
        if (mostly(values, this::isTime)) {
            return mostly(values, value -> value.indexOf(':') < 0 && isTime(value + " 00:00")) ? Kind.DATE : Kind.TIME;
        }
        return mostly(values, value -> isTime("2000-01-01 " + value))
                ? Kind.TIME_OF_DAY
                : numbers ? Kind.NUMBER : Kind.TEXT;
    }

    private static boolean mostly(List<String> values, Predicate<String> test) {
        return 5 * values.stream().filter(test).count() >= 4L * values.size();
    }

    private boolean isTime(String text) {
        for (TimeParser parser : parsers) {
            try {
                parser.parse(text.toCharArray(), 0, text.length());
                return true;
            } catch (BadValue e) {
                // The other order may read it.
            }
        }
        return false;
    }
}
