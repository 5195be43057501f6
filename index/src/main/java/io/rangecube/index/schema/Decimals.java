package io.rangecube.index.schema;

import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Powers of ten. */
public final class Decimals {
    /** The most decimals whose unit fits in a long. */
    public static final int MAX = 18;

    private static final long[] POWERS =
            LongStream.iterate(1, n -> n * 10).limit(MAX + 1).toArray();

    private static final double[] UNITS = IntStream.range(0, 100)
            .mapToDouble(n -> Double.parseDouble("1e" + n))
            .toArray();

    private Decimals() {}

    public static long powerOfTen(int exponent) {
        if (exponent < 0 || exponent > MAX) {
            throw new IllegalArgumentException("a number may have 0 to " + MAX + " decimals, not " + exponent);
        }
        return POWERS[exponent];
    }

    /** The nearest double to a power of ten. */
    static double unit(int exponent) {
        return UNITS[exponent];
    }
}
