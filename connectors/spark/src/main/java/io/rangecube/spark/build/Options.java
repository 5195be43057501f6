package io.rangecube.spark.build;

import io.rangecube.ingest.Doubt;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.spark.sql.SparkSession;

/**
 * The options of a write, as text.
 *
 * @param values by name in lower case
 */
record Options(Map<String, String> values) implements Serializable {
    private static final List<Doubt> DOUBTS =
            List.of(Doubt.OVERLAP, Doubt.NEGATIVE_SIZE, Doubt.NULL_MARKER, Doubt.NO_TRADE, Doubt.CLOCK_CHANGE);
    private static final String OVERWRITE_MODE = "partitionOverwriteMode";
    private static final List<String> NAMES = List.of(
            "time",
            "bucket",
            "zone",
            "dims",
            "ranges",
            "ohlcv",
            "measures",
            "decimals",
            "wide",
            "aggregatesOnly",
            "orderBy",
            "period",
            "parts",
            "accept",
            OVERWRITE_MODE);

    /**
     * An item of the form {@code NAME=VALUE}.
     *
     * @param name what stands before the sign
     * @param value what stands after it or, where there is none, the name again
     */
    record Pair(String name, String value) implements Serializable {
        static Pair of(String item) {
            int equals = item.indexOf('=');
            return new Pair(
                    item.substring(0, equals < 0 ? item.length() : equals).strip(),
                    item.substring(equals + 1).strip());
        }
    }

    /** Takes ours from Spark's, and refuses any that is neither ours nor Hadoop's. */
    static Options of(Map<String, String> given) {
        Map<String, String> values = new TreeMap<>();
        given.forEach((name, value) -> {
            if (NAMES.stream().anyMatch(name::equalsIgnoreCase)) {
                values.put(name.toLowerCase(Locale.ROOT), value.strip());
            } else if (name.equals("__partition_columns")) {
                throw new IllegalArgumentException(
                        "rangecube splits by the options period and parts, and not by partitionBy");
            } else if (!name.contains(".") && !name.equalsIgnoreCase("path")) {
                throw new IllegalArgumentException(
                        "rangecube has no option '" + name + "'; it has " + String.join(", ", NAMES));
            }
        });
        Options options = new Options(values);
        for (String item : options.items("accept")) {
            if (DOUBTS.stream().noneMatch(doubt -> doubt.toString().equals(item))) {
                throw wrong("accept", "some of " + DOUBTS, item);
            }
        }
        return options;
    }

    static IllegalArgumentException wrong(String option, String form, String given) {
        return new IllegalArgumentException("the option " + option + " takes " + form + ", not '" + given + "'");
    }

    static IllegalArgumentException doubt(Doubt doubt, String causeAndCure) {
        return new IllegalArgumentException(
                causeAndCure + ", or take the rows as they are with the option accept=" + doubt);
    }

    boolean accepts(Doubt doubt) {
        return items("accept").contains(doubt.toString());
    }

    /** Whether an overwrite replaces only the days that it writes. As for Parquet, the option comes before Spark's setting. */
    boolean overwritesDays(SparkSession spark) {
        String mode = get(OVERWRITE_MODE).orElseGet(() -> spark.conf().get("spark.sql.sources." + OVERWRITE_MODE));
        if (!mode.matches("(?i)static|dynamic")) {
            throw wrong(OVERWRITE_MODE, "static or dynamic", mode);
        }
        return mode.equalsIgnoreCase("dynamic");
    }

    /** What later jobs inherit. Each job accepts its own doubts, and says itself what it overwrites. */
    Map<String, String> lasting() {
        Map<String, String> lasting = new TreeMap<>(values);
        lasting.remove("accept");
        lasting.remove(OVERWRITE_MODE.toLowerCase(Locale.ROOT));
        return lasting;
    }

    /** These, with others taking the place of those of the same names. */
    Options with(Map<String, String> others) {
        Map<String, String> both = new TreeMap<>(values);
        both.putAll(others);
        return new Options(both);
    }

    Optional<String> get(String name) {
        return Optional.ofNullable(values.get(name.toLowerCase(Locale.ROOT))).filter(value -> !value.isEmpty());
    }

    /** An option's items, which are split at the commas outside parentheses and double quotes. */
    List<String> items(String name) {
        String text = get(name).map(value -> value + ",").orElse("");
        List<String> items = new ArrayList<>();
        int depth = 0;
        boolean quoted = false;
        int start = 0;
        for (int at = 0; at < text.length(); at++) {
            char c = text.charAt(at);
            quoted ^= c == '"';
            depth += quoted ? 0 : c == '(' ? 1 : c == ')' ? -1 : 0;
            if (c == ',' && depth == 0 && !quoted) {
                items.add(text.substring(start, at).strip());
                start = at + 1;
            }
        }
        if (start < text.length() || items.contains("")) {
            throw wrong(
                    name,
                    "items between commas, with their parentheses and quotes closed",
                    get(name).orElse(""));
        }
        return items;
    }

    List<Pair> pairs(String name) {
        return items(name).stream().map(Pair::of).toList();
    }

    static int whole(String option, String text, int least, int most) {
        if (!text.matches("\\d{1,9}") || Integer.parseInt(text) < least || Integer.parseInt(text) > most) {
            throw wrong(option, "a whole number from " + least + " to " + most, text);
        }
        return Integer.parseInt(text);
    }
}
