package io.rangecube.index.query;

import io.rangecube.index.kernel.ColumnKernels;
import io.rangecube.index.schema.Formula;
import java.util.Arrays;

/**
 * Finds the values of some ranks among any number, in a fixed amount of memory. A pass over the values counts them in bins, which it widens as their
 * range grows. While the bin of a rank is wider than one value, the next pass looks only at that. Not thread-safe.
 */
final class OrderStatistics {
    private static final int BINS = 1 << 14;
    /** So few values are simply kept and sorted. */
    private static final int FEW = 1 << 11;

    private final long[] few = new long[FEW];
    private final ColumnKernels.Found found = new ColumnKernels.Found();
    private long[] counts = {};
    private long[] spare = {};

    // The values that the last pass took, both included, how many there were, and how many lie below them.
    private long least;
    private long most;
    private long size;
    private long below;

    // The range of those that are in the bins. A value's bin is its upper bits, less the origin.
    private long min;
    private long max;
    private int shift;
    private long origin;

    /** Starts on new values, which a pass gives to {@link #add}, and returns their number. */
    long count(Runnable pass) {
        run(pass, Formula.MISSING + 1, Long.MAX_VALUE, 0);
        return size;
    }

    /** The value that has so many before it. */
    long select(long rank, Runnable pass) {
        if (rank < below || rank >= below + size) {
            long _ = count(pass);
        }
        while (size > FEW) {
            int bin = 0;
            long before = below;
            while (before + counts[bin] <= rank) {
                before += counts[bin++];
            }
            long start = (origin + bin) << shift;
            if (shift == 0) {
                return start;
            }
            run(pass, Math.max(least, start), Math.min(most, start + (1L << shift) - 1), before);
        }
        return few[(int) (rank - below)];
    }

    private void run(Runnable pass, long from, long through, long before) {
        least = from;
        most = through;
        below = before;
        size = 0;
        pass.run();
        if (size <= FEW) {
            Arrays.sort(few, 0, (int) size);
        }
    }

    /** Takes some values, or {@link Formula#MISSING}, from an array that it may change. */
    void add(long[] values, int count) {
        ColumnKernels.ACTIVE.range(values, 0, count, found);
        int kept = found.min >= least && found.max <= most ? count : keepWanted(values, count);
        if (size + kept <= FEW) {
            System.arraycopy(values, 0, few, (int) size, kept);
        } else if (kept > 0) {
            if (size <= FEW) {
                startBins(values[0]);
            }
            count(values, kept);
        }
        size += kept;
    }

    private int keepWanted(long[] values, int count) {
        int kept = 0;
        for (int i = 0; i < count; i++) {
            long value = values[i];
            values[kept] = value;
            kept += value >= least && value <= most ? 1 : 0;
        }
        return kept;
    }

    private void startBins(long value) {
        if (counts.length == 0) {
            counts = new long[BINS];
            spare = new long[BINS];
        }
        Arrays.fill(counts, 0);
        min = max = value;
        shift = 0;
        origin = value - BINS / 2;
        if (size > 0) {
            count(few, (int) size);
        }
    }

    private void count(long[] values, int count) {
        ColumnKernels.ACTIVE.range(values, 0, count, found);
        min = Math.min(min, found.min);
        max = Math.max(max, found.max);
        if (Long.compareUnsigned((max >> shift) - (min >> shift), BINS) >= 0
                || ((((min >> shift) - origin) | ((max >> shift) - origin)) & -BINS) != 0) {
            widen();
        }
        long[] bins = counts;
        for (int i = 0; i < count; i++) {
            bins[(int) ((values[i] >> shift) - origin) & (BINS - 1)]++;
        }
    }

    /** Leaves a quarter of the bins free on either side, so that this is seldom needed. */
    private void widen() {
        int wider = shift;
        while (Long.compareUnsigned((max >> wider) - (min >> wider), BINS / 2) >= 0) {
            wider++;
        }
        long newOrigin = (min >> wider) - BINS / 4;
        long[] old = counts;
        counts = spare;
        spare = old;
        Arrays.fill(counts, 0);
        for (int bin = 0; bin < BINS; bin++) {
            if (old[bin] > 0) {
                counts[(int) (((origin + bin) >> (wider - shift)) - newOrigin)] += old[bin];
            }
        }
        shift = wider;
        origin = newOrigin;
    }
}
