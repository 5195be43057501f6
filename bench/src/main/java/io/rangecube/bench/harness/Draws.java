package io.rangecube.bench.harness;

/** Random bits computed from a counter, so that no table of queries competes for the cache or repeats. */
public final class Draws {
    private Draws() {}

    /** The SplitMix64 output for a position in its sequence. */
    public static long of(long counter) {
        long z = counter * 0x9E3779B97F4A7C15L;
        z = (z ^ (z >>> 30)) * 0xBF58476D1CE4E5B9L;
        z = (z ^ (z >>> 27)) * 0x94D049BB133111EBL;
        return z ^ (z >>> 31);
    }

    /** A number from 0 to {@code bound}, exclusive, made of the {@code width} bits of a draw from {@code shift} up. */
    public static int below(long draw, int shift, int width, int bound) {
        return (int) ((((draw >>> shift) & ((1L << width) - 1)) * bound) >>> width);
    }
}
