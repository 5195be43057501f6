package io.rangecube.ingest.load;

import io.rangecube.ingest.FilePreview;
import io.rangecube.ingest.LoadException;
import io.rangecube.ingest.load.table.Chunk;
import io.rangecube.ingest.load.table.Input;
import io.rangecube.ingest.load.table.Names;
import io.rangecube.ingest.load.table.Table;
import io.rangecube.ingest.load.table.TextOptions;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.NumberParser;
import io.rangecube.ingest.load.value.TimeParser;
import java.io.IOException;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.IntStream;

/** Guesses what each column of a file holds from its first rows, and which options would make a cube of it. */
final class Preview {
    private static final int MAX_CATEGORIES = 2;
    private static final int MAX_SUMS = 6;

    private enum Kind {
        TIME,
        DATE,
        TIME_OF_DAY,
        NUMBER,
        TEXT,
        EMPTY
    }

    private record Guess(String name, Kind kind, List<String> values) {}

    /** Any reading will do to tell a time from text. */
    private record Lenient(boolean dayFirst) implements Conventions {
        @Override
        public char decimalMark() {
            return '.';
        }

        @Override
        public String digitForm(String form) {
            return form;
        }
    }

    private final FileOptions options;
    private final List<Guess> columns = new ArrayList<>();
    private final List<String> suggested = new ArrayList<>();

    private Preview(FileOptions options) {
        this.options = options;
    }

    /** Whether a supposed header is rather a row. */
    static boolean looksLikeData(List<String> names) {
        return 3 * names.stream().filter(Preview::isNumber).count() >= names.size();
    }

    static FilePreview of(Input input, FileOptions options) throws IOException {
        Preview preview = new Preview(options);
        try (Table table =
                input.opener().open(new TextOptions(options.separator, options.encoding, options.columns, List.of()))) {
            List<String> names = table.columns();
            if (names.isEmpty()) {
                throw new LoadException(input.name() + " is empty");
            }
            if (options.columns.isEmpty() && table.separator() != 0 && looksLikeData(names)) {
                names = IntStream.rangeClosed(1, names.size())
                        .mapToObj(i -> "c" + i)
                        .toList();
                preview.suggest("--columns", String.join(",", names));
            }
            preview.sample(table, names);
            preview.suggestTime();
            preview.suggestTheRest();
            List<FilePreview.Column> columns = preview.columns.stream()
                    .map(column -> new FilePreview.Column(
                            column.name(),
                            column.kind().name().toLowerCase(Locale.ROOT).replace('_', ' '),
                            BadRows.shortened(
                                    column.values().stream().findFirst().orElse(""))))
                    .toList();
            return new FilePreview(table.description(), columns, List.copyOf(preview.suggested));
        }
    }

    private void sample(Table table, List<String> names) throws IOException {
        int[] readable = IntStream.range(0, names.size()).filter(table::isPlain).toArray();
        List<List<String>> values =
                names.stream().<List<String>>map(_ -> new ArrayList<>()).toList();
        table.select(readable);
        Chunk chunk = table.next();
        if (chunk != null) {
            FileConventions.forEachRow(chunk, row -> {
                for (int i : readable) {
                    if (!NumberParser.isMissing(row.string(i))) {
                        values.get(i).add(row.string(i));
                    }
                }
            });
        }
        for (int i = 0; i < names.size(); i++) {
            columns.add(new Guess(Names.bare(names.get(i)), kind(names.get(i), values.get(i)), values.get(i)));
        }
    }

    private Kind kind(String name, List<String> values) {
        if (values.isEmpty()) {
            return Kind.EMPTY;
        }
        boolean numbers = mostly(values, Preview::isNumber);
        // Numbers are times only under a name that says so: an order number can look like an epoch.
        if (numbers && !Names.key(name).matches(".*(time|date|stamp|epoch|day).*|t|ts|.*_(ts|at)")) {
            return Kind.NUMBER;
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

    private static boolean isNumber(String text) {
        return NumberParser.readsWith('.', text) || NumberParser.readsWith(',', text);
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

    private void suggestTime() {
        Optional<String> date = first(Kind.DATE, ".*");
        Optional<String> joined =
                date.flatMap(day -> first(Kind.TIME_OF_DAY, ".*").map(clock -> day + "+" + clock));
        first(Kind.TIME, ".*")
                .or(() -> joined)
                .ifPresentOrElse(
                        time -> suggest("--time", time, "--bucket", "1s"),
                        () -> date.ifPresent(day -> suggest("--time", day, "--bucket", "1d")));
    }

    private void suggestTheRest() {
        List<Guess> texts = columns.stream()
                .filter(column -> column.kind() == Kind.TEXT && !column.name().isEmpty())
                .toList();
        // A column in which nearly every value is new is an identifier, not a category.
        texts.stream()
                .filter(column -> column.values().stream().distinct().count()
                        <= Math.max(20, column.values().size() / 2))
                .limit(MAX_CATEGORIES)
                .forEach(column -> suggest("--dim", column.name()));
        if (!suggested.contains("--time") && !suggested.contains("--dim")) {
            texts.stream()
                    .findFirst()
                    .ifPresentOrElse(
                            column -> suggest("--dim", column.name()),
                            () -> first(Kind.NUMBER, ".*").ifPresent(number -> suggest("--range", number + ":1")));
        }
        Optional<String> price = first(Kind.NUMBER, "price|px|last").or(() -> first(Kind.NUMBER, ".*price.*"));
        Optional<String> size = first(Kind.NUMBER, "size|qty|quantity|volume|vol|amount|shares");
        if (price.isPresent() && size.isPresent() && suggested.contains("--time")) {
            suggest("--ohlcv", quoted(price.get()) + "," + quoted(size.get()));
            return;
        }
        suggest("--measure", "rows=count()");
        columns.stream()
                .filter(column -> column.kind() == Kind.NUMBER && !column.name().isEmpty())
                .limit(MAX_SUMS)
                .forEach(column -> suggest(
                        "--measure",
                        "sum_" + Names.key(column.name()).replaceAll("[^\\p{L}\\p{N}]+", "_") + "=sum("
                                + quoted(column.name()) + ")"));
    }

    private Optional<String> first(Kind kind, String namePattern) {
        return columns.stream()
                .filter(column ->
                        column.kind() == kind && Names.key(column.name()).matches(namePattern))
                .map(Guess::name)
                .findFirst();
    }

    private static String quoted(String name) {
        return name.matches("[\\p{L}_][\\p{L}\\p{N}_]*") ? name : '"' + name.replace("\"", "\"\"") + '"';
    }

    private void suggest(String... arguments) {
        suggested.addAll(List.of(arguments));
    }
}
