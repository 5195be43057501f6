package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.state.State;
import java.math.BigDecimal;

/** A group for each run of so many steps of a range. */
final class RangeLevel extends OrderedLevel {
    private final RangeAxis axis;
    private final long steps;

    /** The steps by which the first group starts before the range, so that groups start at round numbers. */
    private final long lead;

    private long start;

    RangeLevel(int dimension, long steps, boolean fill, Selection selection, State state) {
        super(dimension, fill, selection, state);
        this.steps = steps;
        axis = state.schema().range(dimension);
        BigDecimal[] fromZero =
                axis.range().min().divideAndRemainder(axis.range().step());
        lead = fromZero[1].signum() == 0 ? Math.floorMod(fromZero[0].longValueExact(), steps) : 0;
    }

    @Override
    public long length() {
        return steps;
    }

    @Override
    long enter(long coordinate) {
        start = coordinate - (coordinate + lead) % steps;
        return start + steps;
    }

    /** The whole group, since a rolling span may have rows in the steps that were skipped as empty. */
    @Override
    long selectFrom(long coordinate) {
        return start;
    }

    BigDecimal edge() {
        return axis.edge(start);
    }
}
