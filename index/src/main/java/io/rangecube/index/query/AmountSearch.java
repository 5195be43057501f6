package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.FormulaValues;
import io.rangecube.index.event.Span;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.Unanswerable;
import io.rangecube.index.schema.Wide;
import io.rangecube.index.series.EventMerger;
import io.rangecube.index.state.NegativeMembers;
import io.rangecube.index.state.State;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the event that brings a sum to an amount. A sum that never falls is searched for in the prefix sums: each probe guesses from the rate of the one before,
 * and only the last few events are read. Any other is added up event by event. Not thread-safe; allocates nothing in steady state.
 */
final class AmountSearch {
    private static final int TIME = CompiledSchema.TIME;

    /** Reading so many events costs about as much as another probe. */
    private static final int NEAR = 48;

    /** Every so many probes, one halves the window, which bounds the search however the events lie. */
    private static final int GUESSES = 4;

    /** A cube's events cannot add up to more than 38 digits if none is above this. */
    private static final double LARGEST_VALUE = 8e25;

    /** After an event has been found: whether any follows it, and the start of a span with all that do. */
    boolean hasMore;

    long nextTime;
    long nextStamp;

    private final State state;
    private final Term term;
    private final long amountLow;
    private final long amountHigh;
    /** The term of the cube with the same sum, if it has one. */
    private final @Nullable Term stored;

    private final int storedIndex;
    private final Accumulator probed;
    private final Selection probe;
    private final EventMerger events;
    private final NegativeMembers negatives = new NegativeMembers();
    private final Wide left = new Wide();
    private final int[] inputs;
    private final long[][] event;
    private final long[] low = new long[1];
    private final long[] high = new long[1];

    /** The sum in a nanosecond, as the latest probe had it, or 0. */
    private double rate;

    AmountSearch(Amount amount, State state) {
        this.state = state;
        term = amount.term();
        amountLow = amount.unscaled().longValue();
        amountHigh = amount.unscaled().shiftRight(Long.SIZE).longValue();
        MeasureLanes measures = state.schema().measures();
        stored = measures.find(term).orElse(null);
        storedIndex = stored == null ? -1 : measures.terms().indexOf(stored);
        probed = measures.accumulatorOf(Stream.ofNullable(stored), Stream.empty(), true);
        probe = new Selection(state.schema());
        events = state.newMerger();
        inputs = term.formula().inputs();
        events.wantColumns(FormulaValues.columnsOf(Stream.of(term.formula()), true));
        event = new long[state.schema().inputCount()][1];
    }

    long reads() {
        return probed.reads;
    }

    /** Turns to a new selection, and finds its first event. */
    void begin(Selection selection) {
        rate = 0;
        events.open(selection, state.root().arrivals(), 1, 1);
        hasMore = events.next();
        nextTime = hasMore ? events.time() : 0;
        nextStamp = Long.MIN_VALUE;
    }

    /** Makes a selection's whole window end with that event, if there is one. */
    void end(Selection selection) {
        rate = 0;
        Objects.requireNonNull(selection.filter).span.everything();
        cut(selection);
    }

    /** The same within the span that the selection has. */
    void cut(Selection selection) {
        Span span = Objects.requireNonNull(selection.filter).span;
        long fromTime = span.fromTime;
        long fromStamp = span.fromStamp;
        left.set(amountLow, amountHigh);
        hasMore = false;
        Term summed = stored;
        if (summed == null || selection.testsInputs() || mayFall(selection)) {
            state.planner().noteScan();
            boolean _ = read(selection, span, Long.MAX_VALUE);
        } else {
            // Where sizes are so uneven that the guess was wrong, the next search goes on until it is sure.
            long most = 2 * NEAR;
            while (approach(selection, span, summed, most == 2 * NEAR) && !read(selection, span, most)) {
                most *= 2;
            }
        }
        span.from(fromTime, fromStamp);
    }

