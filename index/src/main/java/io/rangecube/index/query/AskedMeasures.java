package io.rangecube.index.query;

import io.rangecube.Cube;
import io.rangecube.Measure;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Computation;
import io.rangecube.index.schema.ComputedReadout;
import io.rangecube.index.schema.Definition;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Names;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.RoundedReadout;
import io.rangecube.index.schema.SplitMeasures;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TimeWeightedReadout;
import io.rangecube.index.schema.TotalReadout;
import io.rangecube.index.schema.Unanswerable;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What each row of a query gives: stored measures, aggregates of the inputs, and arithmetic on both. Immutable. */
public final class AskedMeasures {
    /**
     * One of them.
     *
     * @param function that of a measure or an aggregate alone, and null for arithmetic
     */
    public record Asked(String name, Computation computation, Definition.@Nullable Function function) {
        public boolean is(Definition.Function... functions) {
            return function != null && List.of(functions).contains(function);
        }

        /** Whether its exact value may have no end. */
        public boolean isRounded() {
            return computation instanceof Computation.Operand(Readout readout)
                    ? readout instanceof RoundedReadout
                    : computation.divides();
        }

        /** One for a single thread. */
        Readout newReadout() {
            return computation instanceof Computation.Operand(Readout readout)
                    ? readout
                    : new ComputedReadout(computation);
        }
    }

    final List<Asked> all;
    /** Whether the caller named them, and did not just ask for all that the cube has. */
    final boolean named;
    /** The cube's schema with the query's own aggregates. */
    final CompiledSchema schema;

    final @Nullable SplitMeasures splits;

    private final CompiledSchema stored;
    private final boolean hasSeries;
    private final List<String> texts;

    AskedMeasures(CompiledSchema stored, boolean hasSeries, List<String> names, boolean acrossSplits) {
        this.stored = stored;
        this.hasSeries = hasSeries;
        named = !names.isEmpty();
        texts = named
                ? names
                : stored.schema().measures().stream().map(Measure::name).toList();
        // The lanes depend on all the aggregates, so a first reading only checks and collects those.
        List<String> aggregates = new ArrayList<>();
        for (String text : texts) {
            Asked _ = read(
                    text,
                    name -> stored.measures().readouts().get(stored.schema().measure(name)),
                    aggregate -> {
                        aggregates.add(aggregate);
                        return checked(aggregate);
                    });
        }
        schema = stored.with(aggregates);
        splits = acrossSplits ? new SplitMeasures(schema) : null;
        int first = stored.schema().measures().size();
        all = texts.stream()
                .map(text -> read(
                        text,
                        name -> readout(stored.schema().measure(name), name),
                        aggregate -> readout(first + aggregates.indexOf(aggregate), aggregate)))
                .toList();
    }

    private Readout checked(String aggregate) {
        CompiledSchema with = stored.with(List.of(aggregate));
        Readout readout = with.measures().readouts().getLast();
        if (!hasSeries && with.lanes().count() > stored.lanes().count()) {
            throw Unanswerable.withoutEvents(aggregate, stored);
        } else if (readout instanceof TimeWeightedReadout && !stored.hasTime()) {
            throw new IllegalArgumentException(aggregate + " needs a cube with time");
        }
        return readout;
    }

    private Readout readout(int index, String name) {
        return splits == null ? schema.measures().readouts().get(index) : splits.readout(index, name);
    }

    private Asked read(String text, Function<String, Readout> measures, Function<String, Readout> aggregates) {
        int equals = text.indexOf('=');
        List<Measure> known = stored.schema().measures();
        if ((equals < 0 && text.indexOf('(') < 0) || Names.has(text, known, Measure::name)) {
            Measure measure = known.get(stored.schema().measure(text));
            return new Asked(
                    measure.name(),
                    new Computation.Operand(measures.apply(text)),
                    Definition.of(measure).function());
        }
        List<Definition> read = new ArrayList<>();
        Computation computation = Computation.parse(
                text.substring(equals + 1),
                name -> {
                    read.add(Definition.of(known.get(stored.schema().measure(name))));
                    return measures.apply(name);
                },
                aggregate -> {
                    read.add(Definition.parse(aggregate));
                    return aggregates.apply(aggregate);
                });
        return new Asked(
                Names.checked(equals < 0 ? text : text.substring(0, equals)),
                computation,
                computation instanceof Computation.Operand ? read.getFirst().function() : null);
    }

    /** What a query of a cube would give for some names. */
    public static List<Asked> of(Cube cube, List<String> names) {
        MappedCube mapped = (MappedCube) cube;
        return new AskedMeasures(mapped.compiled(), mapped.hasSeries(), names, false).all;
    }

    AskedMeasures acrossSplits() {
        return new AskedMeasures(stored, hasSeries, named ? texts : List.of(), true);
    }

    /** Those of the query's aggregates. */
    MeasureLanes lanes() {
        return splits == null ? schema.measures() : splits.lanes();
    }

    /** Whether it has lanes that the cube lacks. */
    boolean needsScan() {
        return schema.lanes().count() > stored.lanes().count();
    }

    Stream<Readout> operands() {
        return all.stream().flatMap(asked -> asked.computation.operands());
    }

    boolean weighsTime() {
        return operands().anyMatch(TimeWeightedReadout.class::isInstance);
    }

    /** The term of a sum or a count, which may be one that the query names. */
    Term total(String measure) {
        Asked asked = all.stream()
                .filter(one -> Names.key(one.name).equals(Names.key(measure)))
                .findFirst()
                .orElseGet(() -> new AskedMeasures(stored, hasSeries, List.of(measure), false).all.getFirst());
        if (asked.computation instanceof Computation.Operand(TotalReadout(Term term)) && term.kind() == Term.Kind.SUM) {
            return term;
        }
        throw new IllegalArgumentException(
                "only a sum or a count adds up to an amount, and " + measure + " is neither");
    }
}
