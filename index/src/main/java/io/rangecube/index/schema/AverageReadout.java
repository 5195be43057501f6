package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;

/** A plain or weighted average: the quotient of two exact totals, rounded once. */
public record AverageReadout(Term total, Term weight) implements RoundedReadout {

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
        return RoundedReadout.decimalsFor(valueScale());
    }

    @Override
    public boolean has(long[] cell) {
        return weight.low(cell) != 0 || weight.high(cell) != 0;
    }

    @Override
    public long asLong(long[] cell) {
        if (!total.fitsLong(cell) || !weight.fitsLong(cell) || Math.abs(weight.low(cell)) > Decimals.MAX_DIVISOR) {
            return asDecimal(cell).unscaledValue().longValueExact();
        }
        return Decimals.quotient(total.low(cell), weight.low(cell), decimals() - valueScale());
    }

    @Override
    public double asDouble(long[] cell) {
        return Decimals.scaled(total.approximate(cell) / weight.approximate(cell), valueScale());
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        return new BigDecimal(total.exact(cell), valueScale())
                .divide(new BigDecimal(weight.exact(cell)), decimals(), RoundingMode.HALF_EVEN);
    }
}
