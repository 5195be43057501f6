package io.rangecube.index.schema;

import java.math.BigDecimal;
import java.util.List;

/** Gets one measure from the lanes of a cell or an accumulator. The values may be asked for only if it {@link #has} one. */
public sealed interface Readout permits TotalReadout, RoundedReadout, ProductReadout, ExtremeReadout, QuantileReadout {
    /** The totals that it reads. */
    List<Term> terms();

    /** The extremes that it reads. */
    default List<Selector> selectors() {
        return List.of();
    }

    int decimals();

    boolean has(long[] cell);

    long asLong(long[] cell);

    double asDouble(long[] cell);

    BigDecimal asDecimal(long[] cell);

    /** Orders two cells as {@link #asDecimal} would, allocating only for near ties of wide values. */
    int compare(long[] a, long[] b);
}
