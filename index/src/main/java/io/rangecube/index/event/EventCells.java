package io.rangecube.index.event;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import java.util.List;

/** Turns each event into the cell that it would make alone. The cells come in a reused batch. Not thread-safe. */
public final class EventCells {
    /** So many at a time stay in the nearest caches. */
    public static final int MAX_EVENTS = 256;

    private final List<Term> terms;
    private final List<Selector> selectors;
    private final CellBatch cells;
    private final long[][] inputs;
    private final long[] times = new long[MAX_EVENTS];
    private final long[] stamps = new long[MAX_EVENTS];
    private final long[] scratch = new long[MAX_EVENTS];

    public EventCells(CompiledSchema schema) {
        terms = schema.measures().terms();
        selectors = schema.measures().selectors();
        cells = new CellBatch(schema.dimensionCount(), schema.lanes());
        cells.reserve(MAX_EVENTS);
        inputs = new long[schema.inputCount()][MAX_EVENTS];
    }

    /** The cell of one event, given as a row of {@link Events}. Allocates. */
    public long[] of(long[] row, long arrival) {
        times[0] = row[Events.TIME];
        stamps[0] = EventRows.stamp(arrival, row[Events.FLAGS]);
        for (int input = 0; input < inputs.length; input++) {
            inputs[input][0] = row[Events.FIRST_COORDINATE + cells.coordinates.length + input];
        }
        long[] cell = new long[cells.lanes.length];
        evaluate(1).get(0, new long[cells.coordinates.length], cell);
        return cell;
    }

    /** The lanes of the numbered events {@code rows[from..from + count)}. */
    public CellBatch of(Events events, int[] rows, int from, int count) {
        Columns.pick(events.columns[Events.TIME], rows, from, count, times);
        Columns.pick(events.stamps, rows, from, count, stamps);
        for (int input = 0; input < inputs.length; input++) {
            Columns.pick(events.inputs[input], rows, from, count, inputs[input]);
        }
        return evaluate(count);
    }

    /** The lanes of the terms that are plain sums, and no others. */
    public CellBatch sumsOf(Events events, int from, int to) {
        cells.size = to - from;
        for (int input = 0; input < inputs.length; input++) {
            System.arraycopy(events.inputs[input], from, inputs[input], 0, cells.size);
        }
        for (int t = 0; t < terms.size(); t++) {
            if (terms.get(t).kind() == Term.Kind.SUM) {
                fill(terms.get(t));
            }
        }
        return cells;
    }

    /** The lanes of one term, and no others. */
    CellBatch of(Term term, EventRows rows, int from, int to) {
        readInputs(term.formula(), rows, from, to);
        fill(term);
        return cells;
    }

    /** The lanes of one selector, and no others. */
    CellBatch of(Selector selector, EventRows rows, int from, int to, long coordinateNanos) {
        readInputs(selector.formula(), rows, from, to);
        rows.read(EventRows.STAMP, from, to, stamps);
        if (selector.timed()) {
            rows.read(EventRows.OFFSET, from, to, times);
            rows.read(EventRows.COORDINATE, from, to, scratch);
            for (int i = 0; i < cells.size; i++) {
                times[i] += EventRows.origin(scratch[i], coordinateNanos);
            }
        }
        fill(selector);
        return cells;
    }

    private void readInputs(Formula formula, EventRows rows, int from, int to) {
        cells.size = to - from;
        for (int input = 0; input < inputs.length; input++) {
            if (formula.mentions(input)) {
                rows.read(EventRows.FIRST_INPUT + input, from, to, inputs[input]);
            }
        }
    }

    private CellBatch evaluate(int count) {
        cells.size = count;
        for (int t = 0; t < terms.size(); t++) {
            fill(terms.get(t));
        }
        for (int s = 0; s < selectors.size(); s++) {
            fill(selectors.get(s));
        }
        return cells;
    }

    private void fill(Term term) {
        int count = cells.size;
        if (!term.kind().isFolded()) {
            return;
        }
        long[] lows = cells.lanes[term.lane()];
        long[] highs = cells.lanes[term.lane() + term.laneCount() - 1];
        if (term.kind() == Term.Kind.SUM && term.wide()) {
            term.formula().evaluateWide(inputs, count, lows, highs);
        } else if (term.kind() == Term.Kind.SUM || term.kind() == Term.Kind.XOR) {
            term.formula().evaluate(inputs, count, 0, lows, scratch);
        } else {
            term.formula().evaluate(inputs, count, Formula.MISSING, lows, scratch);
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
    private void fill(Selector selector) {
        int count = cells.size;
        long sign = selector.sign();
        long[] keys = cells.lanes[selector.lane()];
        long[] values = selector.timed() ? cells.lanes[selector.lane() + 2] : keys;
        selector.formula().evaluate(inputs, count, Lanes.NONE, values, scratch);
        for (int i = 0; i < count; i++) {
            if ((stamps[i] & EventRows.VOLUME_ONLY) != 0) {
                values[i] = Lanes.NONE;
            }
        }
        if (!selector.timed()) {
            for (int i = 0; sign < 0 && i < count; i++) {
                keys[i] = -keys[i];
            }
            return;
        }

        long[] ties = cells.lanes[selector.lane() + 1];
        for (int i = 0; i < count; i++) {
            boolean missing = values[i] == Lanes.NONE;
            keys[i] = missing ? Lanes.NONE : sign * times[i];
            ties[i] = missing ? Lanes.NONE : sign * EventRows.arrival(stamps[i]);
        }
    }
}
