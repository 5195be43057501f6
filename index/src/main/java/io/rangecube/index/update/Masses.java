package io.rangecube.index.update;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Root;
import java.util.List;

/**
 * Keeps a root's {@linkplain Root#mass masses} as cells come and go. While they stay under their terms' limits, no
 * range's sum can overflow. Not thread-safe.
 */
final class Masses {
    private final List<Term> terms;
    private final Root root;
    private final CubeUpdater.Relief relief;
    private final long[] limbs;
    private final EventCells eventCells;

    Masses(CompiledSchema schema, Root root, CubeUpdater.Relief relief) {
        terms = schema.measures().terms();
        eventCells = new EventCells(schema);
        this.root = root;
        this.relief = relief;
        limbs = new long[schema.lanes().count()];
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
                root.addMass(t, (double) total, 0);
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
        root.addMass(t, all, negative);
    }

    /** Takes off what a cell that is gone must at least have brought. */
    void remove(long[] cell) {
        for (int t = 0; t < terms.size(); t++) {
            if (terms.get(t).kind() == Term.Kind.SUM) {
                double mass = Math.abs(terms.get(t).approximate(cell));
                root.addMass(t, -mass, 0);
                relief.release(t, mass);
            }
        }
    }
}
