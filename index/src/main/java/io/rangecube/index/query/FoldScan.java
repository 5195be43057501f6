package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.FormulaValues;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.Unanswerable;
import io.rangecube.index.state.State;
import java.util.Arrays;
import java.util.List;

/** Folds the selected events into lanes that the cube lacks. No writer has checked that those fit, so this does. Not thread-safe. */
final class FoldScan {
    private final State state;
    private final List<Term> terms;
    private final List<Selector> selectors;
    private final Accumulator folded;
    private final EventFolder folder;
    private final int[] columns;
    /** By term, a bound on the sum of its values without their signs. */
    private final double[] magnitudes;

    /** For some terms and selectors of a query's schema. */
    FoldScan(CompiledSchema schema, List<Term> terms, List<Selector> selectors, State state) {
        this.state = state;
        this.terms = terms;
        this.selectors = selectors;
        folded = schema.measures().accumulatorOf(terms.stream(), selectors.stream(), false);
        folder = new EventFolder(schema, EventRows.INSTANTS);
        columns = FormulaValues.columnsOf(schema.measures(), folded);
        magnitudes = new double[terms.size()];
    }

    void add(Selection selection, Accumulator into) {
        folded.clear();
        Arrays.fill(magnitudes, 0);
        into.reads += state.planner().scan(selection, columns, this::add);
        into.lanes.merge(into.values, folded.values);
    }

    private void add(Columns events) {
        for (int t = 0; t < magnitudes.length; t++) {
            Term term = terms.get(t);
            if (term.kind() != Term.Kind.SUM) {
                FormulaValues.requireFit(term.formula(), events, term.measure());
            } else if ((magnitudes[t] +=
                            events.size * term.formula().bound(events.columns, EventRows.FIRST_INPUT, events.size))
                    > term.limit()) {
                throw new Unanswerable("the sums of " + term.measure()
                        + " may have more than 38 digits; use an expression with fewer");
            }
        }
        selectors.forEach(selector -> FormulaValues.requireFit(selector.formula(), events, selector.measure()));
        folder.fold(events, 0, events.size, folded);
    }
}
