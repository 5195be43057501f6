package io.rangecube.index.event;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.Unanswerable;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Works out one formula for runs of events. Not thread-safe; allocates nothing in steady state. */
public final class FormulaValues {
    private final Formula formula;
    private final int[] inputs;
    private final long[][] columns;
    private long[] results = {};
    private long[] scratch = {};

    public FormulaValues(Formula formula) {
        this.formula = formula;
        inputs = formula.inputs();
        columns = new long[inputs.length == 0 ? 0 : inputs[inputs.length - 1] + 1][];
    }

    /** The results of the rows {@code [from, to)}, or {@link Formula#MISSING}, from the start of a reused array. */
    public long[] of(EventRows rows, int from, int to) {
        if (results.length < to - from) {
            grow(CellBatch.capacityFor(to - from));
        }
        for (int input : inputs) {
            rows.read(EventRows.FIRST_INPUT + input, from, to, columns[input]);
        }
        if (formula.isPlainInput()) {
            return columns[inputs[0]];
        }
        formula.evaluate(columns, to - from, Formula.MISSING, results, scratch);
        return results;
    }

    private void grow(int capacity) {
        results = new long[capacity];
        scratch = new long[capacity];
        for (int input : inputs) {
            columns[input] = new long[capacity];
        }
    }

    /** Throws unless each result of a formula that no writer has checked fits in a long. */
    public static void requireFit(Formula formula, Columns events, String measure) {
        if (!formula.isPlainInput()
                && formula.bound(events.columns, EventRows.FIRST_INPUT, events.size) > Term.NARROW_LIMIT) {
            throw new Unanswerable(
                    "the values of " + measure + " may have more than 18 digits; use an expression with fewer");
        }
    }

    /** The columns that it takes to fold events into an accumulator of some lanes. */
    public static int[] columnsOf(MeasureLanes lanes, Accumulator wanted) {
        return columnsOf(
                Stream.concat(
                        lanes.termsOf(wanted).stream().map(Term::formula),
                        lanes.selectorsOf(wanted).stream().map(Selector::formula)),
                wanted.selectors.length > 0);
    }

    /** The columns of some formulas' inputs, and if asked those by which events are ordered and flagged. */
    public static int[] columnsOf(Stream<Formula> formulas, boolean withStamps) {
        return IntStream.concat(
                        withStamps ? IntStream.of(EventRows.COORDINATE, EventRows.STAMP) : IntStream.empty(),
                        formulas.flatMapToInt(formula -> IntStream.of(formula.inputs()))
                                .map(input -> EventRows.FIRST_INPUT + input))
                .distinct()
                .sorted()
                .toArray();
    }
}
