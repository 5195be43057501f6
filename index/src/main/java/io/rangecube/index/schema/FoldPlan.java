package io.rangecube.index.schema;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Says for each lane how to get it from a range of events. One pass over a pair of inputs, x and y, gives their sums,
 * the sum of their products, and the extremes of x. Lanes share pairs where they can. Immutable.
 */
public final class FoldPlan {
    /** The inputs are the columns of an event's row from this one on. */
    public static final int FIRST_INPUT = 3;

    /** What a lane is a multiple of. {@code EACH} stands for any formula, which is evaluated for each event. */
    public enum Source {
        COUNT,
        X,
        Y,
        XY,
        EACH
    }

    /** How to get one lane, given the number of its pair and the pair's columns. */
    public record Step(Source source, long coefficient, int pair, int x, int y) {}

    private record Pair(int x, int y) {}

    private static final Step EACH = new Step(Source.EACH, 0, 0, 0, 0);

    /** By sum lane. */
    public final Step[] sums;

    public final Term[] terms;

    /** By selector. */
    public final Step[] selections;

    public final Selector[] selectors;

    public final TimeWeightedReadout[] timeWeighted;

    private final List<Pair> pairs = new ArrayList<>();

    FoldPlan(MeasureLanes measures) {
        selectors = measures.selectors().toArray(Selector[]::new);
        timeWeighted = measures.readouts(TimeWeightedReadout.class).toArray(TimeWeightedReadout[]::new);
        terms = new Term[measures.lanes().sums()];
        for (Term term : measures.terms()) {
            Arrays.fill(terms, term.lane(), term.lane() + term.laneCount(), term);
            Formula.Product product = productOf(term);
            if (product != null && product.right() >= 0 && pairWith(product.left(), product.right()) < 0) {
                boolean selected = Arrays.stream(selectors).anyMatch(selector -> inputOf(selector) == product.right());
                pairs.add(
                        selected
                                ? new Pair(product.right(), product.left())
                                : new Pair(product.left(), product.right()));
            }
        }
        selections = Arrays.stream(selectors).map(this::stepOf).toArray(Step[]::new);
        sums = Arrays.stream(terms).map(this::stepOf).toArray(Step[]::new);
    }

    private static Formula.@Nullable Product productOf(Term term) {
        return term.kind() == Term.Kind.SUM && !term.wide() ? term.formula().asProduct() : null;
    }

    /** The input that a selector takes as it stands, or -1. */
    private static int inputOf(Selector selector) {
        Formula.Product product = selector.formula().asProduct();
        return product != null && selector.formula().isPlainInput() ? product.left() : -1;
    }

    /** The first pair that has two inputs, or -1. */
    private int pairWith(int one, int other) {
        return IntStream.range(0, pairs.size())
                .filter(i -> (pairs.get(i).x == one || pairs.get(i).y == one)
                        && (pairs.get(i).x == other || pairs.get(i).y == other))
                .filter(i -> one != other || pairs.get(i).x == pairs.get(i).y)
                .findFirst()
                .orElse(-1);
    }

    /** The first pair whose x is an input, or whose y is if that will do. Adds one if need be. */
    private int pairOf(int input, boolean yWillDo) {
        for (int i = 0; i < pairs.size(); i++) {
            if (pairs.get(i).x == input || (yWillDo && pairs.get(i).y == input)) {
                return i;
            }
        }
        pairs.add(new Pair(input, input));
        return pairs.size() - 1;
    }

    private Step stepOf(Selector selector) {
        int input = inputOf(selector);
        return input < 0 ? EACH : step(Source.X, 1, pairOf(input, false));
    }

    private Step stepOf(Term term) {
        if (!term.kind().isFolded()) {
            return new Step(Source.COUNT, 0, 0, 0, 0);
        }
        Formula.Product product = productOf(term);
        if (product == null) {
            return EACH;
        }
        if (product.left() < 0) {
            return new Step(Source.COUNT, product.coefficient(), 0, 0, 0);
        }
        int pair = product.right() < 0 ? pairOf(product.left(), true) : pairWith(product.left(), product.right());
        Source alone = pairs.get(pair).x == product.left() ? Source.X : Source.Y;
        return step(product.rightIsFactor() ? Source.XY : alone, product.coefficient(), pair);
    }

    private Step step(Source source, long coefficient, int pair) {
        return new Step(source, coefficient, pair, FIRST_INPUT + pairs.get(pair).x, FIRST_INPUT + pairs.get(pair).y);
    }
}