    private boolean mayFall(Selection selection) {
        if (state.root().negativeMagnitude(storedIndex) == 0) {
            return false;
        }
        int category = state.schema().firstCategory();
        long member = category < 0
                ? Selection.SEVERAL
                : selection.single(category, state.root().nameCount(category));
        return member < 0 || (negatives.of(state.blocks(), state.root(), category, member) & (1L << storedIndex)) != 0;
    }

    /** Moves the span's start close to the event, or says that there is none. */
    private boolean approach(Selection selection, Span span, Term summed, boolean trustsGuess) {
        Selection inUse = state.planner().inUse(selection);
        long from = Math.max(Math.max(selection.lo[TIME], inUse.lo[TIME]), span.fromTime);
        long to = Math.min(Math.min(selection.hi[TIME], inUse.hi[TIME]), span.lastTime + 1);
        probe.set(selection);
        boolean bracketed = false;
        double each = 0;
        for (int probes = 1; from < to; probes++) {
            long length = to - from < 0 ? Long.MAX_VALUE : to - from;
            if ((bracketed && length == 1) || (trustsGuess && left.approximate() <= NEAR * each)) {
                return true;
            }
            double guess = rate == 0 || probes % GUESSES == 0
                    ? (bracketed ? length / 2.0 : (double) length)
                    : (left.approximate() - NEAR / 2.0 * each) / rate;
            long at = from + Math.clamp((long) guess, 1, bracketed ? length - 1 : length);
            probe.window(TIME, from, at);
            state.planner().aggregate(probe, probed);
            long rows = probed.values[Lanes.ROWS];
            double sum = summed.approximate(probed.values);
            rate = sum > 0 ? sum / (double) (at - from) : rate / GUESSES;
            each = sum > 0 ? sum / (double) rows : each;
            if (left.isAbove(summed.low(probed.values), summed.high(probed.values))) {
                left.add(summed.low(probed.values), summed.high(probed.values), -1);
                span.from(at, Long.MIN_VALUE);
                from = at;
            } else if (rows <= 2 * NEAR) {
                return true;
            } else {
                to = at;
                bracketed = true;
            }
        }
        return false;
    }

    /** Adds up to so many events, and says whether that has settled it. If not, the span starts after them. */
    private boolean read(Selection selection, Span span, long most) {
        events.open(selection, state.root().arrivals(), 1, (int) Math.min(most, Integer.MAX_VALUE));
        for (long count = 0; count < most; count++) {
            if (!next()) {
                return true;
            }
            subtractEvent();
            if (!left.isAbove(0, 0)) {
                endWithEvent(span);
                return true;
            }
        }
        span.from(events.time(), events.stamp() + 1);
        return false;
    }

    private boolean next() {
        if (events.needsRefill()) {
            events.refill();
        }
        probed.reads++;
        return events.next();
    }

    private void subtractEvent() {
        if (term.formula().isPlainInput()) {
            long value = events.value(inputs[0]) == Formula.MISSING ? 0 : events.value(inputs[0]);
            left.add(value, value >> (Long.SIZE - 1), -1);
            return;
        }
        for (int input : inputs) {
            event[input][0] = events.value(input);
        }
        if (stored == null && term.formula().bound(event, 0, 1) > LARGEST_VALUE) {
            throw new Unanswerable("the values of " + term.measure()
                    + " have too many digits to be added up; use an expression with fewer");
        }
        term.formula().evaluateWide(event, 1, low, high);
        left.add(low[0], high[0], -1);
    }

    /** An instant that is not parted costs no scan. */
    private void endWithEvent(Span span) {
        long time = events.time();
        long stamp = events.stamp();
        hasMore = next();
        nextTime = hasMore ? events.time() : time;
        boolean parts = hasMore && nextTime == time;
        nextStamp = parts ? stamp + 1 : Long.MIN_VALUE;
        span.through(time, parts || time == span.lastTime ? stamp : Long.MAX_VALUE);
    }
}
