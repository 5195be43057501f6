package io.rangecube.ingest.load.schema;

import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.schema.Preview.Guess;
import io.rangecube.ingest.load.schema.Preview.Kind;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** The options that would make a cube of a previewed file, each followed by its value. */
final class SuggestedOptions {
    private static final int MAX_CATEGORIES = 2;
    private static final int MAX_SUMS = 6;
    private static final List<String> BAR_NAMES =
            List.of("open|o|open.?price", "high|h|high.?price", "low|l|low.?price", "close|c|close.?price");
    private static final String SIZE_NAMES = "size|qty|quantity|volume|vol|amount|shares";

    private final List<Guess> columns;
    private final List<String> options = new ArrayList<>();

    /** The names that dimensions and measures have been given, which must differ. */
    private final Set<String> taken = new HashSet<>(Set.of("time"));

    private SuggestedOptions(List<Guess> all) {
        List<String> names = all.stream().map(Guess::name).toList();
        // A column is of use only if an option can name it, and it alone.
        columns = all.stream()
                .map(column -> new Guess(ColumnNames.bare(column.name()), column.kind(), column.values()))
                .filter(column -> !column.name().isBlank()
                        && ColumnNames.find(names, column.name()).size() == 1
                        && column.name()
                                .chars()
                                .noneMatch(c -> Character.isISOControl(c)
                                        || Character.getType(c) == Character.FORMAT
                                        || c == Fields.UNDECODABLE))
                .toList();
    }

    static List<String> of(List<Guess> columns, boolean headerless) {
        SuggestedOptions suggestion = new SuggestedOptions(columns);
        if (headerless) {
            suggestion.add(
                    "--columns",
                    columns.stream()
                            .map(Guess::name)
                            .filter(name -> name.matches("c\\d+"))
                            .collect(Collectors.joining(",")));
        }
        suggestion.addTime();
        suggestion.addCategories();
        if (!suggestion.options.contains("--time") || !(suggestion.addBars(headerless) || suggestion.addTrades())) {
            suggestion.addSums();
        }
        return List.copyOf(suggestion.options);
    }

    private void addTime() {
        Optional<String> date = first(Kind.DATE, ".*");
        Optional<String> joined = date.flatMap(day ->
                first(Kind.TIME_OF_DAY, "[^+]*").filter(_ -> !day.contains("+")).map(clock -> day + "+" + clock));
        // An id may be as large as an epoch in seconds, but seldom as one in milliseconds.
        Optional<String> time = columns.stream()
                .filter(column -> column.kind() == Kind.TIME)
                .min(Comparator.comparing(column -> column.values().getFirst().matches("\\d{10}")))
                .map(Guess::name);
        time.map(SuggestedOptions::asTime)
                .or(() -> joined)
                .ifPresentOrElse(
                        name -> add("--time", name, "--bucket", "1s"),
                        () -> date.ifPresent(day -> add("--time", asTime(day), "--bucket", "1d")));
    }

    private static String asTime(String name) {
        return name.contains("+") ? '"' + name + '"' : name;
    }

    private void addCategories() {
        List<Guess> texts =
                columns.stream().filter(column -> column.kind() == Kind.TEXT).toList();
        // A column in which nearly every value is new is an identifier, not a category.
        texts.stream()
                .filter(column -> column.values().stream().distinct().count()
                        <= Math.max(20, column.values().size() / 2))
                .limit(MAX_CATEGORIES)
                .forEach(column -> add("--dim", dimension(column.name())));
        if (!options.contains("--time") && !options.contains("--dim")) {
            texts.stream()
                    .findFirst()
                    .ifPresentOrElse(
                            column -> add("--dim", dimension(column.name())),
                            () -> first(Kind.NUMBER, ".*")
                                    .ifPresent(number -> add("--range", dimension(number) + ":1")));
        }
    }

    /** Gives a dimension a name of its own where its column's could not be used in a condition. */
    private String dimension(String column) {
        return !column.matches("-.*|.*[=<>!:,].*") && taken.add(ColumnNames.key(column))
                ? column
                : freeName("", column) + "=" + column;
    }

    private String freeName(String prefix, String column) {
        String plain = (prefix + ColumnNames.key(column))
                .replaceAll("[^\\p{L}\\p{N}]+", "_")
                .replaceAll("^_|_$", "");
        String stem = plain.matches("\\p{L}.*") ? plain : "column" + plain;
        String name = stem;
        for (int n = 2; !taken.add(name); n++) {
            name = stem + "_" + n;
        }
        return name;
    }

    private boolean addBars(boolean headerless) {
        List<String> bar = new ArrayList<>();
        if (headerless) {
            List<Guess> numbers = columns.stream()
                    .filter(column -> column.kind() == Kind.NUMBER)
                    .limit(5)
                    .toList();
            if (numbers.size() >= 4 && areBars(numbers)) {
                numbers.forEach(column -> bar.add(column.name()));
            }
        } else if (BAR_NAMES.stream().allMatch(name -> first(Kind.NUMBER, name).isPresent())) {
            BAR_NAMES.forEach(name -> bar.add(first(Kind.NUMBER, name).orElseThrow()));
            first(Kind.NUMBER, "volume|vol|v")
                    .or(() -> first(Kind.NUMBER, SIZE_NAMES + "|.*volume.*"))
                    .ifPresent(bar::add);
        }
        if (!bar.isEmpty()) {
            add("--bars", bar.stream().map(Shell::column).collect(Collectors.joining(",")));
        }
        return !bar.isEmpty();
    }

    /** Whether in every row the second and third columns enclose the first and the fourth. */
    private static boolean areBars(List<Guess> numbers) {
        int rows = numbers.stream()
                .mapToInt(column -> column.values().size())
                .min()
                .orElse(0);
        return IntStream.range(0, rows).allMatch(row -> {
            List<BigDecimal> bar = numbers.stream()
                    .limit(4)
                    .flatMap(column ->
                            RowCondition.asNumber(column.values().get(row).replace(',', '.')).stream())
                    .toList();
            return bar.size() == 4
                    && Collections.max(bar).compareTo(bar.get(1)) == 0
                    && Collections.min(bar).compareTo(bar.get(2)) == 0;
        });
    }

    private boolean addTrades() {
        Optional<String> price = first(Kind.NUMBER, "price|px|last").or(() -> first(Kind.NUMBER, ".*price.*|p"));
        Optional<String> size = first(Kind.NUMBER, SIZE_NAMES).or(() -> first(Kind.NUMBER, "q"));
        if (price.isPresent() && size.isPresent()) {
            add("--ohlcv", Shell.column(price.get()) + "," + Shell.column(size.get()));
        }
        return price.isPresent() && size.isPresent();
    }

    private void addSums() {
        add("--measure", freeName("", "rows") + "=count()");
        Set<String> inputs = new HashSet<>();
        columns.stream()
                .filter(column -> column.kind() == Kind.NUMBER && inputs.add(ColumnNames.key(column.name())))
                .limit(MAX_SUMS)
                .forEach(column -> add(
                        "--measure", freeName("sum_", column.name()) + "=sum(" + Shell.column(column.name()) + ")"));
    }

    private Optional<String> first(Kind kind, String namePattern) {
        return columns.stream()
                .filter(column ->
                        column.kind() == kind && ColumnNames.key(column.name()).matches(namePattern))
                .map(Guess::name)
                .findFirst();
    }

    private void add(String... arguments) {
        options.addAll(List.of(arguments));
    }
}
