package io.rangecube.cli.query;

import io.rangecube.Comparison;
import io.rangecube.QueryBuilder;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** One {@code --where}. */
record Condition(Field field, String operator, String value) {
    private static final Pattern SYNTAX = Pattern.compile("\\s*(<[^<>]+>|.+?)\\s*(!=|<=|>=|=|<|>)(.*)", Pattern.DOTALL);
    private static final Pattern QUOTED = Pattern.compile("(?s)^\"(.*)\"$");
    private static final Map<String, Comparison> COMPARISONS =
            Map.of("<", Comparison.LESS, "<=", Comparison.AT_MOST, ">=", Comparison.AT_LEAST, ">", Comparison.GREATER);

    static Condition parse(String text, Function<String, Field> fields) {
        Matcher parts = SYNTAX.matcher(text);
        if (!parts.matches()) {
            throw new IllegalArgumentException(
                    "--where takes DIM=A,B, DIM!=A, DIM=10..20 or DIM<10, not '" + text + "'");
        }
        return new Condition(
                fields.apply(parts.group(1)), parts.group(2), parts.group(3).strip());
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
                    values().stream()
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

    private void list(QueryBuilder query, List<String> values) {
        if (operator.equals("=")) {
            query.where(field.name(), values.toArray(String[]::new));
        } else {
            query.whereNot(field.name(), values.toArray(String[]::new));
        }
    }

    private List<String> values() {
        List<String> values = new ArrayList<>();
        long quotesLeft = value.chars().filter(c -> c == '"').count();
        for (int start = 0, at = 0; at <= value.length(); at++) {
            if (at == value.length() || (value.charAt(at) == ',' && quotesLeft % 2 == 0)) {
                values.add(QUOTED.matcher(value.substring(start, at).strip()).replaceFirst("$1"));
                start = at + 1;
            } else if (value.charAt(at) == '"') {
                quotesLeft--;
            }
        }
        return values;
    }

    /** A value that is itself a member is one member, commas and all. */
    private List<String> members(KnownMembers known, Consumer<String> warnings) {
        List<String> members = known.has(value) ? List.of(value) : values();
        for (String member : members) {
            if (!known.has(member)) {
                warnings.accept("unknown " + field.name() + " '" + member + "'" + known.suggestion(member));
            }
        }
        return members;
    }
}
