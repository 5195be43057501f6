package io.rangecube.index.update;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Root;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Keeps each sum's {@linkplain Root#magnitude magnitude}, the total of its values without their signs, as cells come and
 * go. While a magnitude stays under its term's limit, no range's sum can overflow. Not thread-safe.
 */
public final class SumMagnitudes {
    /** Learns that a sum's magnitude has fallen. */
    public interface Listener {
        void release(int term, double magnitude);
    }

    private final List<Term> terms;
    private final Root root;
    private final Listener listener;
    private final long[] limbs;
    private final EventCells eventCells;
    private volatile boolean loose;

    SumMagnitudes(CompiledSchema schema, Root root, Listener listener) {
        terms = schema.measures().terms();
        eventCells = new EventCells(schema);
        this.root = root;
        this.listener = listener;
        limbs = new long[schema.lanes().count()];
        loose = IntStream.range(0, terms.size()).anyMatch(t -> root.negativeMagnitude(t) > 0);
    }

    void add(Events events) {
        for (int start = 0; start < events.size; start += EventCells.MAX_EVENTS) {
            add(eventCells.sumsOf(events, start, Math.min(events.size, start + EventCells.MAX_EVENTS)));
        }
    }

    void add(CellBatch cells) {
        for (int t = 0; t < terms.size(); t++) {
            Term term = terms.get(t);
            if (term.kind() != Term.Kind.SUM) {
                continue;
            }
            long[] values = cells.lanes[term.lane()];
            long total = 0;
            long bits = 0;
            for (int i = 0; i < cells.size; i++) {
                total += values[i];
                bits |= values[i];
            }
            // Longs add faster than doubles, and serve where no value is negative and the total cannot have wrapped.
            if (!term.wide() && bits >= 0 && bits <= Long.MAX_VALUE / Math.max(1, cells.size)) {
                root.addMagnitude(t, (double) total, 0);
            } else {
                addEach(t, cells);
            }
        }
    }

    private void addEach(int t, CellBatch cells) {
        Term term = terms.get(t);
        double all = 0;
        double negative = 0;
        for (int i = 0; i < cells.size; i++) {
            for (int lane = term.lane(); lane < term.lane() + term.laneCount(); lane++) {
                limbs[lane] = cells.lanes[lane][i];
            }
            double value = term.approximate(limbs);
            all += Math.abs(value);
            negative -= Math.min(0, value);
        }
        root.addMagnitude(t, all, negative);
    }

    /** Takes off what a cell that is gone must at least have brought. */
    void remove(long[] cell) {
        for (int t = 0; t < terms.size(); t++) {
            if (terms.get(t).kind() == Term.Kind.SUM) {
                lower(t, Math.abs(terms.get(t).approximate(cell)));
            }
        }
    }

    /** Follows a cell from one content to another. With values of both signs, a cell can grow by losing an event. */
    void replace(long[] before, long[] after) {
        for (int t = 0; t < terms.size(); t++) {
            if (terms.get(t).kind() == Term.Kind.SUM) {
                lower(
                        t,
                        Math.abs(terms.get(t).approximate(before))
                                - Math.abs(terms.get(t).approximate(after)));
            }
        }
    }

    private void lower(int term, double magnitude) {
        root.addMagnitude(term, -magnitude, 0);
        listener.release(term, magnitude);
        if (root.negativeMagnitude(term) > 0) {
            loose = true;
        }
    }

    /** Counts the negative values of events whose cells are counted otherwise, since a cancel may lay them bare. */
    void addNegatives(Events events) {
        double[] before =
                IntStream.range(0, terms.size()).mapToDouble(root::magnitude).toArray();
        add(events);
        for (int t = 0; t < before.length; t++) {
            root.addMagnitude(t, before[t] - root.magnitude(t), 0);
        }
    }

    /** Whether {@link #recount} may lower a magnitude. A cell whose values had both signs takes less away than they brought. */
    boolean isLoose() {
        return loose;
    }

    /** Lowers each magnitude to what the cells of the first cuboid add up to without their signs. */
    void recount(CuboidReader cells, Selection everything) {
        double[] totals = new double[terms.size()];
        cells.scan(everything, (_, cell) -> {
            for (int t = 0; t < totals.length; t++) {
                totals[t] += Math.abs(terms.get(t).approximate(cell));
            }
        });
        for (int t = 0; t < totals.length; t++) {
            if (terms.get(t).kind() == Term.Kind.SUM && totals[t] < root.magnitude(t)) {
                lower(t, root.magnitude(t) - totals[t]);
            }
        }
        loose = false;
    }
}
