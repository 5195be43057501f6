package io.rangecube.index.slice;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.schema.Computation;
import io.rangecube.index.schema.ComputedReadout;
import io.rangecube.index.schema.ExtremeReadout;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.schema.Term;
import io.rangecube.index.schema.TotalReadout;
import io.rangecube.index.state.NegativeMembers;
import io.rangecube.index.state.Root;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.agrona.collections.IntArrayList;
import org.jspecify.annotations.Nullable;

/**
 * Gives each member a number that a measure cannot pass in a range of time, from the {@link Slices}. A first or a last
 * lies between the minimum and the maximum, and a computed measure follows from its operands by interval arithmetic.
 * Not thread-safe.
 */
public final class MemberBounds {
    private static final double INFINITY = Double.POSITIVE_INFINITY;

    private final Slices slices;
    private final List<Term> terms;
    private final int sign;
    private final Node top;
    private final boolean tight;
    private final Map<Integer, SliceReader> byColumn = new HashMap<>();
    private final SliceReader[] readers;

    private final NegativeMembers negatives = new NegativeMembers();

    /** The indexes of the terms whose bounds hold only for members without negative values, and their bits. */
    private final IntArrayList sums = new IntArrayList();

    private long sumBits;

    /** Bounds the measure from above for a sign of 1, and its negation for -1. */
    public MemberBounds(MeasureLanes measures, Readout readout, int sign) {
        slices = new Slices(measures);
        terms = measures.terms();
        this.sign = sign;
        top = readout instanceof ComputedReadout computed
                ? nodeOf(computed.computation())
                : leafOf(readout, sign < 0, sign > 0);
        tight = readout instanceof TotalReadout
                || (readout instanceof ExtremeReadout(Selector selector)
                        && !selector.timed()
                        && selector.sign() == sign);
        readers = byColumn.values().toArray(SliceReader[]::new);
    }

    private Node nodeOf(Computation computation) {
        return switch (computation) {
            case Computation.Operand(Readout readout) -> leafOf(readout, true, true);
            case Computation.Constant constant -> {
                double number = constant.number().doubleValue();
                yield new Leaf(null, Math.nextDown(number), null, Math.nextUp(number), 1);
            }
            case Computation.Operation operation ->
                new Operation(operation.operator(), nodeOf(operation.left()), nodeOf(operation.right()));
        };
    }

    private Node leafOf(Readout readout, boolean below, boolean above) {
        double unit = Math.pow(10, -readout.decimals());
        if (readout instanceof TotalReadout(Term term) && slices.columnOf(term) >= 0) {
            sums.addInt(terms.indexOf(term));
            sumBits |= 1L << terms.indexOf(term);
            return new Leaf(null, 0, above ? reader(slices.columnOf(term)) : null, INFINITY, unit);
        }
        if (readout instanceof ExtremeReadout(Selector selector)) {
            return new Leaf(
                    below ? reader(slices.columnOf(selector.formula(), -1)) : null,
                    -INFINITY,
                    above ? reader(slices.columnOf(selector.formula(), 1)) : null,
                    INFINITY,
                    unit);
        }
        return new Leaf(null, -INFINITY, null, INFINITY, unit);
    }

    private @Nullable SliceReader reader(int column) {
        return column < 0 ? null : byColumn.computeIfAbsent(column, _ -> new SliceReader(slices, column));
    }

    /** Whether a bound is the measure itself over a slightly wider range of time. */
    public boolean isTight() {
        return tight;
    }

    /** Whether a state's slices say anything about the measure. */
    public boolean helps(Root root) {
        boolean helps = readers.length > 0;
        // An earlier format does not say which members have had negative values.
        for (int i = 0; root.isOld() && i < sums.size(); i++) {
            helps &= root.negativeMagnitude(sums.getInt(i)) == 0;
        }
        return helps;
    }

    /** Finds the bounds of a category's members over the coordinates {@code [from, to)}, from the slices at a reference. */
    public void read(Blocks blocks, Root root, int category, long ref, long from, long to) {
        int members = root.nameCount(category);
        for (SliceReader reader : readers) {
            reader.read(blocks, ref, from, to, members);
        }
        top.fill(members);
        int member = sumBits == 0 ? NegativeMembers.NO_MORE : negatives.next(blocks, root, category, 0, sumBits);
        while (member != NegativeMembers.NO_MORE) {
            top.lows[member] = -INFINITY;
            top.highs[member] = INFINITY;
            member = negatives.next(blocks, root, category, member + 1, sumBits);
        }
    }

    /** The measure times the sign is at most this. It is minus infinity where the member can have no value. */
    public double bound(int member) {
        return sign > 0 ? top.highs[member] : -top.lows[member];
    }

    public long reads() {
        return Arrays.stream(readers).mapToLong(reader -> reader.reads).sum();
    }

    /** An interval for each member. One whose ends have crossed means no value. */
    private abstract static class Node {
        double[] lows = {};
        double[] highs = {};

        final boolean makeRoom(int members) {
            boolean grows = lows.length < members;
            if (grows) {
                lows = new double[CellBatch.capacityFor(members)];
                highs = new double[lows.length];
            }
            return grows;
        }

        abstract void fill(int members);
    }

    /** Each end comes from a column, whose floats are rounded outwards by far more than a double loses, or is fixed. */
    private static final class Leaf extends Node {
        private final @Nullable SliceReader below;
        private final double low;
        private final @Nullable SliceReader above;
        private final double high;
        private final double unit;

        Leaf(@Nullable SliceReader below, double low, @Nullable SliceReader above, double high, double unit) {
            this.below = below;
            this.low = low;
            this.above = above;
            this.high = high;
            this.unit = unit;
        }

        @Override
        void fill(int members) {
            if (makeRoom(members)) {
                Arrays.fill(lows, low);
                Arrays.fill(highs, high);
            }
            if (below != null) {
                below.scale(-unit, lows, members);
            }
            if (above != null) {
                above.scale(unit, highs, members);
            }
        }
    }

    private static final class Operation extends Node {
        private final char operator;
        private final Node left;
        private final Node right;

        Operation(char operator, Node left, Node right) {
            this.operator = operator;
            this.left = left;
            this.right = right;
        }

        @Override
        void fill(int members) {
            makeRoom(members);
            left.fill(members);
            right.fill(members);
            for (int i = 0; i < members; i++) {
                combine(i, left.lows[i], left.highs[i], right.lows[i], right.highs[i]);
            }
        }

        private void combine(int member, double a, double b, double c, double d) {
            if (a > b || c > d) {
                lows[member] = INFINITY;
                highs[member] = -INFINITY;
            } else if (operator == '+') {
                set(member, a + c, b + d);
            } else if (operator == '-') {
                set(member, a - d, b - c);
            } else if (operator == '*') {
                span(member, a * c, a * d, b * c, b * d);
            } else if (a >= 0 && c > 0) {
                set(member, a / d, b / c);
            } else if (c > 0 || d < 0) {
                span(member, a / c, a / d, b / c, b / d);
            } else {
                set(member, -INFINITY, INFINITY);
            }
        }

        private void span(int member, double w, double x, double y, double z) {
            set(member, Math.min(Math.min(w, x), Math.min(y, z)), Math.max(Math.max(w, x), Math.max(y, z)));
        }

        /** Rounds outwards. Infinities that cancel leave an end unknown. */
        private void set(int member, double low, double high) {
            lows[member] = Double.isNaN(low) ? -INFINITY : Math.nextDown(low);
            highs[member] = Double.isNaN(high) ? INFINITY : Math.nextUp(high);
        }
    }
}
