package io.rangecube.ingest.load.schema;

import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.schema.Preview.Guess;
import io.rangecube.ingest.load.schema.Preview.Kind;
import io.rangecube.ingest.load.table.ColumnNames;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The options that would make a cube of a previewed file, each followed by its value. Of several candidates it chooses none. */
final class SuggestedOptions {
    private static final int MAX_CATEGORIES = 2;
    private static final int MAX_LISTED = 6;
    private static final String SYMBOLS = "(.*[_.])?(sym|symbol|ticker|ric|instrument|contract)";
    private static final String PRICES = "price|px|last";
    private static final String SIZES = "size|qty|quantity|volume|vol\\.?|shares";

    private final List<Guess> columns;
    private final List<String> options = new ArrayList<>();

    private SuggestedOptions(List<Guess> all) {
        Map<String, Long> uses = all.stream()
                .collect(Collectors.groupingBy(column -> ColumnNames.bare(column.name()), Collectors.counting()));
        // A column is of use only if an option can name it, and it alone.
        columns = all.stream()
                .map(column -> new Guess(ColumnNames.bare(column.name()), column.kind(), column.values()))
                .filter(column -> Objects.equals(uses.get(column.name()), 1L)
                        && column.name().matches("\\P{C}+"))
                .toList();
    }

    /** Prices are not summed, and nor are the columns of a file without a header, which may be prices. */
    static List<String> of(List<Guess> columns, List<String> madeUpNames) {
        SuggestedOptions suggestion = new SuggestedOptions(columns);
        suggestion.add("--columns", String.join(",", madeUpNames));
        boolean timed = suggestion.addTime();
        suggestion.addCategories(timed);
        if (!timed || !(madeUpNames.isEmpty() ? suggestion.addPrices() : suggestion.addUnnamedBars())) {
            suggestion.add("--measure", "rows=count()");
            suggestion.named(Kind.NUMBER, "(?!.*(price|open|high|low|close|bid|ask)|c\\d+$).*").stream()
                    .limit(MAX_LISTED)
                    .forEach(name ->
                            suggestion.add("--measure", "sum_" + plain(name) + "=sum(" + Shell.column(name) + ")"));
        }
        return List.copyOf(suggestion.options);
    }

    private boolean addTime() {
        List<String> times = named(Kind.TIME, ".*");
        List<String> clocks = named(Kind.TIME_OF_DAY, "[^+]*");
        Stream<String> dates = named(Kind.DATE, "[^+]*").stream()
                .flatMap(date ->
                        clocks.isEmpty() ? Stream.of(date) : clocks.stream().map(clock -> date + "+" + clock));
        String time =
                oneOf(Stream.concat(times.stream().map(name -> name.contains("+") ? Shell.column(name) : name), dates));
        if (time.isEmpty() && !clocks.isEmpty()) {
            time = oneOf(clocks.stream());
            add("--date", "<YYYY-MM-DD>");
        }
        add("--time", time);
        add("--bucket", time.isEmpty() ? "" : times.isEmpty() && clocks.isEmpty() ? "1d" : "1s");
        return !time.isEmpty();
    }

    /** A column in which nearly every value is new is an identifier, and one of values such as 4% or 1.2M is no category either. */
    private void addCategories(boolean timed) {
        Stream<String> texts = columns.stream()
                .filter(column -> column.kind() == Kind.TEXT
                        && !column.values().getFirst().matches("[-+\\d.,]+[%KMB]"))
                .filter(column -> !timed
                        || Set.copyOf(column.values()).size()
                                <= Math.max(20, column.values().size() / 2))
                .map(Guess::name);
        List<String> categories = Stream.concat(
                        Stream.concat(named(Kind.TEXT, SYMBOLS).stream(), named(Kind.NUMBER, SYMBOLS).stream()), texts)
                .distinct()
                .limit(MAX_CATEGORIES)
                .toList();
        categories.forEach(column -> add("--dim", dimension(column)));
        if (!timed && categories.isEmpty()) {
            named(Kind.NUMBER, ".*").stream().limit(1).forEach(column -> add("--range", dimension(column) + ":1"));
        }
    }

    /** Gives a dimension a name of its own where its column's could not be used in a condition. */
    private static String dimension(String column) {
        return column.matches("(?i)time|-.*|.*[=<>!:,].*") ? "by_" + plain(column) + "=" + column : column;
    }

    private static String plain(String column) {
        return ColumnNames.key(column).replaceAll("[^\\p{L}\\p{N}]", "_");
    }

    /** An open, a high and a low mean bars, whatever the close is called. Whether their values agree is for the load to check. */
    private boolean addPrices() {
        List<String> bar = Stream.of("open", "high", "low")
                .map(name -> number(name + "|" + name.charAt(0), ".*" + name + ".*"))
                .toList();
        String close = number("close|c", ".*close.*|settle|" + PRICES);
        if (!bar.contains("") && !close.isEmpty()) {
            String volume = number("volume|vol\\.?|v", ".*vol.*|" + SIZES);
            add("--bars", String.join(",", bar) + "," + close + (volume.isEmpty() ? "" : "," + volume));
            return true;
        }
        List<String> trade = List.of(number(PRICES, ".*price.*|p"), number(SIZES, "amount|q"));
        add("--ohlcv", trade.contains("") ? "" : String.join(",", trade));
        return !trade.contains("");
    }

    /** Without names, bars are the numbers straight after the time, if in every row the second is the largest of four and the third the least. */
    private boolean addUnnamedBars() {
        List<Guess> bar = columns.stream()
                .dropWhile(column -> column.kind() != Kind.TIME && column.kind() != Kind.DATE)
                .dropWhile(column -> column.kind() != Kind.NUMBER)
                .takeWhile(column -> column.kind() == Kind.NUMBER)
                .limit(5)
                .toList();
        boolean agree = bar.size() >= 4
                && IntStream.range(0, bar.getFirst().values().size()).allMatch(row -> {
                    List<BigDecimal> prices = bar.stream()
                            .limit(4)
                            .flatMap(
                                    column -> column.values().stream().skip(row).limit(1))
                            .flatMap(text -> RowCondition.asNumber(text.replace(',', '.')).stream())
                            .toList();
                    return prices.size() == 4
                            && Collections.max(prices).compareTo(prices.get(1)) == 0
                            && Collections.min(prices).compareTo(prices.get(2)) == 0;
                });
        add("--bars", agree ? bar.stream().map(Guess::name).collect(Collectors.joining(",")) : "");
        return agree;
    }

    /** The column with one of the usual names, or else with one of the looser ones, or nothing.  */
    private String number(String usual, String loose) {
        List<String> found = named(Kind.NUMBER, usual);
        return oneOf(
                (found.isEmpty() ? named(Kind.NUMBER, loose) : found).stream().map(Shell::column));
    }

    private static String oneOf(Stream<String> candidates) {
        List<String> listed = candidates.limit(MAX_LISTED).toList();
        return listed.size() > 1 ? "<" + String.join(" or ", listed) + ">" : String.join("", listed);
    }

    private List<String> named(Kind kind, String names) {
        Pattern pattern = Pattern.compile(names);
        return columns.stream()
                .filter(column -> column.kind() == kind
                        && pattern.matcher(ColumnNames.key(column.name())).matches())
                .map(Guess::name)
                .toList();
    }

    private void add(String option, String value) {
        options.addAll(value.isEmpty() ? List.of() : List.of(option, value));
    }
}
