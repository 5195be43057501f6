package io.rangecube.index.cell;

import java.util.Arrays;

/**
 * The longs of one cell, and how two cells combine. Every measure is derived from these, so the index structures know
 * lanes and never measures.
 *
 * <pre>
 *   0         adds()      sums()                              count()
 *   +---------+-----------+------------+------------+-----+
 *   | + lanes | xor lanes | selector 0 | selector 1 | ... |
 *   +---------+-----------+------------+------------+-----+
 * </pre>
 *
 * <p>Sum lanes have an inverse and wrap modulo 2^64. Lane 0 counts rows, and a cell with no rows is empty in every
 * lane. A selector keeps the largest of its candidates. It is either one lane (a maximum, or a minimum negated) or
 * three: an event time and an arrival number, compared in that order, and the value that they carry (a last, or a
 * first with both keys negated). A selector with no candidate holds {@link #NONE} in all its lanes. Immutable.
 */
public final class Lanes {
    /** The lane that counts rows. */
    public static final int ROWS = 0;

    /** The key of a selector that has no candidate: below every real key. */
    public static final long NONE = Long.MIN_VALUE;

    /** The width of a selector that carries a value: time, arrival, value. */
    public static final int TIMED = 3;

    private final int adds;
    private final int sums;
    private final int[] selectorStarts;

    /** Describes cells with the given numbers of sum lanes, and selectors of width 1 or {@link #TIMED}. */
    public Lanes(int addLanes, int xorLanes, int... selectorWidths) {
        adds = addLanes;
        sums = addLanes + xorLanes;
        selectorStarts = new int[selectorWidths.length + 1];
        selectorStarts[0] = sums;
        for (int s = 0; s < selectorWidths.length; s++) {
            selectorStarts[s + 1] = selectorStarts[s] + selectorWidths[s];
        }
    }

    /** The number of lanes that combine by addition. */
    public int adds() {
        return adds;
    }

    /** The number of lanes that combine by addition or xor. */
    public int sums() {
        return sums;
    }

    /** The number of lanes in all. */
    public int count() {
        return selectorStarts[selectorStarts.length - 1];
    }

    public int selectors() {
        return selectorStarts.length - 1;
    }

    /** A selector's first lane, which holds its key. */
    public int start(int selector) {
        return selectorStarts[selector];
    }

    public int width(int selector) {
        return selectorStarts[selector + 1] - selectorStarts[selector];
    }

    public long plus(int lane, long a, long b) {
        return lane < adds ? a + b : a ^ b;
    }

    public long minus(int lane, long a, long b) {
        return lane < adds ? a - b : a ^ b;
    }

    /** Makes a cell empty. */
    public void clear(long[] cell) {
        Arrays.fill(cell, 0, sums, 0);
        Arrays.fill(cell, sums, count(), NONE);
    }

    /** Combines {@code other} into {@code cell}. */
    public void merge(long[] cell, long[] other) {
        for (int lane = 0; lane < sums; lane++) {
            cell[lane] = plus(lane, cell[lane], other[lane]);
        }
        for (int s = 0; s < selectors(); s++) {
            int key = start(s);
            if (width(s) == 1) {
                cell[key] = Math.max(cell[key], other[key]);
            } else if (beats(other[key], other[key + 1], cell[key], cell[key + 1])) {
                System.arraycopy(other, key, cell, key, TIMED);
            }
        }
    }

    /** Combines each cell {@code i} in {@code [from, to)} of some columns into cell {@code targets[i + shift]} of others. */
    public void mergeColumns(long[][] into, int[] targets, int shift, long[][] cells, int from, int to) {
        for (int lane = 0; lane < sums; lane++) {
            mergeSums(lane, into, targets, shift, cells, from, to);
        }
        for (int s = 0; s < selectors(); s++) {
            mergeSelector(s, into, targets, shift, cells, from, to);
        }
    }

    /** The same for one sum lane. */
    public void mergeSums(int lane, long[][] into, int[] targets, int shift, long[][] cells, int from, int to) {
        long[] target = into[lane];
        long[] source = cells[lane];
        for (int i = from; i < to; i++) {
            int cell = targets[i + shift];
            target[cell] = plus(lane, target[cell], source[i]);
        }
    }

    /** The same for one selector. */
    public void mergeSelector(int selector, long[][] into, int[] targets, int shift, long[][] cells, int from, int to) {
        if (width(selector) == 1) {
            mergeMaxima(into[start(selector)], targets, shift, cells[start(selector)], from, to);
        } else {
            mergeTimed(into, targets, shift, cells, start(selector), from, to);
        }
    }

    private static void mergeMaxima(long[] target, int[] targets, int shift, long[] source, int from, int to) {
        for (int i = from; i < to; i++) {
            int cell = targets[i + shift];
            target[cell] = Math.max(target[cell], source[i]);
        }
    }

    /** Whether a candidate wins is a coin toss, so masks take the place of a branch. */
    private static void mergeTimed(long[][] into, int[] targets, int shift, long[][] cells, int key, int from, int to) {
        long[] times = cells[key];
        long[] arrivals = cells[key + 1];
        long[] values = cells[key + 2];
        long[] bestTimes = into[key];
        long[] bestArrivals = into[key + 1];
        long[] bestValues = into[key + 2];
        for (int i = from; i < to; i++) {
            int cell = targets[i + shift];
            long time = bestTimes[cell];
            long arrival = bestArrivals[cell];
            long wins = times[i] == time ? maskIfLess(arrival, arrivals[i]) : maskIfLess(time, times[i]);
            bestTimes[cell] = time ^ ((time ^ times[i]) & wins);
            bestArrivals[cell] = arrival ^ ((arrival ^ arrivals[i]) & wins);
            bestValues[cell] ^= (bestValues[cell] ^ values[i]) & wins;
        }
    }

    /** The sign of the difference, corrected where that overflows. */
    private static long maskIfLess(long a, long b) {
        long difference = a - b;
        return (difference ^ ((a ^ b) & (difference ^ a))) >> 63;
    }

    /** Whether a part of a cell has a candidate for a selector, and it is the one that the whole cell has. */
    public boolean holdsExtreme(long[] part, long[] cell, int selector) {
        int key = start(selector);
        return part[key] != NONE && part[key] == cell[key] && (width(selector) == 1 || part[key + 1] == cell[key + 1]);
    }

    /** Whether one timed candidate is strictly larger than another. */
    public static boolean beats(long time, long arrival, long otherTime, long otherArrival) {
        return time > otherTime || (time == otherTime && arrival > otherArrival);
    }
}
