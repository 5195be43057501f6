package io.rangecube.ingest.merge;

import io.rangecube.Input;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.history.EventCursor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.Arrays;
import java.util.List;

/** Puts one cube's cells in another's terms: its member numbers, ranges, decimals and arrival numbers. */
final class CellConversion {
    private final CompiledSchema from;
    private final CompiledSchema to;
    private final long firstArrival;

    private final Members[] oldNames;
    private final Dictionaries dictionaries;
    private final boolean sameZone;

    /** By dimension: a category's new member numbers, or -1 until one has data, and what a range's coordinates grow by. */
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
        oldNames = new Members[point.length];
        this.dictionaries = dictionaries;
        sameZone =
                !to.hasTime() || to.time().zone().digest() == from.time().zone().digest();
        for (int d = 0; d < point.length; d++) {
            oldNames[d] = input.members(d);
            members[d] = new int[input.root().nameCount(d)];
            Arrays.fill(members[d], Members.UNKNOWN);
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

    /** Adds rows of kept events to a batch, with those of their flags that a mask has. */
    EventCursor.Visitor rowsInto(Events target, long flags) {
        long[] row = new long[Events.rowLongs(to)];
        List<Input> inputs = to.schema().inputs();
        int[] places = inputs.stream()
                .mapToInt(input -> from.schema().input(input.name()))
                .toArray();
        return (old, arrival) -> {
            row[Events.FLAGS] = old[Events.FLAGS] & flags;
            row[Events.TIME] = old[Events.TIME];
            for (int d = 0; d < point.length; d++) {
                row[Events.FIRST_COORDINATE + d] = coordinate(d, old[Events.FIRST_COORDINATE + d]);
            }
            for (int input = 0; input < places.length; input++) {
                row[Events.firstInput(to) + input] = rescale(
                        old[Events.firstInput(from) + places[input]],
                        from.schema().inputs().get(places[input]),
                        inputs.get(input));
            }
            target.add(row, firstArrival + arrival);
        };
    }

    private static long rescale(long value, Input old, Input input) {
        try {
            return value == Formula.MISSING || old.decimals() == input.decimals()
                    ? value
                    : BigDecimal.valueOf(value, old.decimals())
                            .movePointRight(input.decimals())
                            .longValueExact();
        } catch (ArithmeticException misfit) {
            throw Failures.refused("cannot merge: the " + input.name() + " "
                    + BigDecimal.valueOf(value, old.decimals()).toPlainString() + " of a kept event does not fit "
                    + input.decimals() + " decimals");
        }
    }

    private void convertPoint(long[] old) {
        for (int d = 0; d < point.length; d++) {
            point[d] = coordinate(d, old[d]);
        }
    }

    long coordinate(int d, long old) {
        if (to.isCategory(d)) {
            if (members[d][(int) old] == Members.UNKNOWN) {
                members[d][(int) old] = dictionaries.of(d).add(oldNames[d].name((int) old));
            }
            return members[d][(int) old];
        }
        if (to.isTime(d) && !sameZone && to.time().start(old) != from.time().start(old)) {
            throw Failures.refused(
                    "cannot merge: the cubes were written under different rules for their zone, which disagree on the bucket at "
                            + TimeAxis.instant(from.time().start(old)) + "; give them in order of time");
        }
        if (old + shifts[d] < 0 || old + shifts[d] >= to.extent(d)) {
            throw Failures.refused("cannot merge: " + to.name(d) + " "
                    + from.range(d).edge(old).toPlainString() + " is outside the merged cube's range");
        }
        return old + shifts[d];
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
