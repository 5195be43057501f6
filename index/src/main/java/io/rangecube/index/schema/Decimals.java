package io.rangecube.index.schema;

import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** Powers of ten, and arithmetic on unscaled decimals. */
public final class Decimals {
    /** The most decimals whose unit fits in a long. */
    public static final int MAX = 18;

    static final long MAX_DIVISOR = Long.MAX_VALUE / 10;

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

    /** A number divided by ten to a scale, which may be negative. */
    static double scaled(double unscaled, int scale) {
        return scale >= 0 ? unscaled / unit(scale) : unscaled * unit(-scale);
    }

    /** A quotient with so many digits after the point, rounded half to even. The divisor is within {@link #MAX_DIVISOR} of 0. */
    static long quotient(long dividend, long divisor, int digits) {
        long size = Math.abs(divisor);
        long quotient = Math.absExact(dividend) / size;
        long remainder = Math.abs(dividend) % size;
        for (int digit = 0; digit < digits; digit++) {
            quotient = Math.addExact(Math.multiplyExact(quotient, 10), remainder * 10 / size);
            remainder = remainder * 10 % size;
        }
        if (2 * remainder + (quotient & 1) > size) {
            quotient = Math.incrementExact(quotient);
        }
        return (dividend < 0) == (divisor < 0) ? quotient : -quotient;
    }
}
