package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.util.List;

/** A count, a sum or an xor. */
public record TotalReadout(Term term) implements Readout {
    @Override
    public List<Term> terms() {
        return List.of(term);
    }

    @Override
    public int decimals() {
        return term.formula().scale();
    }

    @Override
    public boolean has(long[] cell) {
        return true;
    }

    @Override
    public long asLong(long[] cell) {
        if (!term.fitsLong(cell)) {
            throw new ArithmeticException(asDecimal(cell).toPlainString() + " does not fit in a long; use asDecimal");
        }
        return term.low(cell);
    }

    @Override
    public double asDouble(long[] cell) {
        return term.approximate(cell) / Decimals.unit(decimals());
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        return new BigDecimal(term.exact(cell), decimals());
    }

    @Override
    public int compare(long[] a, long[] b) {
        int byHigh = Long.compare(term.high(a), term.high(b));
        return byHigh != 0 ? byHigh : Long.compareUnsigned(term.low(a), term.low(b));
    }
}
