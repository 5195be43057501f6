package io.rangecube.ingest.load.option;

import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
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
    public static RowCondition parse(String text) {
        ConditionText parts = ConditionText.parse(text)
                .orElseThrow(() -> new IllegalArgumentException(
                        "'" + text + "' is no condition: write COL=A,B or COL!=A or COL~A or COL<100"));
        if (!parts.compares()) {
            return new RowCondition(parts.name(), parts.operator(), parts.values(), null);
        }
        BigDecimal limit = asNumber(parts.value())
                .orElseThrow(
                        () -> new IllegalArgumentException("'" + text + "' needs a number after " + parts.operator()));
        return new RowCondition(parts.name(), parts.operator(), List.of(), limit);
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
