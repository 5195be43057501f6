package io.rangecube.ingest.merge;

import io.rangecube.TimeStep;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.HistoryVisitor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.LaneMap;
import io.rangecube.index.schema.Names;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Puts one cube's cells and events in another's terms, and says whether its cells hold all that the other needs. Not thread-safe. */
final class CellConversion {
    private final CompiledSchema from;
    private final CompiledSchema to;
    private final long firstArrival;
    private final PointMap points;
    private final LaneMap lanes;

    /** By input of the result, that of the cube or -1. */
    private final int[] inputs;

    private final long missingInputs;
    private final long[] point;

    CellConversion(State input, CompiledSchema to, PointMap points, long firstArrival) {
        this.to = to;
        this.points = points;
        this.firstArrival = firstArrival;
        from = input.schema();
        point = new long[to.dimensionCount()];
        List<String> names = from.schema().inputs().stream()
                .map(old -> Names.key(old.name()))
                .toList();
        inputs = to.schema().inputs().stream()
                .mapToInt(wanted -> names.indexOf(Names.key(wanted.name())))
                .toArray();
        long missing = input.root().longs[Root.MISSING_INPUTS];
        missingInputs = IntStream.range(0, inputs.length)
                .filter(i -> inputs[i] < 0 || (missing >>> inputs[i] & 1) != 0)
                .mapToLong(i -> 1L << i)
                .sum();
        Set<String> sometimesMissing = Stream.concat(
                        IntStream.range(0, names.size())
                                .filter(i -> (missing >>> i & 1) != 0)
                                .mapToObj(names::get),
                        to.schema().inputs().stream()
                                .map(wanted -> Names.key(wanted.name()))
                                .filter(name -> !names.contains(name)))
                .collect(Collectors.toSet());
        lanes = new LaneMap(from.measures(), to.measures(), sometimesMissing, firstArrival);
    }

    /** A bit for each input of the result that some of the cube's events may lack. */
    long missingInputs() {
        return missingInputs;
    }

    /** Why the cells do not suffice, or nothing if they do. */
    Optional<String> lack() {
        if (points.splitsBuckets()) {
            return Optional.of("the new buckets are not made of whole buckets of "
                    + TimeStep.of(from.schema().time().orElseThrow().bucket())
                    + ", so they need the time of each event");
        }
        Optional<String> byArrival = to.measures().selectors().stream()
                .filter(selector -> selector.timed() && from.hasTime() && !to.hasTime())
                .map(selector -> "without time, " + selector.measure() + " needs the order in which the events arrived")
                .findFirst();
        return lanes.lacking().stream().findFirst().or(() -> byArrival);
    }

    /** Whether the events in a timeline mean the same in both cubes, so that they need not become cells on the way. */
    boolean keepsEvents() {
        Set<Integer> unmeasured = IntStream.of(from.unmeasuredInputs()).boxed().collect(Collectors.toSet());
        return lanes.onlyCopies()
                && to.schema().measures().stream()
                        .flatMap(measure -> measure.inputs().stream())
                        .mapToInt(to.schema()::input)
                        .allMatch(i -> inputs[i] >= 0
                                && !unmeasured.contains(inputs[i])
                                && decimals(from, inputs[i]) == decimals(to, i));
    }

    private static int decimals(CompiledSchema schema, int input) {
        return schema.schema().inputs().get(input).decimals();
    }

    EventVisitor eventsInto(EventVisitor target) {
        long[] values = new long[inputs.length];
        return (oldPoint, time, stamp, oldValues) -> {
            points.convert(oldPoint, 0, time, point);
            for (int i = 0; i < values.length; i++) {
                values[i] = inputs[i] < 0 ? Formula.MISSING : oldValues[inputs[i]];
            }
            target.visit(point, time, stamp + EventRows.stamp(firstArrival, 0), values);
        };
    }

    CellVisitor cellsInto(CellVisitor target) {
        long[] cell = new long[to.lanes().count()];
        return (oldPoint, oldCell) -> {
            points.convert(oldPoint, 0, 0, point);
            lanes.convert(oldCell, cell);
            target.visit(point, cell);
        };
    }

    /** Passes on the events of a cube that keeps them. */
    HistoryVisitor historyInto(HistoryVisitor target) {
        long[] row = new long[Events.rowLongs(to)];
        int[] numbers = IntStream.range(0, to.dimensionCount())
                .filter(d -> to.keepsEvents() && to.isRange(d))
                .map(d -> Events.numberField(from, from.schema().dimension(to.name(d))))
                .toArray();
        int firstNumber = Events.numberField(to, 0);
        boolean mayOverflow = !lanes.onlyCopies() || lack().isPresent();
        return (old, arrival, replacedBy) -> {
            row[Events.FLAGS] = old[Events.FLAGS];
            row[Events.TIME] = to.hasTime() ? old[Events.TIME] : 0;
            points.convert(old, Events.FIRST_COORDINATE, old[Events.TIME], row);
            for (int i = 0; i < inputs.length; i++) {
                row[Events.firstInput(to) + i] = inputs[i] < 0
                        ? Formula.MISSING
                        : rescale(old[Events.firstInput(from) + inputs[i]], decimals(from, inputs[i]), i);
            }
            for (int i = 0; i < numbers.length; i++) {
                System.arraycopy(old, numbers[i], row, firstNumber + 2 * i, 2);
            }
            if (mayOverflow) {
                requireFit(row);
            }
            target.visit(
                    row,
                    firstArrival + arrival,
                    replacedBy == HistoryVisitor.COUNTS ? replacedBy : firstArrival + replacedBy);
        };
    }

    private long rescale(long value, int decimals, int input) {
        try {
            return value == Formula.MISSING || decimals == decimals(to, input)
                    ? value
                    : BigDecimal.valueOf(value, decimals)
                            .movePointRight(decimals(to, input))
                            .longValueExact();
        } catch (ArithmeticException misfit) {
            throw Failures.refused(
                    "cannot merge: the " + to.schema().inputs().get(input).name() + " "
                            + BigDecimal.valueOf(value, decimals).toPlainString() + " of a kept event does not fit "
                            + decimals(to, input) + " decimals");
        }
    }

    /** No producer has checked the event against these measures. */
    private void requireFit(long[] row) {
        for (Term term : to.measures().terms()) {
            if (term.kind() != Term.Kind.SUM) {
                requireLong(term.formula(), row, term.measure());
            } else if (term.formula().magnitude(row, Events.firstInput(to)) > term.limit()) {
                throw Failures.refused(term.overflow());
            }
        }
        to.measures().selectors().forEach(selector -> requireLong(selector.formula(), row, selector.measure()));
    }

    private void requireLong(Formula formula, long[] row, String measure) {
        if (!formula.isPlainInput() && formula.magnitude(row, Events.firstInput(to)) > Term.NARROW_LIMIT) {
            throw Failures.refused("cannot merge: " + measure + " would overflow 18 digits");
        }
    }
}
