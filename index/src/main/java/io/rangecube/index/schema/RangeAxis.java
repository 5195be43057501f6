package io.rangecube.index.schema;

import io.rangecube.Dimension;
import java.math.BigDecimal;
import java.math.RoundingMode;

/** Maps the numbers of a range dimension to coordinates, which count its steps from 0. Immutable. */
public final class RangeAxis {
    private final Dimension.Range range;
    private final int scale;
    private final long min;
    private final long step;
    private final long extent;

    public RangeAxis(Dimension.Range range) {
        this.range = range;
        scale = range.step().scale();
        min = range.min().unscaledValue().longValueExact();
        step = range.step().unscaledValue().longValueExact();
        extent = range.steps();
    }

    public Dimension.Range range() {
        return range;
    }

    public long extent() {
        return extent;
    }

    /** The lower edge of a step. */
    public BigDecimal edge(long coordinate) {
        return range.min().add(range.step().multiply(BigDecimal.valueOf(coordinate)));
    }

    /** The step that holds a number: -1 for any number below the range, and the extent for any above. */
    public long floor(long unscaled, int decimals) {
        long limit = 2 * Decimals.powerOfTen(Decimals.MAX);
        long number;
        if (decimals == scale) {
            number = unscaled;
        } else if (decimals > scale) {
            number = Math.floorDiv(unscaled, Decimals.powerOfTen(decimals) / Decimals.powerOfTen(scale));
        } else {
            long factor = Decimals.powerOfTen(scale) / Decimals.powerOfTen(decimals);
            number = Math.clamp(unscaled, -limit / factor, limit / factor) * factor;
        }
        long offset = Math.clamp(number, -limit, limit) - min;
        return offset < 0 ? -1 : Math.min(step == 1 ? offset : offset / step, extent);
    }

    /** As {@link #floor} for a query's bound, which inside the range must be the edge of a step. */
    public long bound(long unscaled, int decimals) {
        long coordinate = floor(unscaled, decimals);
        if (!isEdge(unscaled, decimals, coordinate) && coordinate >= 0 && coordinate < extent) {
            throw insideStep(BigDecimal.valueOf(unscaled, decimals), coordinate);
        }
        return coordinate;
    }

    /** Whether a number is the lower edge of the step that holds it. */
    public boolean isEdge(long unscaled, int decimals, long coordinate) {
        return decimals >= scale
                ? unscaled % Decimals.powerOfTen(decimals - scale) == 0
                        && unscaled / Decimals.powerOfTen(decimals - scale) == min + coordinate * step
                : unscaled * Decimals.powerOfTen(scale - decimals) == min + coordinate * step;
    }

    /** As {@link #bound(long, int)}, for a number of any size. */
    public long bound(BigDecimal number) {
        if (number.compareTo(range.min()) < 0) {
            return -1;
        }
        if (number.compareTo(edge(extent)) >= 0) {
            return extent;
        }
        BigDecimal stripped = number.stripTrailingZeros();
        BigDecimal near = stripped.scale() - stripped.precision() > Decimals.MAX
                ? BigDecimal.valueOf(number.signum(), Decimals.MAX + 1)
                : stripped;
        long coordinate = near.subtract(range.min())
                .divide(range.step(), 0, RoundingMode.FLOOR)
                .longValueExact();
        if (edge(coordinate).compareTo(number) != 0) {
            throw insideStep(number, coordinate);
        }
        return coordinate;
    }

    private IllegalArgumentException insideStep(BigDecimal number, long coordinate) {
        return new IllegalArgumentException(number + " lies inside a step of " + range.name() + "; the nearest are "
                + edge(coordinate).toPlainString() + " and "
                + edge(coordinate + 1).toPlainString());
    }
}
