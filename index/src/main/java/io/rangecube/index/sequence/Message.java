package io.rangecube.index.sequence;

/** One numbered message of a feed, as far as it takes to tell a replay from something new. A reused flyweight. */
public final class Message {
    /** The time of a message that has none. */
    public static final long NO_TIME = Long.MIN_VALUE;

    static final long NO_DIGEST = 0;

    private static final long COUNT_MASK = 0xff;
    private static final long MIXER = 0x9E3779B97F4A7C15L;

    public long number;
    public long time;

    /** Whether it is a cancel or a correction, whose time is that of the event that it changes. */
    public boolean cancels;

    private long[] row = {};
    private int from;
    private int to;

    /** Gives it the unscaled values in a part of an array, or none if that is empty. */
    @SuppressWarnings("ReferenceEquality")
    public void values(long[] array, int start, int end) {
        // Storing a reference costs a collector's barrier.
        if (row != array) {
            row = array;
        }
        from = start;
        to = end;
    }

    /** A hash of the values that no merge changes by adding decimals or reordering inputs. Its low byte counts them. */
    long digest() {
        long hash = 0;
        for (int i = from; i < to; i++) {
            long digits = row[i];
            while (digits != 0 && digits % 10 == 0) {
                digits /= 10;
            }
            hash += Long.rotateLeft(digits * MIXER, Integer.SIZE) * MIXER;
        }
        return (hash & ~COUNT_MASK) | (to - from);
    }

    /** Whether it has as many values as a message with this digest, and other ones. */
    boolean differsFrom(long digest) {
        return digest != NO_DIGEST && (digest & COUNT_MASK) == to - from && digest != digest();
    }
}
