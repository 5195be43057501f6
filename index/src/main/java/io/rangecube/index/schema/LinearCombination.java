package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * One formula's unscaled value as a weighted sum of those of others, divided by a number.
 *
 * @param weights by formula of the basis
 */
record LinearCombination(List<BigDecimal> weights, BigDecimal divisor) {
    /** Some formulas added up, by product of inputs, and the weights that made the sum. The last weight is the target's. */
    private record Sum(Map<List<String>, BigDecimal> terms, List<BigDecimal> weights) {
        static Sum of(Formula formula, int index, int count) {
            Map<List<String>, BigDecimal> terms = new LinkedHashMap<>();
            formula.polynomial()
                    .terms()
                    .forEach((factors, coefficient) ->
                            terms.put(factors, coefficient.scaleByPowerOfTen(formula.scale())));
            return new Sum(
                    terms,
                    IntStream.range(0, count)
                            .mapToObj(i -> i == index ? BigDecimal.ONE : BigDecimal.ZERO)
                            .toList());
        }

        /** A step of Gaussian elimination that needs no division: the result lacks the other's first product. */
        Sum reducedBy(Sum other) {
            List<String> pivot = other.terms.keySet().iterator().next();
            BigDecimal mine = terms.get(pivot);
            if (mine == null) {
                return this;
            }
            BigDecimal theirs = Objects.requireNonNull(other.terms.get(pivot));
            Map<List<String>, BigDecimal> rest = new LinkedHashMap<>();
            terms.forEach((factors, coefficient) -> rest.put(factors, coefficient.multiply(theirs)));
            other.terms.forEach((factors, coefficient) ->
                    rest.merge(factors, coefficient.multiply(mine).negate(), BigDecimal::add));
            rest.values().removeIf(coefficient -> coefficient.signum() == 0);
            return new Sum(
                    rest,
                    IntStream.range(0, weights.size())
                            .mapToObj(i -> weights.get(i)
                                    .multiply(theirs)
                                    .subtract(other.weights.get(i).multiply(mine)))
                            .toList());
        }
    }

    /** How some formulas give another for every event that has their inputs, or null if they do not. */
    static @Nullable LinearCombination find(Formula target, List<Formula> basis) {
        List<Sum> independent = new ArrayList<>();
        for (int i = 0; i < basis.size(); i++) {
            Sum sum = reduce(Sum.of(basis.get(i), i, basis.size() + 1), independent);
            if (!sum.terms.isEmpty()) {
                independent.add(sum);
            }
        }
        Sum rest = reduce(Sum.of(target, basis.size(), basis.size() + 1), independent);
        return rest.terms.isEmpty()
                ? new LinearCombination(
                        rest.weights.subList(0, basis.size()),
                        rest.weights.getLast().negate())
                : null;
    }

    private static Sum reduce(Sum sum, List<Sum> others) {
        Sum rest = sum;
        for (Sum other : others) {
            rest = rest.reducedBy(other);
        }
        return rest;
    }

    /** 1 if the value rises with a formula of the basis, -1 if it falls, and otherwise 0. */
    int direction(int index) {
        return weights.get(index).signum() * divisor.signum();
    }

    /** The formula of the basis whose value it is as it stands, or -1. */
    int copied() {
        int[] used = IntStream.range(0, weights.size())
                .filter(i -> direction(i) != 0)
                .toArray();
        return used.length == 1 && weights.get(used[0]).compareTo(divisor) == 0 ? used[0] : -1;
    }

    /** The value, given those of the basis, or null if it is no whole number. */
    @Nullable
    BigInteger apply(IntFunction<BigInteger> values) {
        BigDecimal sum = BigDecimal.ZERO;
        for (int i = 0; i < weights.size(); i++) {
            sum = direction(i) == 0 ? sum : sum.add(weights.get(i).multiply(new BigDecimal(values.apply(i))));
        }
        BigDecimal whole = sum.divide(divisor, 0, RoundingMode.DOWN);
        return whole.multiply(divisor).compareTo(sum) == 0 ? whole.toBigInteger() : null;
    }
}
