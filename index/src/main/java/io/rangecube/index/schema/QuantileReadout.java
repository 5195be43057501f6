package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.util.List;

/**
 * A median or a quantile. It lies on the line between two values, so it is exact with their decimals and those of its fraction.
 *
 * @param of the values
 */
public record QuantileReadout(Formula of, BigDecimal fraction, TotalReadout value, Term count) implements Readout {
    @Override
    public List<Term> terms() {
        return List.of(value.term(), count);
    }

    @Override
    public int decimals() {
        return value.decimals();
    }

    @Override
    public boolean has(long[] cell) {
        return count.low(cell) > 0;
    }

    @Override
    public long asLong(long[] cell) {
        return value.asLong(cell);
    }

    @Override
    public double asDouble(long[] cell) {
        return value.asDouble(cell);
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        return value.asDecimal(cell);
    }

    @Override
    public int compare(long[] a, long[] b) {
        return value.compare(a, b);
    }
}
