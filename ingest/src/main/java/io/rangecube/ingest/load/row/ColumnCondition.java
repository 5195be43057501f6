package io.rangecube.ingest.load.row;

import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.load.compute.Evaluator;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.ColumnType;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import io.rangecube.ingest.load.value.Shell;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * A condition on one table's column. Numbers compare as numbers and booleans as booleans, while a member is always text.
 * It keeps what it has seen, for the warning about a condition that is probably not meant. Not thread-safe.
 */
public final class ColumnCondition {
    /** A letter or a digit is a boolean only beside the word: T may well be a trade, and t something else. */
    private static final Map<String, Set<String>> BOOLEANS = Map.of(
            "true",
            Set.of("true", "t", "yes", "y", "1"),
            "false",
            Set.of("false", "f", "no", "n", "0"),
            "1",
            Set.of("true"),
            "0",
            Set.of("false"));

    // A space separates items only in a list that has no other separator.
    private static final String SEPARATORS = ",;|";
    private static final String BRACKETS = "[]{}()";

    /** Codes with spaces between them, which words would be too long for. */
    private static final Pattern SPACED_CODES = Pattern.compile("\\S{1,3}( +\\S{1,3})+");

    /** A field that the condition was probably meant to match. */
    public record NearMiss(int line, String text) {}

    public final RowCondition condition;
    public final Column column;

    /** False for one that the cube remembers, since a later file need not have every value. */
    public boolean shouldMatch = true;

    public boolean tested;
    public boolean met;

    /** Whether any field had one of the values, whatever the operator made of that. */
    public boolean found;

    @Nullable
    public NearMiss inOtherCase;

    private final NumberField numbers;
    private final boolean doubtsLists;
    private final List<BigDecimal> listedNumbers;
    private final Set<String> listedBooleans = new HashSet<>();

    ColumnCondition(RowCondition condition, Column column, ColumnBinding binding, Conventions conventions) {
        this.condition = condition;
        this.column = column;
        numbers = new NumberField(column, binding, conventions);
        boolean member =
                binding.mapping.categories().stream().anyMatch(field -> isSame(binding.column(field.column())));
        boolean numeric = column.type == ColumnType.NUMBER
                || binding.uses.numbersFromFile().stream().anyMatch(name -> isSame(binding.column(name, 0)));
        listedNumbers = numeric && !member
                ? condition.values().stream()
                        .flatMap(value -> RowCondition.asNumber(value).stream())
                        .toList()
                : List.of();
        doubtsLists = !member
                && !condition.isOfItems()
                && listedNumbers.isEmpty()
                && !binding.options.accepted.contains(Doubt.CONDITION);
        for (String value : member && column.type != ColumnType.BOOLEAN ? List.<String>of() : condition.values()) {
            listedBooleans.addAll(BOOLEANS.getOrDefault(value.toLowerCase(Locale.ROOT), Set.of()));
        }
    }

    private boolean isSame(Column other) {
        return other.index == column.index && (other.index >= 0 || other.name.equalsIgnoreCase(column.name));
    }

    boolean passes(int line, Fields fields) {
        tested = true;
        BigDecimal limit = condition.limit();
        boolean passes;
        if (limit != null) {
            passes = numbers.read(fields)
                    && Evaluator.holds(
                            condition.operator(), numbers.number.value().compareTo(limit));
        } else {
            boolean listed = isListed(line, fields);
            found |= listed;
            passes = listed != condition.isNegated();
        }
        met |= passes;
        return passes;
    }

    private boolean isListed(int line, Fields fields) {
        String text = column.string(fields);
        try {
            Fields.requireDecoded(text);
            if (condition.values().contains(text)
                    || (condition.isOfItems() && hasItem(text))
                    || isListedNumber(fields)
                    || (!listedBooleans.isEmpty() && listedBooleans.contains(text.toLowerCase(Locale.ROOT)))) {
                return true;
            }
            if (doubtsLists && looksLikeList(text) && hasItem(text)) {
                throw BadValue.of(
                        Doubt.CONDITION,
                        "is a list, which " + condition + " takes as one value: to test its items, use "
                                + Shell.word(condition.ofItems().toString()));
            }
        } catch (BadValue bad) {
            throw new BadField(column, fields, bad);
        }
        if (!found && inOtherCase == null && condition.values().stream().anyMatch(text::equalsIgnoreCase)) {
            inOtherCase = new NearMiss(line, text);
        }
        return false;
    }

    private boolean isListedNumber(Fields fields) {
        try {
            return !listedNumbers.isEmpty()
                    && numbers.read(fields)
                    && listedNumbers.stream().anyMatch(listed -> listed.compareTo(numbers.number.value()) == 0);
        } catch (BadField bad) {
            // A filter may be there to drop rows that hold no number.
            if (bad.at(0).kind() == BadValue.Kind.UNSETTLED) {
                throw bad;
            }
            return false;
        }
    }

    private boolean hasItem(String text) {
        String marks = SEPARATORS + BRACKETS + (StringUtils.containsAny(text, SEPARATORS) ? "" : " ");
        return Stream.of(StringUtils.split(text, marks))
                .map(item -> StringUtils.strip(item, " '\""))
                .anyMatch(item -> !item.isEmpty() && condition.values().contains(item));
    }

    private static boolean looksLikeList(String text) {
        return StringUtils.containsAny(text, ",;|[{")
                || (text.contains(" ") && SPACED_CODES.matcher(text).matches());
    }
}
