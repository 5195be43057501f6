package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * An expression multiplied out, so that two spellings of one formula are equal and share their lanes.
 *
 * @param terms the non-zero coefficient of each sorted product of input keys
 * @param inputs the keys of all inputs that it mentions: if one is missing, so is its value
 */
record Polynomial(Map<List<String>, BigDecimal> terms, Set<String> inputs) {
    private static final int MAX_TERMS = 256;
    private static final int MAX_DEGREE = 8;
    private static final int MAX_DIGITS = 38;
    private static final Comparator<List<String>> ORDER = Comparator.comparing(factors -> String.join("\0", factors));

    static final Polynomial ONE = constant(BigDecimal.ONE);

    static Polynomial constant(BigDecimal number) {
        Map<List<String>, BigDecimal> terms = new TreeMap<>(ORDER);
        addTerm(terms, List.of(), number);
        return new Polynomial(terms, Set.of());
    }

    static Polynomial input(String key) {
        return new Polynomial(Map.of(List.of(key), BigDecimal.ONE), Set.of(key));
    }

    Polynomial plus(Polynomial other) {
        Map<List<String>, BigDecimal> sum = new TreeMap<>(ORDER);
        sum.putAll(terms);
        other.terms.forEach((factors, coefficient) -> addTerm(sum, factors, coefficient));
        return new Polynomial(sum, inputsWith(other));
    }

    Polynomial times(Polynomial other) {
        Map<List<String>, BigDecimal> product = new TreeMap<>(ORDER);
        terms.forEach((left, a) -> other.terms.forEach((right, b) -> addTerm(
                product, Stream.concat(left.stream(), right.stream()).sorted().toList(), a.multiply(b))));
        return new Polynomial(product, inputsWith(other));
    }

    Polynomial negated() {
        return times(constant(BigDecimal.ONE.negate()));
    }

    /** The same value, but missing whenever {@code other} is too. */
    Polynomial onlyWith(Polynomial other) {
        return new Polynomial(terms, inputsWith(other));
    }

    /** As it could be written in a definition. */
    @Override
    public String toString() {
        StringBuilder text = new StringBuilder();
        terms.forEach((factors, coefficient) -> {
            List<String> parts = new ArrayList<>(factors);
            if (parts.isEmpty() || coefficient.abs().compareTo(BigDecimal.ONE) != 0) {
                parts.addFirst(coefficient.abs().toPlainString());
            }
            text.append(coefficient.signum() < 0 ? "-" : text.isEmpty() ? "" : "+")
                    .append(String.join("*", parts));
        });
        return text.isEmpty() ? "0" : text.toString();
    }

    private Set<String> inputsWith(Polynomial other) {
        return Stream.concat(inputs.stream(), other.inputs.stream()).collect(Collectors.toUnmodifiableSet());
    }

    private static void addTerm(Map<List<String>, BigDecimal> terms, List<String> factors, BigDecimal coefficient) {
        BigDecimal sum =
                terms.getOrDefault(factors, BigDecimal.ZERO).add(coefficient).stripTrailingZeros();
        if (sum.signum() == 0) {
            terms.remove(factors);
        } else {
            terms.put(factors, sum);
        }
        if (terms.size() > MAX_TERMS || factors.size() > MAX_DEGREE) {
            throw new IllegalArgumentException(
                    "multiplied out, an expression may have " + MAX_TERMS + " terms of " + MAX_DEGREE + " inputs each");
        }
        if (sum.precision() > MAX_DIGITS || Math.abs(sum.scale()) > MAX_DIGITS) {
            throw new IllegalArgumentException("a constant may have " + MAX_DIGITS + " digits: " + sum);
        }
    }
}
