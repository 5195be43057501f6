package io.rangecube.index.event;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import java.util.List;

/** Turns each event into the cell that it would make alone. From here on the engine knows only cells. Not thread-safe. */
public final class EventCells {
    /** So many at a time stay in the nearest caches. */
    public static final int MAX_EVENTS = 512;

    private final List<Term> terms;
    private final List<Selector> selectors;
    private final CellBatch cells;
    private final Events picked;
    private final long[] arrivals = new long[MAX_EVENTS];
    private final long[] scratch = new long[MAX_EVENTS];

    public EventCells(CompiledSchema schema) {
        terms = schema.measures().terms();
        selectors = schema.measures().selectors();
        cells = new CellBatch(schema.dimensionCount(), schema.lanes());
        cells.reserve(MAX_EVENTS);
        picked = new Events(schema);
        picked.reserve(MAX_EVENTS);
    }

    /** The cell of one event, given as a row. Allocates. */
    public long[] of(long[] row, long arrival) {
        picked.size = 0;
        picked.add(row);
        arrivals[0] = arrival;
        long[] cell = new long[cells.lanes.length];
        evaluate().get(0, new long[cells.coordinates.length], cell);
        return cell;
    }

    /** The lanes of the events {@code rows[from..from + count)}, in a reused batch in which an overwrite assigns. */
    public CellBatch of(Events events, long firstArrival, int[] rows, int from, int count) {
        pick(events.columns[Events.FLAGS], rows, from, count, picked.columns[Events.FLAGS]);
        pick(events.columns[Events.TIME], rows, from, count, picked.columns[Events.TIME]);
        for (int input = 0; input < events.inputs.length; input++) {
            pick(events.inputs[input], rows, from, count, picked.inputs[input]);
        }
        for (int i = 0; i < count; i++) {
            arrivals[i] = firstArrival + rows[from + i];
        }
        picked.size = count;
        return evaluate();
    }

    private static void pick(long[] column, int[] rows, int from, int count, long[] into) {
        for (int i = 0; i < count; i++) {
            into[i] = column[rows[from + i]];
        }
    }

    private CellBatch evaluate() {
        int count = picked.size;
        cells.clear();
        cells.size = count;
        long[] flags = picked.columns[Events.FLAGS];
        long anyFlags = 0;
        for (int i = 0; i < count; i++) {
            anyFlags |= flags[i];
        }
        cells.anyAssigns = (anyFlags & Events.OVERWRITES) != 0;
        for (int i = 0; cells.anyAssigns && i < count; i++) {
            cells.assigns[i] = (flags[i] & Events.OVERWRITES) != 0;
        }
        for (int t = 0; t < terms.size(); t++) {
            fill(terms.get(t), picked);
        }
        for (int s = 0; s < selectors.size(); s++) {
            fill(selectors.get(s), picked, (anyFlags & Events.VOLUME_ONLY) != 0);
        }
        return cells;
    }

    private void fill(Term term, Events events) {
        int count = events.size;
        long[] lows = cells.lanes[term.lane()];
        long[] highs = cells.lanes[term.lane() + term.laneCount() - 1];
        if (term.kind() == Term.Kind.SUM && term.wide()) {
            term.formula().evaluateWide(events.inputs, count, lows, highs);
        } else if (term.kind() == Term.Kind.SUM || term.kind() == Term.Kind.XOR) {
            term.formula().evaluate(events.inputs, count, 0, lows, scratch);
        } else {
            term.formula().evaluate(events.inputs, count, Formula.MISSING, lows, scratch);
            for (int i = 0; i < count; i++) {
                long value = term.ofFactor(lows[i]);
                highs[i] = value >> 63;
                lows[i] = value;
            }
        }
        for (int i = 0; term.wide() && i < count; i++) {
            long low = lows[i];
            long high = highs[i];
            for (int limb = 0; limb < Term.LIMBS; limb++) {
                cells.lanes[term.lane() + limb][i] = Term.limb(limb, low, high);
            }
        }
    }

    /** A missing value is {@link Lanes#NONE} as it stands, and negating it changes nothing. */
    private void fill(Selector selector, Events events, boolean anyVolumeOnly) {
        int count = events.size;
        long sign = selector.sign();
        long[] keys = cells.lanes[selector.lane()];
        long[] values = selector.timed() ? cells.lanes[selector.lane() + 2] : keys;
        selector.formula().evaluate(events.inputs, count, Lanes.NONE, values, scratch);
        long[] flags = events.columns[Events.FLAGS];
        for (int i = 0; anyVolumeOnly && i < count; i++) {
            if ((flags[i] & Events.VOLUME_ONLY) != 0) {
                values[i] = Lanes.NONE;
            }
        }
        if (!selector.timed()) {
            for (int i = 0; sign < 0 && i < count; i++) {
                keys[i] = -keys[i];
            }
            return;
        }
        long[] times = events.columns[Events.TIME];
        long[] ties = cells.lanes[selector.lane() + 1];
        for (int i = 0; i < count; i++) {
            boolean missing = values[i] == Lanes.NONE;
            keys[i] = missing ? Lanes.NONE : sign * times[i];
            ties[i] = missing ? Lanes.NONE : sign * arrivals[i];
        }
    }
}
