package io.rangecube.ingest.merge;

import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;

/** Puts one cube's cells in another's terms: its member numbers, ranges, decimals and arrival numbers. */
final class CellConversion {
    private final CompiledSchema from;
    private final CompiledSchema to;
    private final long firstArrival;

    /** By dimension: a category's new member numbers, and what a range's coordinates grow by. */
    private final int[][] members;

    private final long[] shifts;

    /** What unscaled values are multiplied by. */
    private final BigInteger[] termFactors;

    private final BigInteger[] selectorFactors;
    private final long[] point;
    private final long[] cell;

    CellConversion(State input, CompiledSchema to, Dictionaries dictionaries, long firstArrival) {
        this.to = to;
        this.firstArrival = firstArrival;
        from = input.schema();
        point = new long[to.dimensionCount()];
        cell = new long[to.lanes().count()];
        members = new int[point.length][];
        shifts = new long[point.length];
        for (int d = 0; d < point.length; d++) {
            Members names = input.members(d);
            Members merged = dictionaries.of(d);
            members[d] = new int[input.root().nameCount(d)];
            Arrays.setAll(members[d], id -> merged.add(names.name(id)));
            shifts[d] = to.isRange(d) ? shift(from.range(d), to.range(d)) : 0;
        }
        List<Term> terms = from.measures().terms();
        termFactors = new BigInteger[terms.size()];
        Arrays.setAll(
                termFactors, t -> factor(terms.get(t), to.measures().terms().get(t)));
        List<Selector> selectors = from.measures().selectors();
        selectorFactors = new BigInteger[selectors.size()];
        Arrays.setAll(selectorFactors, s -> {
            Selector merged = to.measures().selectors().get(s);
            return factor(selectors.get(s).formula(), merged.formula(), merged.measure());
        });
    }

    private static long shift(RangeAxis from, RangeAxis to) {
        return from.edge(0)
                .subtract(to.edge(0))
                .divide(to.range().step(), 0, RoundingMode.UNNECESSARY)
                .longValueExact();
    }

    /** A product's terms do not depend on its decimals. */
    private static BigInteger factor(Term from, Term to) {
        BigInteger factor = factor(from.formula(), to.formula(), to.measure());
        if (to.kind() == Term.Kind.XOR && !factor.equals(BigInteger.ONE)) {
            throw Failures.refused("cannot merge: " + to.measure() + " is an xor, whose decimals cannot change");
        }
        return to.kind() == Term.Kind.SUM ? factor : BigInteger.ONE;
    }

    private static BigInteger factor(Formula from, Formula to, String measure) {
        if (to.scale() < from.scale()) {
            throw Failures.refused(
                    "cannot merge: " + measure + " has " + from.scale() + " decimals, and would keep " + to.scale());
        }
        return BigInteger.TEN.pow(to.scale() - from.scale());
    }

    /** Whether events mean the same in both cubes, so that they need not become cells on the way. */
    boolean keepsEvents() {
        return from.schema().inputs().equals(to.schema().inputs())
                && from.schema().measures().equals(to.schema().measures());
    }

    EventVisitor eventsInto(EventVisitor target) {
        return (oldPoint, time, stamp, inputs) -> {
            convertPoint(oldPoint);
            target.visit(point, time, stamp + EventRows.stamp(firstArrival, 0), inputs);
        };
    }

    CellVisitor cellsInto(CellVisitor target) {
        return (oldPoint, oldCell) -> {
            convertPoint(oldPoint);
            for (int t = 0; t < termFactors.length; t++) {
                convert(from.measures().terms().get(t), to.measures().terms().get(t), termFactors[t], oldCell);
            }
            for (int s = 0; s < selectorFactors.length; s++) {
                convert(
                        from.measures().selectors().get(s),
                        to.measures().selectors().get(s),
                        selectorFactors[s],
                        oldCell);
            }
            target.visit(point, cell);
        };
    }

    private void convertPoint(long[] old) {
        for (int d = 0; d < point.length; d++) {
            point[d] = to.isCategory(d) ? members[d][(int) old[d]] : old[d] + shifts[d];
            if (point[d] < 0 || point[d] >= to.extent(d)) {
                throw Failures.refused("cannot merge: " + to.name(d) + " "
                        + from.range(d).edge(old[d]).toPlainString() + " is outside the merged cube's range");
            }
        }
    }

    private void convert(Term old, Term term, BigInteger factor, long[] oldCell) {
        if (old.wide() == term.wide() && factor.equals(BigInteger.ONE)) {
            System.arraycopy(oldCell, old.lane(), cell, term.lane(), term.laneCount());
            return;
        }
        BigInteger total = old.exact(oldCell).multiply(factor);
        if (total.abs().doubleValue() > term.limit()) {
            throw Failures.refused(term.overflow());
        }
        term.set(cell, total);
    }

    private void convert(Selector old, Selector selector, BigInteger factor, long[] oldCell) {
        int key = selector.lane();
        int width = to.lanes().width(selector.index());
        System.arraycopy(oldCell, old.lane(), cell, key, width);
        if (cell[key] == Lanes.NONE) {
            return;
        }
        if (selector.timed()) {
            cell[key + 1] += selector.sign() * firstArrival;
        }
        if (!factor.equals(BigInteger.ONE)) {
            BigInteger value = BigInteger.valueOf(cell[key + width - 1]).multiply(factor);
            if (value.abs().bitLength() >= Long.SIZE) {
                throw Failures.refused(
                        "cannot merge: with more decimals, " + selector.measure() + " would overflow 18 digits");
            }
            cell[key + width - 1] = value.longValue();
        }
    }
}
