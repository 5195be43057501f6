package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.List;
import java.util.stream.Stream;

/**
 * A sample's variance, standard deviation or correlation, from exact sums.
 *
 * @param both the moment of the two values; for one value, all three moments are the same
 */
record SpreadReadout(Definition.Function function, Comoment both, Comoment left, Comoment right)
        implements RoundedReadout {
    /** Takes the count, the sum and the sum of squares, and for a correlation the second value's two and the sum of products. */
    static SpreadReadout of(Definition.Function function, List<Term> terms) {
        Term count = terms.get(0);
        Comoment left = new Comoment(count, terms.get(1), terms.get(1), terms.get(2));
        return terms.size() == 3
                ? new SpreadReadout(function, left, left, left)
                : new SpreadReadout(
                        function,
                        new Comoment(count, terms.get(1), terms.get(3), terms.get(5)),
                        left,
                        new Comoment(count, terms.get(3), terms.get(3), terms.get(4)));
    }

    @Override
    public List<Term> terms() {
        return Stream.of(both, left, right)
                .flatMap(moment -> moment.terms().stream())
                .toList();
    }

    private boolean correlates() {
        return function == Definition.Function.CORR;
    }

    /** The decimals of the value that the unscaled totals give. */
    private int scale() {
        return correlates()
                ? 0
                : (function == Definition.Function.VAR ? 2 : 1)
                        * left.x().formula().scale();
    }

    @Override
    public int decimals() {
        return RoundedReadout.decimalsFor(scale());
    }

    @Override
    public boolean has(long[] cell) {
        return both.count().low(cell) > 1
                && (!correlates() || (left.approximate(cell) > 0 && right.approximate(cell) > 0));
    }

    @Override
    public double asDouble(long[] cell) {
        if (correlates()) {
            return Math.clamp(
                    both.approximate(cell) / Math.sqrt(left.approximate(cell) * right.approximate(cell)), -1, 1);
        }
        double count = (double) both.count().low(cell);
        double variance = both.approximate(cell) / (count * (count - 1));
        return Decimals.scaled(function == Definition.Function.VAR ? variance : Math.sqrt(variance), scale());
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        BigInteger moment = both.exact(cell);
        BigInteger count = both.count().exact(cell);
        BigInteger pairs = count.multiply(count.subtract(BigInteger.ONE));
        if (function == Definition.Function.VAR) {
            return new BigDecimal(moment, scale()).divide(new BigDecimal(pairs), decimals(), RoundingMode.HALF_EVEN);
        }
        BigDecimal root =
                correlates() ? root(moment.pow(2), left.exact(cell).multiply(right.exact(cell))) : root(moment, pairs);
        return moment.signum() < 0 ? root.negate() : root;
    }

    /** The square root of a fraction, rounded correctly: twice the root is odd from a half on, and exact at a tie. */
    private BigDecimal root(BigInteger numerator, BigInteger denominator) {
        BigInteger scaled = numerator
                .multiply(BigInteger.TEN.pow(2 * (decimals() - scale())))
                .shiftLeft(2);
        BigInteger twice = scaled.divide(denominator).sqrt();
        boolean up = twice.testBit(0)
                && (twice.testBit(1) || !twice.pow(2).multiply(denominator).equals(scaled));
        return new BigDecimal(twice.shiftRight(1).add(up ? BigInteger.ONE : BigInteger.ZERO), decimals());
    }
}
