package io.rangecube.index.query;

import io.rangecube.Comparison;
import io.rangecube.Input;
import io.rangecube.index.cuboid.EventFilter;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** The conditions of a query on the inputs of single events. */
final class InputConditions {
    private static final int MOST_DIGITS = 20;
    private static final BigDecimal LEAST = BigDecimal.valueOf(EventFilter.LEAST);
    private static final BigDecimal MOST = BigDecimal.valueOf(Long.MAX_VALUE);

    private final List<Input> inputs;
    /** By input that has a condition, the {@link Intervals} of its unscaled values. */
    private final Map<Integer, long[]> intervals = new HashMap<>();

    InputConditions(List<Input> inputs) {
        this.inputs = inputs;
    }

    boolean isEmpty() {
        return intervals.isEmpty();
    }

    void list(int input, List<BigDecimal> numbers, boolean keep) {
        long[] listed = new long[0];
        for (BigDecimal number : numbers) {
            listed = Intervals.union(listed, Intervals.between(edge(input, number, false), edge(input, number, true)));
        }
        filter(input, listed, keep);
    }

    void compare(int input, Comparison comparison, BigDecimal number) {
        long edge = edge(input, number, comparison == Comparison.AT_MOST || comparison == Comparison.GREATER);
        filter(
                input,
                Intervals.between(edge, Long.MAX_VALUE),
                comparison == Comparison.AT_LEAST || comparison == Comparison.GREATER);
    }

    private void filter(int input, long[] edges, boolean keep) {
        intervals.put(
                input,
                Intervals.filter(
                        intervals.getOrDefault(input, Intervals.between(EventFilter.LEAST, Long.MAX_VALUE)),
                        edges,
                        keep));
    }

    /** The least value that is at least a number, or above it. */
    private long edge(int input, BigDecimal number, boolean above) {
        // Any exponent can be written, and one that is far out would take long to round.
        long digits =
                (long) number.precision() - number.scale() + inputs.get(input).decimals();
        BigDecimal unscaled = Math.abs(digits) > MOST_DIGITS
                ? BigDecimal.valueOf(number.signum(), -Long.signum(digits) * MOST_DIGITS)
                : number.movePointRight(inputs.get(input).decimals());
        BigDecimal edge = above
                ? unscaled.setScale(0, RoundingMode.FLOOR).add(BigDecimal.ONE)
                : unscaled.setScale(0, RoundingMode.CEILING);
        // The two largest values count as one, since no edge lies above both.
        return !above && edge.compareTo(MOST) == 0
                ? Long.MAX_VALUE - 1
                : edge.max(LEAST).min(MOST).longValueExact();
    }

    EventFilter newFilter() {
        EventFilter filter = new EventFilter(inputs.size());
        intervals.forEach((input, edges) -> {
            filter.window(input, edges.length == 0 ? 0 : edges[0], edges.length == 0 ? 0 : edges[edges.length - 1]);
            filter.intervals[input] = edges.length > 2 ? edges : null;
        });
        return filter;
    }
}
