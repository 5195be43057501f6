package io.rangecube.index.event;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.FoldPlan;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import org.jspecify.annotations.Nullable;

/**
 * Combines a range of events into lanes. A lane that follows from a {@link PairSummary} is taken from one, so that count,
 * volume, notional, high and low cost one pass together. Any other is worked out event by event. Not thread-safe.
 */
public final class EventFolder {
    private static final int NO_PAIR = -1;

    private final CompiledSchema schema;
    private final FoldPlan plan;
    private final long coordinateNanos;
    private final PairSummary summary = new PairSummary();

    /** Made when first needed, since most queries never need it. */
    private @Nullable EventCells singles;

    /** The pair of the current range that {@link #summary} holds. */
    private int summarized;

    /** See {@link EventRows#origin} for the length of a coordinate. */
    public EventFolder(CompiledSchema schema, long coordinateNanos) {
        this.schema = schema;
        plan = schema.foldPlan();
        this.coordinateNanos = coordinateNanos;
    }

    /** Combines the rows into all the lanes that an accumulator wants. */
    public void fold(EventRows rows, int from, int to, Accumulator into) {
        addSums(rows, from, to, 1, into);
        for (int selector : into.selectors) {
            select(rows, from, to, selector, into);
        }
    }

    /** Combines events that all lie within some steps into those steps' accumulators. */
    public void fold(Columns events, Steps steps) {
        long[] coordinates = events.coordinates();
        for (int start = 0, end; start < events.size; start = end) {
            int step = steps.stepOf(coordinates[start]);
            end = Math.max(start + 1, Columns.gallop(coordinates, start, events.size, steps.edges[step + 1]));
            if (!steps.gaps[step]) {
                fold(events, start, end, steps.values[step]);
                steps.values[step].reads += end - start;
            }
        }
    }

    /** Adds the rows to the wanted sum lanes for a sign of 1, and subtracts them for -1. Starts a new range. */
    public void addSums(EventRows rows, int from, int to, int sign, Accumulator into) {
        summarized = NO_PAIR;
        summary.wantsSums = true;
        summary.wantsExtremes = sign > 0 && into.selectors.length > 0;
        long[] values = into.values;
        for (int lane : into.sumLanes) {
            FoldPlan.Step step = plan.sums[lane];
            if (step.source() == FoldPlan.Source.COUNT) {
                values[lane] += sign * step.coefficient() * (to - from);
            } else if (step.source() != FoldPlan.Source.EACH && summarize(rows, from, to, step)) {
                values[lane] += sign * summary.sum(step);
            } else if (plan.terms[lane].lane() == lane) {
                addEach(rows, from, to, sign, plan.terms[lane], values);
            }
        }
    }

    /** Must come before the first {@link #select} of a range, unless {@link #addSums} has added that range. */
    public void startRange() {
        summarized = NO_PAIR;
        summary.wantsSums = false;
        summary.wantsExtremes = true;
    }

    /** Offers the rows to a selector. */
    public void select(EventRows rows, int from, int to, int index, Accumulator into) {
        Selector selector = plan.selectors[index];
        FoldPlan.Step step = plan.selections[index];
        int sign = selector.sign();
        if (step.source() == FoldPlan.Source.EACH) {
            selectEach(rows, from, to, selector, into);
        } else if (selector.timed()) {
            int row = rows.extremeInTime(from, to, sign);
            long stamp = rows.value(row, EventRows.STAMP);
            long value = rows.value(row, step.x());
            if (value == Formula.MISSING || (stamp & EventRows.VOLUME_ONLY) != 0) {
                selectEach(rows, from, to, selector, into);
            } else {
                long time = EventRows.origin(rows.value(row, EventRows.COORDINATE), coordinateNanos)
                        + rows.value(row, EventRows.OFFSET);
                into.offer(selector.lane(), sign * time, sign * EventRows.arrival(stamp), value);
            }
        } else if (summarize(rows, from, to, step) && !summary.anyVolumeOnly) {
            into.offer(selector.lane(), sign > 0 ? summary.maxX : -summary.minX);
        } else {
            selectEach(rows, from, to, selector, into);
        }
    }

    /** A row that has the maximum or minimum that the rows were folded to, or -1 unless it is that of a plain input. */
    public int locate(Columns rows, int from, int to, int index, Accumulator folded) {
        Selector selector = plan.selectors[index];
        FoldPlan.Step step = plan.selections[index];
        if (!selector.timed() && step.source() != FoldPlan.Source.EACH) {
            long[] values = rows.columns[step.x()];
            long value = selector.value(folded.values);
            for (int row = from; row < to; row++) {
                if (values[row] == value && (rows.columns[EventRows.STAMP][row] & EventRows.VOLUME_ONLY) == 0) {
                    return row;
                }
            }
        }
        return -1;
    }

    private boolean summarize(EventRows rows, int from, int to, FoldPlan.Step step) {
        if (summarized != step.pair()) {
            summarized = step.pair();
            rows.summarize(step.x(), step.y(), from, to, summary);
        }
        return summary.complete;
    }

    private EventCells singles() {
        if (singles == null) {
            singles = new EventCells(schema);
        }
        return singles;
    }

    private void addEach(EventRows rows, int from, int to, int sign, Term term, long[] values) {
        Lanes lanes = schema.lanes();
        for (int start = from; start < to; start += EventCells.MAX_EVENTS) {
            CellBatch cells = singles().of(term, rows, start, Math.min(to, start + EventCells.MAX_EVENTS));
            for (int lane = term.lane(); lane < term.lane() + term.laneCount(); lane++) {
                long[] column = cells.lanes[lane];
                long total = 0;
                for (int i = 0; i < cells.size; i++) {
                    total = lanes.plus(lane, total, column[i]);
                }
                values[lane] =
                        sign > 0 ? lanes.plus(lane, values[lane], total) : lanes.minus(lane, values[lane], total);
            }
        }
    }

    private void selectEach(EventRows rows, int from, int to, Selector selector, Accumulator into) {
        int key = selector.lane();
        for (int start = from; start < to; start += EventCells.MAX_EVENTS) {
            CellBatch cells =
                    singles().of(selector, rows, start, Math.min(to, start + EventCells.MAX_EVENTS), coordinateNanos);
            long[][] lanes = cells.lanes;
            for (int i = 0; i < cells.size; i++) {
                if (selector.timed()) {
                    into.offer(key, lanes[key][i], lanes[key + 1][i], lanes[key + 2][i]);
                } else {
                    into.offer(key, lanes[key][i]);
                }
            }
        }
    }
}
