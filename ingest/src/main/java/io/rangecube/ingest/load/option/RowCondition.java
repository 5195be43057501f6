package io.rangecube.ingest.load.option;

import io.rangecube.ingest.load.table.Fields;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A test of one column: its value against a list, its items against a list, or its number against a limit.
 *
 * @param limit null for a test against a list
 */
public record RowCondition(
        String column,
        String operator,
        List<String> values,
        @Nullable BigDecimal limit) {
    // A name may be <WRAPPED>, as some vendors' are, so that its brackets are not taken for operators.
    private static final Pattern SYNTAX =
            Pattern.compile("\\s*(<[^<>]+>|\"[^\"]+\"|.+?)\\s*(!=|<=|>=|=|<|>)(.*)", Pattern.DOTALL);

    /** A tilde is an operator only where there is no other, because it may also be part of a name. */
    private static final Pattern LIST_SYNTAX =
            Pattern.compile("\\s*(<[^<>]+>|\"[^\"]+\"|[^\"<>=]+?)\\s*(!~|~)((?:\"[^\"]*+\"|[^\"<>=])*+)");

    private static final Pattern COMMA_OUTSIDE_QUOTES = Pattern.compile(",(?=(?:[^\"]*+\"[^\"]*+\")*+[^\"]*+$)");

    public static RowCondition parse(String text) {
        Matcher parts = LIST_SYNTAX.matcher(text);
        if (!parts.matches() && !parts.usePattern(SYNTAX).reset().matches()) {
            throw new IllegalArgumentException(
                    "'" + text + "' is no condition: write COL=A,B or COL!=A or COL~A or COL<100");
        }
        String operator = parts.group(2);
        if (operator.startsWith("<") || operator.startsWith(">")) {
            BigDecimal limit = asNumber(parts.group(3).strip())
                    .orElseThrow(() -> new IllegalArgumentException("'" + text + "' needs a number after " + operator));
            return new RowCondition(parts.group(1), operator, List.of(), limit);
        }
        List<String> values = Arrays.stream(COMMA_OUTSIDE_QUOTES.split(parts.group(3), -1))
                .map(value -> Fields.trim(value).replaceFirst("(?s)^\"(.*)\"$", "$1"))
                .toList();
        return new RowCondition(parts.group(1), operator, values, null);
    }

    public static Optional<BigDecimal> asNumber(String text) {
        try {
            return Optional.of(new BigDecimal(text));
        } catch (NumberFormatException e) {
            return Optional.empty();
        }
    }

    public boolean isNegated() {
        return operator.startsWith("!");
    }

    public boolean isOfItems() {
        return operator.endsWith("~");
    }

    /** The same test of the items of a list. */
    public RowCondition ofItems() {
        return new RowCondition(column, operator.replace('=', '~'), values, null);
    }

    /** As it can be written. */
    @Override
    public String toString() {
        return column
                + operator
                + (limit != null
                        ? limit
                        : values.stream()
                                .map(value -> value.contains(",") ? '"' + value + '"' : value)
                                .collect(Collectors.joining(",")));
    }
}
