package io.rangecube.index.schema;

import io.rangecube.Schema;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A cube's measures across splits. A formula's <em>degree</em> is its factors of size less its factors of price, and a split multiplies it by the
 * ratio to that power: volume has 1, a high has -1, and notional has 0. The parts of a window are added up as exact fractions, and each measure is
 * then rounded once, into lanes of its own. So such aggregates are final, and two of them cannot be combined. Immutable.
 */
public final class SplitMeasures {
    /** A stored total or average, and the lanes that take its value. */
    private record Slot(
            Term total,
            int totalDegree,
            @Nullable Term weight,
            int weightDegree,
            Term value,
            @Nullable Term unit) {}

    private final Schema schema;
    private final Ohlc ohlc;
    private final MeasureLanes stored;
    private final MeasureLanes adjusted;
    private final List<Slot> slots = new ArrayList<>();
    private final Map<Integer, Readout> readouts = new HashMap<>();
    private int lane = Lanes.ROWS + 1;

    public SplitMeasures(CompiledSchema compiled) {
        schema = compiled.schema();
        stored = compiled.measures();
        ohlc = Ohlc.of(schema);
        if (ohlc.prices().isEmpty()
                || ohlc.prices().contains(-1)
                || ohlc.prices().contains(ohlc.size())) {
            throw new IllegalArgumentException(
                    "a split needs to know the prices and sizes, so it takes a cube that was made with --ohlcv or --bars");
        }
        for (int m = 0; m < stored.readouts().size(); m++) {
            if (stored.readouts().get(m) instanceof TotalReadout(Term total) && total.kind() == Term.Kind.SUM) {
                addSlot(m, total, null);
            } else if (stored.readouts().get(m) instanceof AverageReadout(Term total, Term weight)) {
                addSlot(m, total, weight);
            }
        }
        Lanes lanes = new Lanes(
                lane,
                0,
                IntStream.range(0, stored.selectors().size())
                        .map(stored.lanes()::width)
                        .toArray());
        List<Selector> selectors = stored.selectors().stream()
                .map(one -> new Selector(
                        widened(one.formula()),
                        one.timed(),
                        one.sign(),
                        one.index(),
                        lanes.start(one.index()),
                        one.measure()))
                .toList();
        for (int m = 0; m < stored.readouts().size(); m++) {
            if (stored.readouts().get(m) instanceof ExtremeReadout(Selector selector)
                    && degree(selector.formula()).isPresent()) {
                readouts.put(m, new ExtremeReadout(selectors.get(selector.index())));
            }
        }
        adjusted = new MeasureLanes(lanes, List.of(), selectors, List.of());
    }

    /** The lanes of adjusted aggregates, and their selectors. */
    public MeasureLanes lanes() {
        return adjusted;
    }

    /** How to get a stored measure from those. */
    public Readout readout(int measure, String name) {
        Readout readout = readouts.get(measure);
        if (readout == null) {
            throw new IllegalArgumentException(
                    name
                            + " cannot be adjusted for a split, which works for sums, averages and extremes of prices, of sizes and of their products; ask for other measures");
        }
        return readout;
    }

    private int degree(int input) {
        return input == ohlc.size() ? 1 : ohlc.prices().contains(input) ? -1 : 0;
    }

    /** There is none if it has other inputs, or adds up unlike things. */
    private OptionalInt degree(Formula formula) {
        Set<List<String>> products = formula.polynomial().terms().keySet();
        Set<Integer> degrees = products.stream()
                .map(factors -> factors.stream()
                        .mapToInt(input -> degree(schema.input(input)))
                        .sum())
                .collect(Collectors.toSet());
        boolean known = products.stream().flatMap(List::stream).allMatch(input -> degree(schema.input(input)) != 0);
        return known && degrees.size() <= 1
                ? OptionalInt.of(degrees.stream().findAny().orElse(0))
                : OptionalInt.empty();
    }

    private Formula widened(Formula formula) {
        return degree(formula).orElse(0) == 0
                ? formula
                : new Formula(formula.polynomial(), schema.inputs(), RoundedReadout.decimalsFor(formula.scale()));
    }

    private void addSlot(int measure, Term total, @Nullable Term weight) {
        OptionalInt degree = degree(total.formula());
        OptionalInt weightDegree = weight == null ? OptionalInt.of(0) : degree(weight.formula());
        if (degree.isEmpty() || weightDegree.isEmpty()) {
            return;
        }
        String name = total.measure();
        Term value = newTerm(
                weight == null
                        ? widened(total.formula()).scale()
                        : stored.readouts().get(measure).decimals(),
                name);
        // An average stays a quotient, of its value and a 1 that is 0 where it has none.
        Term unit = weight == null
                ? null
                : newTerm(
                        value.formula().scale()
                                - total.formula().scale()
                                + weight.formula().scale(),
                        name);
        slots.add(new Slot(total, degree.getAsInt(), weight, weightDegree.getAsInt(), value, unit));
        readouts.put(measure, unit == null ? new TotalReadout(value) : new AverageReadout(value, unit));
    }

