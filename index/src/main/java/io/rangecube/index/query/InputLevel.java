package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cuboid.EventFilter;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.Ratio;
import io.rangecube.index.state.State;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A group for each step of an input, which it selects by a condition on that input. A position is a key of {@link InputGroups}. */
final class InputLevel implements GroupLevel {
    private static final BigInteger LEAST = BigInteger.valueOf(EventFilter.LEAST);
    private static final BigInteger MOST = BigInteger.valueOf(Long.MAX_VALUE);

    private final int input;
    private final BigDecimal step;
    private final boolean fill;
    private final Selection selection;
    private final EventFilter filter;
    private final State state;
    private final Accumulator rows;

    // The step, as a fraction of the input's unit.
    private final BigInteger width;
    private final BigInteger parts;

    // The query's own condition on the input.
    private final long from;
    private final long to;
    private final long tested;

    private InputGroups groups;
    private boolean started;
    /** The place of the next key that has events. */
    private int next;

    private long key;

    InputLevel(int input, BigDecimal step, boolean fill, Selection selection, State state) {
        this.input = input;
        this.step = step;
        this.fill = fill;
        this.selection = selection;
        this.state = state;
        filter = Objects.requireNonNull(selection.filter);
        from = filter.lo[input];
        to = filter.hi[input];
        tested = filter.tested & (1L << input);
        Ratio units = Ratio.of(
                step.movePointRight(state.schema().schema().inputs().get(input).decimals()), BigDecimal.ONE);
        width = units.above().divide(units.above().gcd(units.below()));
        parts = units.below().divide(units.above().gcd(units.below()));
        rows = state.schema().measures().accumulatorOf(List.of(), true);
        groups = newGroups(rows);
    }

    private InputGroups newGroups(Accumulator wanted) {
        return new InputGroups(input, width.longValueExact(), parts.longValueExact(), wanted, state.schema());
    }

    /** Has its scans fold the values of the groups too, if the cube has their lanes. It must be the innermost level. */
    @SuppressWarnings("ReferenceEquality")
    void fold(@Nullable Accumulator values) {
        Accumulator wanted = values != null && state.planner().isStored(values) ? values : rows;
        if (groups.wanted != wanted) {
            groups = newGroups(wanted);
        }
    }

    /** Gives the values of the group, if its scan has folded them. */
    @SuppressWarnings("ReferenceEquality")
    boolean recall(Accumulator values) {
        if (groups.wanted == values) {
            groups.read(key);
        }
        return groups.wanted == values;
    }

    @Override
    public void open() {}

    /** Scans, since nothing else can tell. */
    @Override
    public long count() {
        scan(from);
        restore();
        long[] keys = groups.keys;
        return fill && keys.length > 0 ? (long) ((double) keys[keys.length - 1] - (double) keys[0] + 1) : keys.length;
    }

    @Override
    public void reset() {
        started = false;
    }

    private void scan(long least) {
        filter.window(input, least, to);
        groups.scan(selection, state.planner());
        next = 0;
    }

    @Override
    public boolean advance() {
        if (!started || (next == groups.keys.length && groups.end < Long.MAX_VALUE)) {
            scan(started ? firstValue(groups.end, 0) : from);
        }
        if (next == groups.keys.length) {
            restore();
            return false;
        }
        long found = fill && started ? groups.keyOf(ceiling(firstValue(key, 1))) : groups.keys[next];
        next += found == groups.keys[next] ? 1 : 0;
        started = true;
        moveTo(found);
        return true;
    }

    /** The least value of the step so far after that of a key. */
    private long firstValue(long ofKey, int after) {
        BigDecimal edge = new BigDecimal(
                BigInteger.valueOf(ofKey).add(BigInteger.valueOf(after)).multiply(width));
        return edge.divide(new BigDecimal(parts), 0, RoundingMode.CEILING)
                .toBigInteger()
                .max(LEAST)
                .min(MOST)
                .longValue();
    }

    private long ceiling(long value) {
        long[] edges = filter.intervals[input];
        return edges == null
                ? value
                : Math.max(value, edges[Selection.firstInterval(edges, Math.min(value, Long.MAX_VALUE - 1))]);
    }

    @Override
    public long position() {
        return key;
    }

    @Override
    public void moveTo(long position) {
        key = position;
        filter.window(
                input,
                Math.max(from, Math.min(firstValue(key, 0), Long.MAX_VALUE - 1)),
                Math.min(to, firstValue(key, 1)));
    }

    @Override
    public void restore() {
        filter.window(input, from, to);
        filter.tested &= ~(1L << input) | tested;
    }

    @Override
    public long reads() {
        return rows.reads;
    }

    BigDecimal edge() {
        return step.multiply(BigDecimal.valueOf(key));
    }
}
