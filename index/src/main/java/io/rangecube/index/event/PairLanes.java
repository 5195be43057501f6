package io.rangecube.index.event;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.schema.FoldPlan;
import io.rangecube.index.schema.Selector;

/**
 * The lanes that an accumulator wants, where they all follow from one pair of inputs, as those of VWAP and of bars do. A reader can then
 * fill them in the pass that finds its rows. Not thread-safe.
 */
public final class PairLanes {
    private static final int UNWANTED = -1;

    // The columns of the pair.
    public int x;
    public int y;

    // The first lanes of the selectors of x.
    private int max;
    private int min;
    private int first;
    private int last;

    private final FoldPlan plan;
    private final PairSummary summary = new PairSummary();
    private int[] sumLanes = {};
    private int[] selectors = {};
    private int pair;
    private boolean fits;

    public PairLanes(FoldPlan plan) {
        this.plan = plan;
    }

    /** Turns to an accumulator's lanes, and says whether they follow from one pair. If not, it cannot be used. */
    @SuppressWarnings("ReferenceEquality")
    public boolean fit(Accumulator wanted) {
        if (wanted.sumLanes != sumLanes || wanted.selectors != selectors) {
            sumLanes = wanted.sumLanes;
            selectors = wanted.selectors;
            findLanes();
        }
        return fits;
    }

    private void findLanes() {
        fits = true;
        pair = max = min = first = last = UNWANTED;
        x = y = EventRows.COORDINATE;
        for (int lane : sumLanes) {
            use(plan.sums[lane]);
        }
        for (int index : selectors) {
            use(plan.selections[index]);
            Selector selector = plan.selectors[index];
            if (selector.timed()) {
                first = selector.sign() < 0 ? selector.lane() : first;
                last = selector.sign() > 0 ? selector.lane() : last;
            } else {
                min = selector.sign() < 0 ? selector.lane() : min;
                max = selector.sign() > 0 ? selector.lane() : max;
            }
        }
    }

    private void use(FoldPlan.Step step) {
        if (step.source() != FoldPlan.Source.COUNT) {
            fits &= step.source() != FoldPlan.Source.EACH && (pair == UNWANTED || pair == step.pair());
            pair = step.pair();
            x = step.x();
            y = step.y();
        }
    }

    /** Combines the summary of one or more rows into all the lanes but those of a first or a last. */
    public void add(PairSummary rows, Accumulator into) {
        long[] values = into.values;
        for (int lane : sumLanes) {
            values[lane] += rows.sum(plan.sums[lane]);
        }
        if (max != UNWANTED) {
            into.offer(max, rows.maxX);
        }
        if (min != UNWANTED) {
            into.offer(min, -rows.minX);
        }
        into.reads += rows.rows;
    }

    /**
     * Combines events into steps, from a given one on, in one pass. Each has both inputs, counts for selectors, and lies in some step. For
     * a first or a last, their coordinates must be their times, and ties in order of arrival.
     */
    public void fold(Columns events, int firstStep, Steps steps) {
        long[] times = events.coordinates();
        long[] xs = events.columns[x];
        long[] ys = events.columns[y];
        int step = firstStep;
        for (int start = 0; start < events.size; start += summary.rows) {
            step = steps.stepFrom(step, times[start]);
            summarize(times, xs, ys, start, events.size, steps.edges[step + 1]);
            if (!steps.gaps[step]) {
                add(summary, steps.values[step]);
                offer(events, start, first, -1, steps.values[step]);
                offer(events, start + summary.rows - 1, last, 1, steps.values[step]);
            }
        }
    }

    /** Takes a row, and those after it whose times are below a limit. */
    private void summarize(long[] times, long[] xs, long[] ys, int start, int end, long limit) {
        long sumX = 0;
        long sumY = 0;
        long sumXy = 0;
        long least = xs[start];
        long most = least;
        int row = start;
        do {
            sumX += xs[row];
            sumY += ys[row];
            sumXy += xs[row] * ys[row];
            least = Math.min(least, xs[row]);
            most = Math.max(most, xs[row]);
        } while (++row != end && times[row] < limit);
        summary.rows = row - start;
        summary.sumX = sumX;
        summary.sumY = sumY;
        summary.sumXy = sumXy;
        summary.minX = least;
        summary.maxX = most;
    }

    private void offer(Columns events, int row, int lane, int sign, Accumulator into) {
        if (lane != UNWANTED) {
            into.offer(
                    lane,
                    sign * events.value(row, EventRows.COORDINATE),
                    sign * EventRows.arrival(events.value(row, EventRows.STAMP)),
                    events.value(row, x));
            into.reads++;
        }
    }

    /** Whether a first or a last is wanted. */
    public boolean wantsEvents() {
        return (first & last) != UNWANTED;
    }
}
