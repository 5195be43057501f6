package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;

/** A plain or weighted average: the quotient of two exact totals, rounded once. */
public record AverageReadout(Term total, Term weight) implements Readout {
    private static final int MIN_DECIMALS = 8;
    private static final int EXTRA_DECIMALS = 4;

    @Override
    public List<Term> terms() {
        return List.of(total, weight);
    }

    /** The decimals of the quotient of the unscaled totals. */
    private int valueScale() {
        return total.formula().scale() - weight.formula().scale();
    }

    @Override
    public int decimals() {
        return Math.max(MIN_DECIMALS, valueScale() + EXTRA_DECIMALS);
    }

    @Override
    public boolean has(long[] cell) {
        return weight.low(cell) != 0 || weight.high(cell) != 0;
    }

    @Override
    public long asLong(long[] cell) {
        if (!total.fitsLong(cell) || !weight.fitsLong(cell) || Math.abs(weight.low(cell)) > Long.MAX_VALUE / 10) {
            return asDecimal(cell).unscaledValue().longValueExact();
        }
        long dividend = Math.abs(total.low(cell));
        long divisor = Math.abs(weight.low(cell));
        long quotient = dividend / divisor;
        long remainder = dividend % divisor;
        for (int digit = valueScale(); digit < decimals(); digit++) {
            quotient = Math.addExact(Math.multiplyExact(quotient, 10), remainder * 10 / divisor);
            remainder = remainder * 10 % divisor;
        }
        if (2 * remainder + (quotient & 1) > divisor) {
            quotient = Math.incrementExact(quotient);
        }
        return (total.low(cell) < 0) == (weight.low(cell) < 0) ? quotient : -quotient;
    }

    @Override
    public double asDouble(long[] cell) {
        double quotient = total.approximate(cell) / weight.approximate(cell);
        int scale = valueScale();
        return scale >= 0 ? quotient / Decimals.unit(scale) : quotient * Decimals.unit(-scale);
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        return new BigDecimal(total.exact(cell), valueScale())
                .divide(new BigDecimal(weight.exact(cell)), decimals(), RoundingMode.HALF_EVEN);
    }

    @Override
    public int compare(long[] a, long[] b) {
        double unit = Decimals.unit(decimals());
        double x = asDouble(a) * unit;
        double y = asDouble(b) * unit;
        double size = Math.max(Math.abs(x), Math.abs(y));
        if (Math.abs(x - y) > 2 + size * 1e-12) {
            return Double.compare(x, y);
        }
        return size < 1e18 ? Long.compare(asLong(a), asLong(b)) : asDecimal(a).compareTo(asDecimal(b));
    }
}
