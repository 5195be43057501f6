package io.rangecube.ingest.load.row;

import io.rangecube.ingest.load.compute.Evaluator;
import io.rangecube.ingest.load.option.RowCondition;
import io.rangecube.ingest.load.row.ColumnBinding.Column;
import io.rangecube.ingest.load.table.ColumnType;
import io.rangecube.ingest.load.table.Fields;
import io.rangecube.ingest.load.value.BadValue;
import io.rangecube.ingest.load.value.Conventions;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A condition on one table's column. Numbers compare as numbers and booleans as booleans, while a member is always text.
 * It keeps what it has seen, for the warning about a condition that is probably not meant. Not thread-safe.
 */
public final class ColumnCondition {
    private static final Set<String> TRUE = Set.of("true", "t", "yes", "y", "1");
    private static final Set<String> FALSE = Set.of("false", "f", "no", "n", "0");
    private static final String LIST_MARKS = ",;|[]{}()";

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

    /** A list that holds one of the values, under a condition on whole fields. */
    @Nullable
    public NearMiss inList;

    @Nullable
    public NearMiss inOtherCase;

    private final NumberField numbers;
    private final boolean member;
    private final List<BigDecimal> listedNumbers;
    private final Set<String> listedBooleans = new HashSet<>();

    ColumnCondition(RowCondition condition, Column column, ColumnBinding binding, Conventions conventions) {
        this.condition = condition;
        this.column = column;
        numbers = new NumberField(column, binding, conventions);
        member = binding.mapping.categories().stream().anyMatch(field -> isSame(binding.column(field.column())));
        boolean numeric = column.type == ColumnType.NUMBER
                || binding.uses.numbersFromFile().stream().anyMatch(name -> isSame(binding.column(name, 0)));
        listedNumbers = numeric && !member
                ? condition.values().stream()
                        .flatMap(value -> RowCondition.asNumber(value).stream())
                        .toList()
                : List.of();
        for (String value : member && column.type != ColumnType.BOOLEAN ? List.<String>of() : condition.values()) {
            String key = value.toLowerCase(Locale.ROOT);
            // A letter or a digit is a boolean only beside the word: T may well be a trade, and t something else.
            listedBooleans.addAll(
                    key.equals("true")
                            ? TRUE
                            : key.equals("false")
                                    ? FALSE
                                    : key.equals("1") ? Set.of("true") : key.equals("0") ? Set.of("false") : Set.of());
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
        char[] text = column.text(fields);
        int from = column.start(fields);
        int to = column.end(fields);
        try {
            Fields.requireDecoded(text, from, to);
        } catch (BadValue bad) {
            throw new BadField(column, fields, bad);
        }
        if (isValue(text, from, to, false) || (condition.isOfItems() && hasItem(text, from, to))) {
            return true;
        }
        if ((!listedBooleans.isEmpty()
                        && listedBooleans.contains(column.string(fields).toLowerCase(Locale.ROOT)))
                || isListedNumber(fields)) {
            return true;
        }
        if (!found && inOtherCase == null && isValue(text, from, to, true)) {
            inOtherCase = new NearMiss(line, column.string(fields));
        }
        if (!member
                && inList == null
                && !condition.isOfItems()
                && listedNumbers.isEmpty()
                && hasItem(text, from, to)
                && looksLikeList(column.string(fields))) {
            inList = new NearMiss(line, column.string(fields));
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

    private boolean isValue(char[] text, int from, int to, boolean anyCase) {
        boolean listed = false;
        for (int i = 0; i < condition.values().size() && !listed; i++) {
            String value = condition.values().get(i);
            listed = value.length() == to - from;
            for (int at = from; listed && at < to; at++) {
                char wanted = value.charAt(at - from);
                listed = text[at] == wanted
                        || (anyCase && Character.toLowerCase(text[at]) == Character.toLowerCase(wanted));
            }
        }
        return listed;
    }

    /** A space separates items only in a list that has no other separator. */
    private boolean hasItem(char[] text, int from, int to) {
        boolean marked = false;
        for (int at = from; at < to && !marked; at++) {
            marked = text[at] == ',' || text[at] == ';' || text[at] == '|';
        }
        for (int start = from, at = from; at <= to; at++) {
            if (at == to || LIST_MARKS.indexOf(text[at]) >= 0 || (!marked && text[at] == ' ')) {
                if (isItem(text, start, at)) {
                    return true;
                }
                start = at + 1;
            }
        }
        return false;
    }

    private boolean isItem(char[] text, int from, int to) {
        while (from < to && " '\"".indexOf(text[from]) >= 0) {
            from++;
        }
        while (from < to && " '\"".indexOf(text[to - 1]) >= 0) {
            to--;
        }
        return from < to && isValue(text, from, to, false);
    }

    private static boolean looksLikeList(String text) {
        return text.chars().anyMatch(c -> ",;|[{".indexOf(c) >= 0)
                || SPACED_CODES.matcher(text).matches();
    }
}
