package io.rangecube.index.event;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.TimeWeightedReadout;
import io.rangecube.index.schema.Unanswerable;
import io.rangecube.index.schema.Wide;
import java.util.Arrays;
import java.util.stream.Stream;

/**
 * Follows a value through one series' events in order of time, and adds up the area under it. Each value holds until the next, and an event that a last
 * would skip sets none. The area of a run of events lies between its first value and its last. Not thread-safe; allocates nothing in steady state.
 */
public final class Held {
    public final TimeWeightedReadout measure;
    /** The columns that it reads. */
    public final int[] columns;
    /** From the first value to the present one. */
    public final Wide area = new Wide();

    private final FormulaValues values;
    private final Wide counted = new Wide();
    private long[] times = {};
    private long[] stamps = {};
    private long countedNanos;
    private long firstTime;

    // The present value, or none, and its event.
    private long value = Formula.MISSING;
    private long time;
    private long arrival;

    public Held(TimeWeightedReadout measure) {
        this.measure = measure;
        values = new FormulaValues(measure.area().formula());
        columns = FormulaValues.columnsOf(Stream.of(measure.area().formula()), true);
    }

    public static Held[] allOf(CompiledSchema schema) {
        return Arrays.stream(schema.foldPlan().timeWeighted).map(Held::new).toArray(Held[]::new);
    }

    public Held clear() {
        value = Formula.MISSING;
        area.set(0, 0);
        counted.set(0, 0);
        countedNanos = 0;
        return this;
    }

    public boolean hasValue() {
        return value != Formula.MISSING;
    }

    /** The time of the present value. */
    public long time() {
        return time;
    }

    /** Takes the next events. */
    public Held add(EventRows rows, int from, int to) {
        if (from >= to) {
            return this;
        }
        if (times.length < to - from) {
            times = new long[CellBatch.capacityFor(to - from)];
            stamps = new long[times.length];
        }
        rows.read(EventRows.COORDINATE, from, to, times);
        rows.read(EventRows.STAMP, from, to, stamps);
        long[] next = values.of(rows, from, to);
        for (int i = 0; i < to - from; i++) {
            if (next[i] != Formula.MISSING && (stamps[i] & EventRows.VOLUME_ONLY) == 0) {
                join(times[i], times[i], EventRows.arrival(stamps[i]), next[i]);
            }
        }
        return this;
    }

    /** Takes the next run of events by the time of its first value and by its last. The caller adds the run's own area. */
    public void join(long runTime, long lastTime, long lastArrival, long lastValue) {
        if (value == Formula.MISSING) {
            firstTime = runTime;
        } else if (lastTime == time && lastArrival < arrival) {
            return;
        } else {
            area.addProduct(value, runTime - time);
        }
        value = lastValue;
        time = lastTime;
        arrival = lastArrival;
    }

    /** Stores the area in a cell, as that of its events. */
    public void store(long[] cell) {
        measure.area().set(cell, area.low, area.high);
    }

    /** Notes that time starts to count at an instant for a sign of -1, and stops for 1. It must have had just the events before. */
    public void mark(long instant, int sign) {
        if (hasValue()) {
            counted.add(area.low, area.high, sign);
            counted.addProduct(sign * value, instant - time);
            countedNanos += sign * (instant - firstTime);
        }
    }

    /** Sets a measure of the same value to the average over the time that has counted. */
    public void storeAverage(TimeWeightedReadout average, long[] cell) {
        if (countedNanos < 0) {
            throw new Unanswerable(average.area().measure() + " can cover at most 292 years; narrow the window");
        }
        average.area().set(cell, counted.low, counted.high);
        average.duration().set(cell, countedNanos, 0);
    }
}
