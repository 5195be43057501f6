package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.util.List;

/**
 * A time-weighted average: the area under a value, over the time for which it had one. The value is that of a last.
 *
 * @param first with the last, lets the areas of two runs of events be joined
 */
public record TimeWeightedReadout(AverageReadout quotient, Selector first, Selector last) implements RoundedReadout {
    public Term area() {
        return quotient.total();
    }

    public Term duration() {
        return quotient.weight();
    }

    @Override
    public List<Term> terms() {
        return quotient.terms();
    }

    @Override
    public int decimals() {
        return quotient.decimals();
    }

    @Override
    public boolean has(long[] cell) {
        return quotient.has(cell);
    }

    @Override
    public double asDouble(long[] cell) {
        return quotient.asDouble(cell);
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        return quotient.asDecimal(cell);
    }
}
