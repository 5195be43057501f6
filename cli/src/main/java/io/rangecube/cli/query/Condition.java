package io.rangecube.cli.query;

import io.rangecube.Comparison;
import io.rangecube.QueryBuilder;
import io.rangecube.ingest.load.option.ConditionText;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;

/** One {@code --where}. */
record Condition(Field field, String operator, String value, List<String> values) {

    private static final Map<String, Comparison> COMPARISONS =
            Map.of("<", Comparison.LESS, "<=", Comparison.AT_MOST, ">=", Comparison.AT_LEAST, ">", Comparison.GREATER);

    static Condition parse(String text, Function<String, Field> fields) {
        ConditionText parts = ConditionText.parse(text)
                .filter(parsed -> !parsed.operator().endsWith("~"))
                .orElseThrow(() -> new IllegalArgumentException(
                        "--where takes DIM=A,B, DIM!=A, DIM=10..20 or DIM<10, not '" + text + "'"));
        return new Condition(
                fields.apply(ConditionText.unquoted(parts.name())), parts.operator(), parts.value(), parts.values());
    }

    static BigDecimal number(String what, String text) {
        try {
            return new BigDecimal(text.strip());
        } catch (NumberFormatException e) {
            throw new IllegalArgumentException(what + " takes numbers, and '" + text + "' is none", e);
        }
    }

    void addTo(QueryBuilder query, Function<String, List<String>> known, Consumer<String> warnings) {
        Comparison comparison = COMPARISONS.get(operator);
        if (field.kind() == Field.Kind.TIME) {
            throw new IllegalArgumentException("select time with --from and --to, not with --where");
        } else if (field.kind() == Field.Kind.NAMES && comparison != null) {
            throw new IllegalArgumentException(field.name() + " is a category, which has no order: use = or !=");
        } else if (field.kind() == Field.Kind.NAMES) {
            list(query, members(new KnownMembers(known.apply(field.name())), warnings));
        } else if (comparison != null) {
            query.where(field.name(), comparison, number(field.name(), value));
        } else if (operator.equals("=") && value.contains("..")) {
            between(query);
        } else {
            list(
                    query,
                    values.stream()
                            .map(text -> number(field.name(), text).toString())
                            .toList());
        }
    }

    void warnOfUnknown(Function<String, List<String>> known, Consumer<String> warnings) {
        if (field.kind() == Field.Kind.NAMES) {
            List<String> _ = members(new KnownMembers(known.apply(field.name())), warnings);
        }
    }

    private void between(QueryBuilder query) {
        String[] ends = value.split("\\.\\.", 2);
        if (!ends[0].isBlank()
                && !ends[1].isBlank()
                && number(field.name(), ends[0]).compareTo(number(field.name(), ends[1])) > 0) {
            throw new IllegalArgumentException(
                    field.name() + "=" + value + " runs backwards: give the lower end first");
        }
        if (!ends[0].isBlank()) {
            query.where(field.name(), Comparison.AT_LEAST, number(field.name(), ends[0]));
        }
        if (!ends[1].isBlank()) {
            query.where(field.name(), Comparison.AT_MOST, number(field.name(), ends[1]));
        }
    }

    private void list(QueryBuilder query, List<String> listed) {
        if (operator.equals("=")) {
            query.where(field.name(), listed.toArray(String[]::new));
        } else {
            query.whereNot(field.name(), listed.toArray(String[]::new));
        }
    }

    /** A value that is itself a member is one member, commas and all. */
    private List<String> members(KnownMembers known, Consumer<String> warnings) {
        List<String> members = known.has(value) ? List.of(value) : values;
        for (String member : members) {
            if (!known.has(member)) {
                warnings.accept("unknown " + field.name() + " '" + member + "'" + known.suggestion(member));
            }
        }
        return members;
    }
}
