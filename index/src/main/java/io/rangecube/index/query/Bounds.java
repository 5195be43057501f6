package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.ExtremeReadout;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TotalReadout;
import io.rangecube.index.state.State;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.Optional;

/**
 * The instant bounds of §11: a range's value lies between that of the whole blocks inside it and that of the blocks
 * that cover it. The paper assumes that no value is negative, so a sum's bounds widen by all the negative values that
 * the cube has seen. Other measures have bounds only where both sets of blocks hold the same rows. Not thread-safe.
 */
final class Bounds {
    private final State state;
    private final List<Term> terms;
    private final Accumulator inner;
    private final Accumulator outer;
    private final double[] negativeMagnitudes;

    Bounds(List<Readout> readouts, State state) {
        this.state = state;
        MeasureLanes measures = state.schema().measures();
        terms = measures.terms();
        inner = measures.accumulatorOf(readouts, true);
        outer = measures.accumulatorOf(readouts, true);
        negativeMagnitudes = new double[terms.size()];
    }

    void find(Selection selection) {
        inner.clear();
        outer.clear();
        CuboidReader cuboid = state.planner().choose(selection, 0, inner);
        cuboid.bound(selection, inner, outer);
        for (int t = 0; t < negativeMagnitudes.length; t++) {
            negativeMagnitudes[t] = state.root().negativeMagnitude(t);
        }
    }

    long reads() {
        return inner.reads + outer.reads;
    }

    /** The upper bound for a side of 1, and the lower for -1. */
    Optional<BigDecimal> bound(Readout readout, int side) {
        if (inner.values[Lanes.ROWS] == outer.values[Lanes.ROWS]) {
            return value(readout, inner);
        }
        if (readout instanceof ExtremeReadout(Selector selector) && !selector.timed()) {
            return value(readout, selector.sign() == side ? outer : inner);
        }
        if (readout instanceof TotalReadout(Term term) && term.kind() == Term.Kind.SUM) {
            BigDecimal slack =
                    new BigDecimal(side * negativeMagnitudes[terms.indexOf(term)]).setScale(0, RoundingMode.UP);
            return value(readout, side > 0 ? outer : inner).map(slack.movePointLeft(readout.decimals())::add);
        }
        return Optional.empty();
    }

    private static Optional<BigDecimal> value(Readout readout, Accumulator blocks) {
        return readout.has(blocks.values) ? Optional.of(readout.asDecimal(blocks.values)) : Optional.empty();
    }
}
