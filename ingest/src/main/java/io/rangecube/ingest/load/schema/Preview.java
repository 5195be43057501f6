package io.rangecube.ingest.load.schema;

import io.rangecube.ingest.FilePreview;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.option.FileOptions;
import io.rangecube.ingest.load.row.ColumnBinding;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.ColumnType;
import io.rangecube.ingest.load.table.Excerpts;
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
import java.util.stream.IntStream;

/** Guesses what each column of a file holds from its first rows. */
public final class Preview {

    enum Kind {
        TIME,
        DATE,
        TIME_OF_DAY,
        NUMBER,
        TEXT,
        EMPTY
    }

    /** A column, with its first values that are not missing. */
    record Guess(String name, Kind kind, List<String> values) {}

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

    private final FileOptions options;
    private final List<Guess> columns = new ArrayList<>();
    private boolean headerless;

    private Preview(FileOptions options) {
        this.options = options;
    }

    public static FilePreview of(InputFile input, FileOptions options) throws IOException {
        Preview preview = new Preview(options);
        try (Table table = input.opener().open(options.forText(List.of()))) {
            List<String> names = table.columns();
            if (names.isEmpty()) {
                throw new LoadException(input.name() + " is empty");
            }
            if (options.columns.isEmpty() && table.separator() != 0 && ColumnBinding.looksLikeData(names)) {
                names = IntStream.rangeClosed(1, names.size())
                        .mapToObj(i -> "c" + i)
                        .toList();
                preview.headerless = true;
            }
            preview.sample(table, names);
            for (Map.Entry<String, String> partition : input.partitions().entrySet()) {
                if (ColumnNames.find(names, partition.getKey()).isEmpty()) {
                    List<String> value = List.of(partition.getValue());
                    preview.columns.add(new Guess(partition.getKey(), preview.kind(partition.getKey(), value), value));
                }
            }
            List<FilePreview.Column> columns = preview.columns.stream()
                    .map(column -> new FilePreview.Column(
                            column.name(),
                            column.kind().name().toLowerCase(Locale.ROOT).replace('_', ' '),
                            Excerpts.shortened(
                                    column.values().stream().findFirst().orElse(""))))
                    .toList();
            return new FilePreview(
                    table.description(), columns, SuggestedOptions.of(preview.columns, preview.headerless));
        }
    }

    private void sample(Table table, List<String> names) throws IOException {
        int[] readable = IntStream.range(0, names.size())
                .filter(i -> table.type(i) != ColumnType.NESTED)
                .toArray();
        List<List<String>> values =
                names.stream().<List<String>>map(_ -> new ArrayList<>()).toList();
        table.select(readable, Set.of());
        Chunk chunk = table.next();
        if (chunk != null) {
            chunk.split((_, row) -> {
                for (int i : readable) {
                    if (!NumberParser.isMissing(row.string(i))) {
                        values.get(i).add(row.string(i));
                    }
                }
            });
        }
        for (int i = 0; i < names.size(); i++) {
            columns.add(new Guess(names.get(i), kind(names.get(i), values.get(i)), values.get(i)));
        }
    }

    private Kind kind(String name, List<String> values) {
        if (values.isEmpty()) {
            return Kind.EMPTY;
        }
        boolean numbers = mostly(values, NumberParser::readsWithEitherMark);
        // Numbers are times only under a name that says so: an order number can look like an epoch.
        if (numbers
                && !ColumnNames.key(ColumnNames.bare(name))
                        .matches("(?s).*(time|date|stamp|epoch|day).*|(.*[_.])?(t|ts)|ts_.*|.*_at")) {
            // With no names at all, an epoch of this century is the best that there is.
            return headerless && mostly(values, value -> value.matches("1\\d{9}(\\d{3}){0,3}(\\.\\d+)?"))
                    ? Kind.TIME
                    : Kind.NUMBER;
        }
        if (mostly(values, this::isTime)) {
            boolean dates = mostly(values, value -> value.indexOf(':') < 0 && isTime(value + " 00:00"));
            return dates ? Kind.DATE : Kind.TIME;
        }
        return mostly(values, value -> isTime("2000-01-01 " + value))
                ? Kind.TIME_OF_DAY
                : numbers ? Kind.NUMBER : Kind.TEXT;
    }

    private static boolean mostly(List<String> values, Predicate<String> test) {
        return 5 * values.stream().filter(test).count() >= 4L * values.size();
    }

    private boolean isTime(String text) {
        for (boolean dayFirst : new boolean[] {true, false}) {
            try {
                new TimeParser(options.timeFormat, options.date, ZoneOffset.UTC, new Lenient(dayFirst))
                        .parse(text.toCharArray(), 0, text.length());
                return true;
            } catch (BadValue e) {
                // The other order may read it.
            }
        }
        return false;
    }
}
