package io.rangecube.ingest.load;

import io.rangecube.ingest.load.table.Fields;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A test of one column: its text against a list, or its number against a limit.
 *
 * @param limit null for a test of text
 */
public record RowCondition(
        String column,
        String operator,
        List<String> values,
        @Nullable BigDecimal limit) {
    // A name may be <WRAPPED>, as some vendors' are, so that its brackets are not taken for operators.
    private static final Pattern SYNTAX =
            Pattern.compile("\\s*(<[^<>]+>|\"[^\"]+\"|.+?)\\s*(!=|<=|>=|=|<|>)(.*)", Pattern.DOTALL);
    private static final Pattern COMMA_OUTSIDE_QUOTES = Pattern.compile(",(?=(?:[^\"]*+\"[^\"]*+\")*+[^\"]*+$)");

    public static RowCondition parse(String text) {
        Matcher parts = SYNTAX.matcher(text);
        if (!parts.matches()) {
            throw new IllegalArgumentException("'" + text + "' is no condition: write COL=A,B or COL!=A or COL<100");
        }
        String operator = parts.group(2);
        if (operator.equals("=") || operator.equals("!=")) {
            List<String> values = Arrays.stream(COMMA_OUTSIDE_QUOTES.split(parts.group(3), -1))
                    .map(value -> Fields.trim(value).replaceFirst("(?s)^\"(.*)\"$", "$1"))
                    .toList();
            return new RowCondition(parts.group(1), operator, values, null);
        }
        try {
            return new RowCondition(
                    parts.group(1),
                    operator,
                    List.of(),
                    new BigDecimal(parts.group(3).strip()));
        } catch (NumberFormatException e) {
            throw new IllegalArgumentException("'" + text + "' needs a number after " + operator, e);
        }
    }

    boolean accepts(char[] text, int from, int to) {
        boolean listed = false;
        for (int i = 0; i < values.size() && !listed; i++) {
            String value = values.get(i);
            listed = value.length() == to - from;
            for (int at = from; listed && at < to; at++) {
                listed = text[at] == value.charAt(at - from);
            }
        }
        return listed == (operator.length() == 1);
    }

    boolean accepts(BigDecimal number) {
        int order = number.compareTo(limit);
        return order == 0 ? operator.length() == 2 : (order < 0) == operator.startsWith("<");
    }
}
