package io.rangecube.index.cell;

/** Hashes of longs, whose sum tells whether two collections have the same rows in any order. */
public final class Digest {
    private Digest() {}

    public static long of(long seed, long[] values) {
        long hash = seed;
        for (long value : values) {
            hash = (hash ^ value) * 0x9e37_79b9_7f4a_7c15L;
            hash ^= hash >>> 29;
        }
        return hash;
    }
}
