package io.rangecube.ingest.load.option;

import io.rangecube.ingest.load.table.Fields;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The three parts of a condition as it is typed, for a file's rows and for a query alike. */
public record ConditionText(String name, String operator, String value) {
    // A name may be <WRAPPED>, as some vendors' are, so that its brackets are not taken for operators.
    private static final Pattern SYNTAX =
            Pattern.compile("\\s*(<[^<>]+>|\"[^\"]+\"|.+?)\\s*(!=|<=|>=|=|<|>)(.*)", Pattern.DOTALL);

    /** A tilde is an operator only where there is no other, because it may also be part of a name. */
    private static final Pattern LIST_SYNTAX =
            Pattern.compile("\\s*(<[^<>]+>|\"[^\"]+\"|[^\"<>=]+?)\\s*(!~|~)((?:\"[^\"]*+\"|[^\"<>=])*+)");

    private static final Pattern QUOTED = Pattern.compile("(?s)^\"(.*)\"$");

    public static Optional<ConditionText> parse(String text) {
        Matcher parts = LIST_SYNTAX.matcher(text);
        return parts.matches() || parts.usePattern(SYNTAX).reset().matches()
                ? Optional.of(new ConditionText(
                        parts.group(1), parts.group(2), parts.group(3).strip()))
                : Optional.empty();
    }

    public static String unquoted(String text) {
        return QUOTED.matcher(text).replaceFirst("$1");
    }

    /** Whether it tests the order of numbers, and not a list. */
    public boolean compares() {
        return operator.startsWith("<") || operator.startsWith(">");
    }

    /** The value as a list, which is cut at the commas outside quotes. */
    public List<String> values() {
        List<String> values = new ArrayList<>();
        long quotesLeft = value.chars().filter(c -> c == '"').count();
        for (int start = 0, at = 0; at <= value.length(); at++) {
            if (at == value.length() || (value.charAt(at) == ',' && quotesLeft % 2 == 0)) {
                values.add(unquoted(Fields.trim(value.substring(start, at))));
                start = at + 1;
            } else if (value.charAt(at) == '"') {
                quotesLeft--;
            }
        }
        return values;
    }
}
