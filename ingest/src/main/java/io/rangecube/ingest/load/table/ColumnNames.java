package io.rangecube.ingest.load.table;

import java.text.Normalizer;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/** Matches column names without regard to case or padding. {@code <DATE>} and {@code #RIC} also match bare. */
public final class ColumnNames {
    private ColumnNames() {}

    /** The form in which equal names are equal strings. */
    public static String key(String name) {
        return Normalizer.normalize(Fields.trim(name), Normalizer.Form.NFC).toLowerCase(Locale.ROOT);
    }

    public static boolean same(String one, String other) {
        return key(one).equals(key(other));
    }

    /** The name without the marks that some vendors put around it. */
    public static String bare(String name) {
        String bare = Fields.trim(name);
        if (bare.startsWith("#")) {
            bare = Fields.trim(bare.substring(1));
        }
        boolean wrapped = bare.matches("(?s)<[^<>]*>|\".*\"");
        return wrapped ? bare.substring(1, bare.length() - 1) : bare;
    }

    /** The indexes of the columns that go by this name: more than one if the header repeats it. The same case goes first. */
    public static List<Integer> find(List<String> columns, String name) {
        List<Integer> same = find(columns, name, ColumnNames::key);
        if (same.isEmpty()) {
            return find(columns, name, column -> key(bare(column)));
        }
        List<Integer> exact = same.size() == 1 ? same : find(columns, name, Fields::trim);
        return exact.isEmpty() ? same : exact;
    }

    private static List<Integer> find(List<String> columns, String name, UnaryOperator<String> form) {
        String wanted = form.apply(name);
        return IntStream.range(0, columns.size())
                .filter(i -> form.apply(columns.get(i)).equals(wanted))
                .boxed()
                .toList();
    }
}
