package io.rangecube.index.schema;

/** A measure whose exact value has no end, and is rounded once, half to even. Its double is that of the exact value. */
public sealed interface RoundedReadout extends Readout
        permits AverageReadout, SpreadReadout, ComputedReadout, TimeWeightedReadout {
    /** The decimals of such a measure of values with a scale. */
    static int decimalsFor(int scale) {
        return Math.max(8, scale + 4);
    }

    /** The double decides unless it is too near a tie or too large, so this seldom allocates. */
    @Override
    default long asLong(long[] cell) {
        double unscaled = asDouble(cell) * Decimals.unit(decimals());
        double nearest = Math.rint(unscaled);
        return 0.5 - Math.abs(unscaled - nearest) > Math.abs(unscaled) * 4e-15
                ? (long) nearest
                : asDecimal(cell).unscaledValue().longValueExact();
    }

    @Override
    default int compare(long[] a, long[] b) {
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
