package io.rangecube.index.schema;

import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.Definition.Function;
import io.rangecube.index.schema.Term.Kind;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Assigns a schema's measures to lanes. Measures share what they have in common, so VWAP adds only its weight to a
 * cube that has the notional. The assignment is part of the file format: the row count, the added terms in order of
 * first use, the xor terms, then the selectors in order of first use.
 *
 * @param lanes the shape of a cell
 * @param terms the totals, starting with the row count
 * @param selectors the extremes
 * @param readouts how to get each measure from a cell
 */
public record MeasureLanes(Lanes lanes, List<Term> terms, List<Selector> selectors, List<Readout> readouts) {
    /** With more decimals than this, a narrow sum would overflow before a trillion. */
    private static final int MAX_NARROW_SCALE = 6;

    private static final Set<Function> SPREADS = Set.of(Function.VAR, Function.STDDEV, Function.CORR);

    private record TermKey(Kind kind, Polynomial value) {}

    private record SelectorKey(Function function, Polynomial value) {}

    private record Use(String measure, boolean wide) {}

    public static MeasureLanes of(List<Input> inputs, List<Measure> measures) {
        List<Definition> definitions =
                measures.stream().map(m -> Definition.parse(m.definition())).toList();
        Map<TermKey, Use> uses = new LinkedHashMap<>();
        uses.put(new TermKey(Kind.SUM, Polynomial.ONE), new Use("count", false));
        for (int m = 0; m < measures.size(); m++) {
            // Squares soon outgrow 18 digits.
            boolean wide = measures.get(m).wide()
                    || SPREADS.contains(definitions.get(m).function());
            for (TermKey key : termsOf(definitions.get(m))) {
                uses.merge(key, new Use(measures.get(m).name(), wide), (a, b) -> b.wide ? b : a);
            }
        }

        Map<TermKey, Term> terms = new LinkedHashMap<>();
        int adds = assign(uses, false, 0, inputs, terms);
        int sums = assign(uses, true, adds, inputs, terms);

        Map<SelectorKey, Selector> selectors = new LinkedHashMap<>();
        List<Readout> readouts = new ArrayList<>();
        int lane = sums;
        for (int m = 0; m < measures.size(); m++) {
            Definition definition = definitions.get(m);
            Function function = definition.function();
            List<Term> own = termsOf(definition).stream()
                    .map(key -> Objects.requireNonNull(terms.get(key)))
                    .toList();
            if (!own.isEmpty()) {
                readouts.add(
                        switch (function) {
                            case AVG, WAVG -> new AverageReadout(own.get(0), own.get(1));
                            case PRODUCT -> new ProductReadout(own.get(0), own.get(1), own.get(2), own.get(3));
                            case VAR, STDDEV, CORR -> SpreadReadout.of(function, own);
                            default -> new TotalReadout(own.getFirst());
                        });
                continue;
            }
            SelectorKey key = new SelectorKey(function, definition.argument(0));
            Selector selector = selectors.get(key);
            if (selector == null) {
                boolean timed = function == Function.FIRST || function == Function.LAST;
                int sign = function == Function.MAX || function == Function.LAST ? 1 : -1;
                Formula formula = new Formula(key.value, inputs);
                selector = new Selector(
                        formula,
                        timed,
                        sign,
                        selectors.size(),
                        lane,
                        measures.get(m).name());
                selectors.put(key, selector);
                lane += timed ? Lanes.TIMED : 1;
            }
            readouts.add(new ExtremeReadout(selector));
        }
        int[] widths = selectors.values().stream()
                .mapToInt(s -> s.timed() ? Lanes.TIMED : 1)
                .toArray();
        return new MeasureLanes(
                new Lanes(adds, sums - adds, widths),
                List.copyOf(terms.values()),
                List.copyOf(selectors.values()),
                List.copyOf(readouts));
    }

    /** An aggregate of just the lanes that some measures read, and of the rows if asked. */
    public Aggregate aggregateOf(List<Readout> wanted, boolean withRows) {
        IntStream sums = wanted.stream()
                .flatMap(readout -> readout.terms().stream())
                .flatMapToInt(term -> IntStream.range(term.lane(), term.lane() + term.laneCount()));
        IntStream extremes =
                wanted.stream().flatMap(readout -> readout.selectors().stream()).mapToInt(Selector::index);
        return new Aggregate(
                lanes,
                IntStream.concat(sums, withRows ? IntStream.of(Lanes.ROWS) : IntStream.empty())
                        .distinct()
                        .sorted()
                        .toArray(),
                extremes.distinct().sorted().toArray());
    }

    private static int assign(
            Map<TermKey, Use> uses, boolean xors, int firstLane, List<Input> inputs, Map<TermKey, Term> terms) {
        int lane = firstLane;
        for (Map.Entry<TermKey, Use> entry : uses.entrySet()) {
            TermKey key = entry.getKey();
            if ((key.kind == Kind.XOR) == xors) {
                Formula formula = new Formula(key.value, inputs);
                boolean counts = key.value.terms().equals(Polynomial.ONE.terms());
                boolean large = entry.getValue().wide || formula.scale() > MAX_NARROW_SCALE;
                boolean wide = key.kind == Kind.LOG || (key.kind == Kind.SUM && !counts && large);
                Term term = new Term(key.kind, formula, lane, wide, entry.getValue().measure);
                terms.put(key, term);
                lane += term.laneCount();
            }
        }
        return lane;
    }

    private static List<TermKey> termsOf(Definition definition) {
        if (definition.function() == Function.COUNT) {
            return List.of(new TermKey(Kind.SUM, Polynomial.ONE));
        }
        Polynomial value = definition.argument(0);
        TermKey present = new TermKey(Kind.SUM, Polynomial.ONE.onlyWith(value));
        return switch (definition.function()) {
            case SUM -> List.of(new TermKey(Kind.SUM, value));
            case XOR -> List.of(new TermKey(Kind.XOR, value));
            case AVG -> List.of(new TermKey(Kind.SUM, value), present);
            case WAVG ->
                List.of(
                        new TermKey(Kind.SUM, value.times(definition.argument(1))),
                        new TermKey(Kind.SUM, definition.argument(1).onlyWith(value)));
            case PRODUCT ->
                List.of(
                        present,
                        new TermKey(Kind.ZEROS, value),
                        new TermKey(Kind.NEGATIVES, value),
                        new TermKey(Kind.LOG, value));
            case VAR, STDDEV -> sumsOf(value, Polynomial.ONE, value, value.times(value));
            case CORR -> {
                Polynomial other = definition.argument(1);
                Polynomial product = value.times(other);
                yield sumsOf(product, Polynomial.ONE, value, value.times(value), other, other.times(other), product);
            }
            case COUNT, MIN, MAX, FIRST, LAST -> List.of();
        };
    }

    /** The sums of some values over the events that have another. */
    private static List<TermKey> sumsOf(Polynomial present, Polynomial... values) {
        return Stream.of(values)
                .map(value -> new TermKey(Kind.SUM, value.onlyWith(present)))
                .toList();
    }
}