    private Term newTerm(int scale, String measure) {
        lane += Term.LIMBS;
        return new Term(Term.Kind.SUM, new Formula(Polynomial.ONE, List.of(), scale), lane - Term.LIMBS, true, measure);
    }

    /** The decimals of an event's input. */
    public int decimals(int input) {
        int decimals = schema.inputs().get(input).decimals();
        return degree(input) == 0 ? decimals : RoundedReadout.decimalsFor(decimals);
    }

    /** An event's input after splits of a ratio, unscaled. */
    public BigInteger value(int input, long value, Ratio ratio) {
        return ratio.power(degree(input))
                .times(BigInteger.valueOf(value))
                .rounded(decimals(input) - schema.inputs().get(input).decimals());
    }

    /** Works out one adjusted aggregate, again and again, from parts that each have a ratio. Not thread-safe. */
    public final class Sum {
        /** What to aggregate the stored cells of each part into. */
        public final Accumulator part;

        private final Accumulator into;
        private final Slot[] wanted;
        private final int[] selectorDegrees;
        private final Ratio[] totals;
        private final Ratio[] weights;

        public Sum(Accumulator into) {
            this.into = into;
            wanted = slots.stream()
                    .filter(slot -> IntStream.of(into.sumLanes).anyMatch(one -> one == slot.value.lane()))
                    .toArray(Slot[]::new);
            totals = new Ratio[wanted.length];
            weights = new Ratio[wanted.length];
            List<Readout> sources = new ArrayList<>();
            for (Slot slot : wanted) {
                sources.add(
                        slot.weight == null
                                ? new TotalReadout(slot.total)
                                : new AverageReadout(slot.total, slot.weight));
            }
            IntStream.of(into.selectors)
                    .forEach(s ->
                            sources.add(new ExtremeReadout(stored.selectors().get(s))));
            part = stored.accumulatorOf(sources, true);
            selectorDegrees = stored.selectors().stream()
                    .mapToInt(one -> degree(one.formula()).orElse(0))
                    .toArray();
        }

        public void begin() {
            into.clear();
            into.values[Lanes.ROWS] = 0;
            Arrays.fill(totals, Ratio.ZERO);
            Arrays.fill(weights, Ratio.ZERO);
        }

        /** Adds what {@link #part} has. */
        public void add(Ratio ratio) {
            long[] cell = part.values;
            if (cell[Lanes.ROWS] == 0) {
                return;
            }
            into.values[Lanes.ROWS] += cell[Lanes.ROWS];
            for (int i = 0; i < wanted.length; i++) {
                Slot slot = wanted[i];
                totals[i] = totals[i].plus(ratio.power(slot.totalDegree).times(slot.total.exact(cell)));
                if (slot.weight != null) {
                    weights[i] = weights[i].plus(ratio.power(slot.weightDegree).times(slot.weight.exact(cell)));
                }
            }
            for (int s : into.selectors) {
                offer(stored.selectors().get(s), adjusted.selectors().get(s), cell, ratio.power(selectorDegrees[s]));
            }
        }

        /** Rounding keeps the order, so the extreme of the rounded values is the rounded extreme. */
        private void offer(Selector from, Selector to, long[] cell, Ratio factor) {
            if (cell[from.lane()] == Lanes.NONE) {
                return;
            }
            BigInteger scaled = factor.times(BigInteger.valueOf(from.value(cell)))
                    .rounded(to.formula().scale() - from.formula().scale());
            long value = fitting(scaled, Long.SIZE, to.measure()).longValue();
            if (to.timed()) {
                into.offer(to.lane(), cell[from.lane()], cell[from.lane() + 1], value);
            } else {
                into.offer(to.lane(), to.sign() * value);
            }
        }

        public void finish() {
            for (int i = 0; i < wanted.length; i++) {
                Slot slot = wanted[i];
                if (slot.unit == null) {
                    set(
                            slot.value,
                            totals[i].rounded(slot.value.formula().scale()
                                    - slot.total.formula().scale()));
                } else if (weights[i].above().signum() != 0) {
                    int digits = slot.unit.formula().scale();
                    set(slot.value, totals[i].times(weights[i].power(-1)).rounded(digits));
                    set(slot.unit, BigInteger.TEN.pow(digits));
                }
            }
        }

        private void set(Term term, BigInteger unscaled) {
            term.set(into.values, fitting(unscaled, 2 * Long.SIZE, term.measure()));
        }
    }

    private static BigInteger fitting(BigInteger unscaled, int bits, String measure) {
        if (unscaled.abs().bitLength() >= bits) {
            throw new Unanswerable("after the splits, " + measure
                    + " has more digits than fit; check their ratios, or leave out the later ones");
        }
        return unscaled;
    }
}
