package io.rangecube.storage.heap;

/** A sequence of bits kept in words, the lowest bit first. Ranges are half-open. */
abstract class Bitmap {
    abstract long word(long index);

    abstract void word(long index, long bits);

    /** The first set bit in a range, or its end. */
    public final long nextSet(long from, long to) {
        return next(from, to, 0);
    }

    /** The first clear bit in a range, or its end. */
    public final long nextClear(long from, long to) {
        return next(from, to, -1);
    }

    private long next(long from, long to, long invert) {
        for (long at = from; at < to; at = (at | 63) + 1) {
            long bits = (word(at >>> 6) ^ invert) >>> at;
            if (bits != 0) {
                return Math.min(to, at + Long.numberOfTrailingZeros(bits));
            }
        }
        return to;
    }

    final void set(long from, long to) {
        for (long at = from; at < to; at = (at | 63) + 1) {
            word(at >>> 6, word(at >>> 6) | mask(at, to));
        }
    }

    final void clear(long from, long to) {
        for (long at = from; at < to; at = (at | 63) + 1) {
            word(at >>> 6, word(at >>> 6) & ~mask(at, to));
        }
    }

    private static long mask(long at, long to) {
        return (-1L << at) & (to > (at | 63) ? -1L : ~(-1L << to));
    }
}
