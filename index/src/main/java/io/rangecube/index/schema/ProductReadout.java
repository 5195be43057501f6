package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.List;

/**
 * A product (§1). Division is no inverse where a factor is zero, so cells count the zeros and the negative factors,
 * and add up the logarithms of the rest in fixed point. Only the logarithms are rounded: the sums are exact, so the
 * error depends on the factors in the range and on nothing outside it.
 */
public record ProductReadout(Term factors, Term zeros, Term negatives, Term logs) implements Readout {
    private static final int DECIMALS = 12;
    private static final MathContext DIGITS = new MathContext(15);
    private static final BigDecimal LN_10 = new BigDecimal("2.302585092994045684017991454684364207601");
    private static final BigDecimal LOG_UNIT = new BigDecimal(BigInteger.ONE.shiftLeft(Term.LOG_BITS));
    private static final int MAX_EXPONENT = 1_000_000;

    @Override
    public List<Term> terms() {
        return List.of(factors, zeros, negatives, logs);
    }

    @Override
    public int decimals() {
        return DECIMALS;
    }

    @Override
    public boolean has(long[] cell) {
        return factors.low(cell) != 0;
    }

    private int signum(long[] cell) {
        if (zeros.low(cell) != 0) {
            return 0;
        }
        return (negatives.low(cell) & 1) == 0 ? 1 : -1;
    }

    @Override
    public long asLong(long[] cell) {
        return asDecimal(cell)
                .setScale(DECIMALS, RoundingMode.HALF_EVEN)
                .unscaledValue()
                .longValueExact();
    }

    @Override
    public double asDouble(long[] cell) {
        int signum = signum(cell);
        return signum == 0 ? 0 : signum * Math.exp(Math.scalb(logs.approximate(cell), -Term.LOG_BITS));
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        if (signum(cell) == 0) {
            return BigDecimal.ZERO;
        }
        BigDecimal[] split = new BigDecimal(logs.exact(cell)).divide(LOG_UNIT).divideAndRemainder(LN_10);
        if (Math.abs(split[0].doubleValue()) > MAX_EXPONENT) {
            throw new ArithmeticException("the product is about 10^" + split[0].toBigInteger() + ", and the limit is "
                    + MAX_EXPONENT + " digits");
        }
        return new BigDecimal(signum(cell) * StrictMath.exp(split[1].doubleValue()), DIGITS)
                .scaleByPowerOfTen(split[0].intValue())
                .stripTrailingZeros();
    }

    @Override
    public int compare(long[] a, long[] b) {
        int signum = signum(a);
        if (signum != signum(b) || signum == 0) {
            return Integer.compare(signum, signum(b));
        }
        double x = logs.approximate(a);
        double y = logs.approximate(b);
        boolean apart = Math.abs(x - y) > 0x1p16 + Math.abs(x) * 1e-12;
        return apart ? signum * Double.compare(x, y) : asDecimal(a).compareTo(asDecimal(b));
    }
}
