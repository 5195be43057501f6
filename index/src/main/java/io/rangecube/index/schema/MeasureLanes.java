package io.rangecube.index.schema;

import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.Definition.Function;
import io.rangecube.index.schema.Term.Kind;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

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

    private static final Set<Kind> ALWAYS_WIDE = Set.of(Kind.LOG, Kind.AREA, Kind.QUANTILE);
    private static final Set<Function> SPREADS = Set.of(Function.VAR, Function.STDDEV, Function.CORR);

    /** The fraction is that of a quantile, and otherwise null. */
    private record TermKey(
            Kind kind, Polynomial value, @Nullable BigDecimal fraction) {
        TermKey(Kind kind, Polynomial value) {
            this(kind, value, null);
        }
    }

    private record SelectorKey(Function function, Polynomial value) {}

    private record Use(String measure, boolean wide) {}

    /** Gives selectors their lanes as they are first asked for. */
    private static final class Selectors {
        final Map<SelectorKey, Selector> byKey = new LinkedHashMap<>();
        final List<Input> inputs;
        int lane;

        Selectors(List<Input> inputs, int lane) {
            this.inputs = inputs;
            this.lane = lane;
        }

        Selector of(Function function, Polynomial value, String measure) {
            return byKey.computeIfAbsent(new SelectorKey(function, value), _ -> {
                boolean timed = function == Function.FIRST || function == Function.LAST;
                int sign = function == Function.MAX || function == Function.LAST ? 1 : -1;
                Selector selector = new Selector(new Formula(value, inputs), timed, sign, byKey.size(), lane, measure);
                lane += timed ? Lanes.TIMED : 1;
                return selector;
            });
        }
    }

    public static MeasureLanes of(List<Input> inputs, List<Measure> measures) {
        List<Definition> definitions = measures.stream().map(Definition::of).toList();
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

        Selectors selectors = new Selectors(inputs, sums);
        List<Readout> readouts = new ArrayList<>();
        for (int m = 0; m < measures.size(); m++) {
            List<Term> own = termsOf(definitions.get(m)).stream()
                    .map(key -> Objects.requireNonNull(terms.get(key)))
                    .toList();
            readouts.add(readoutOf(definitions.get(m), measures.get(m).name(), own, selectors));
        }
        int[] widths = selectors.byKey.values().stream()
                .mapToInt(s -> s.timed() ? Lanes.TIMED : 1)
                .toArray();
        return new MeasureLanes(
                new Lanes(adds, sums - adds, widths),
                List.copyOf(terms.values()),
                List.copyOf(selectors.byKey.values()),
                List.copyOf(readouts));
    }

    private static Readout readoutOf(Definition definition, String name, List<Term> own, Selectors selectors) {
        Function function = definition.function();
        Polynomial value = definition.argument(0);
        return switch (function) {
            case COUNT, SUM, XOR -> new TotalReadout(own.getFirst());
            case AVG, WAVG -> new AverageReadout(own.get(0), own.get(1));
            case PRODUCT -> new ProductReadout(own.get(0), own.get(1), own.get(2), own.get(3));
            case VAR, STDDEV, CORR -> SpreadReadout.of(function, own);
            case MIN, MAX, FIRST, LAST -> new ExtremeReadout(selectors.of(function, value, name));
            case TWAVG ->
                new TimeWeightedReadout(
                        new AverageReadout(own.get(0), own.get(1)),
                        selectors.of(Function.FIRST, value, name),
                        selectors.of(Function.LAST, value, name));
            case MEDIAN, QUANTILE ->
                new QuantileReadout(
                        new Formula(value, selectors.inputs),
                        definition.fraction(),
                        new TotalReadout(own.get(0)),
                        own.get(1));
        };
    }

    /** The distinct readouts of a kind. */
    public <R extends Readout> List<R> readouts(Class<R> kind) {
        return readouts.stream()
                .filter(kind::isInstance)
                .map(kind::cast)
                .distinct()
                .toList();
    }

    /** The term that has the same total as one of other lanes, if there is one. */
    public Optional<Term> find(Term other) {
        return terms.stream()
                .filter(term -> term.kind() == other.kind() && term.formula().sameAs(other.formula()))
                .findFirst();
    }

    public Optional<Selector> find(Selector other) {
        return selectors.stream()
                .filter(one -> one.timed() == other.timed()
                        && one.sign() == other.sign()
                        && one.formula().sameAs(other.formula()))
                .findFirst();
    }

    /** The terms that an accumulator of these lanes wants. */
    public List<Term> termsOf(Accumulator wanted) {
        return terms.stream()
                .filter(term -> Arrays.binarySearch(wanted.sumLanes, term.lane()) >= 0)
                .toList();
    }

    public List<Selector> selectorsOf(Accumulator wanted) {
        return Arrays.stream(wanted.selectors).mapToObj(selectors::get).toList();
    }

    /** An accumulator of just the lanes that some measures read, and of the rows if asked. */
    public Accumulator accumulatorOf(List<Readout> wanted, boolean withRows) {
        return accumulatorOf(
                wanted.stream().flatMap(readout -> readout.terms().stream()),
                wanted.stream().flatMap(readout -> readout.selectors().stream()),
                withRows);
    }

    public Accumulator accumulatorOf(Stream<Term> wantedTerms, Stream<Selector> wantedSelectors, boolean withRows) {
        IntStream sums = wantedTerms.flatMapToInt(term -> IntStream.range(term.lane(), term.lane() + term.laneCount()));
        IntStream extremes = wantedSelectors.mapToInt(Selector::index);
        return new Accumulator(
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
                if (key.kind == Kind.QUANTILE && key.fraction != null) {
                    formula = new Formula(key.value, inputs, formula.scale() + key.fraction.scale());
                }
                boolean counts = key.value.terms().equals(Polynomial.ONE.terms());
                boolean large = entry.getValue().wide || formula.scale() > MAX_NARROW_SCALE;
                boolean wide = ALWAYS_WIDE.contains(key.kind) || (key.kind == Kind.SUM && !counts && large);
                Term term = new Term(key.kind, formula, lane, wide, entry.getValue().measure);
                terms.put(key, term);
                lane += term.laneCount();
            }
        }
        return lane;
    }

    private static List<TermKey> termsOf(Definition definition) {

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
            case COUNT -> List.of(present);
            case TWAVG -> List.of(new TermKey(Kind.AREA, value), new TermKey(Kind.EXTENT, present.value));
            case MEDIAN, QUANTILE ->
                List.of(
                        new TermKey(Kind.QUANTILE, value, definition.fraction()),
                        new TermKey(Kind.EXTENT, present.value, definition.fraction()));
            case MIN, MAX, FIRST, LAST -> List.of();
        };
    }

    /** The sums of some values over the events that have another. */
    private static List<TermKey> sumsOf(Polynomial present, Polynomial... values) {
        return Stream.of(values)
                .map(value -> new TermKey(Kind.SUM, value.onlyWith(present)))
                .toList();
    }
}
