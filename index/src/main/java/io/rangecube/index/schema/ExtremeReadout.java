package io.rangecube.index.schema;

import io.rangecube.index.cell.Lanes;
import java.math.BigDecimal;
import java.util.List;

/** A min, max, first or last. */
public record ExtremeReadout(Selector selector) implements Readout {
    @Override
    public List<Term> terms() {
        return List.of();
    }

    @Override
    public List<Selector> selectors() {
        return List.of(selector);
    }

    @Override
    public int decimals() {
        return selector.formula().scale();
    }

    @Override
    public boolean has(long[] cell) {
        return cell[selector.lane()] != Lanes.NONE;
    }

    @Override
    public long asLong(long[] cell) {
        return selector.value(cell);
    }

    @Override
    public double asDouble(long[] cell) {
        return (double) asLong(cell) / Decimals.unit(decimals());
    }

    @Override
    public BigDecimal asDecimal(long[] cell) {
        return BigDecimal.valueOf(asLong(cell), decimals());
    }

    @Override
    public int compare(long[] a, long[] b) {
        return Long.compare(asLong(a), asLong(b));
    }
}
