package io.rangecube.index.timeline;

import java.math.BigInteger;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * Says in 32 bits where one column of a {@link PackedTable} lies in a row, and how its codes stand for values. A value is the
 * column's base plus the code times a power of ten.
 *
 * <pre>
 *   bits  0..6    the position of the code's lowest bit in its word
 *   bits  6..13   the code's width in bits, 0 to 64; it never crosses the end of a word
 *   bits 13..17   the power of ten
 *   bit  17       whether code 0 stands for -2^63, which means missing or none
 *   bits 18..32   the number of its 64-bit word in the row
 * </pre>
 */
final class Field {
    static final int MAX_EXPONENT = 9;

    private static final int WIDTH_SHIFT = 6;
    private static final int EXPONENT_SHIFT = 13;
    private static final int NULLABLE = 1 << 17;
    private static final int WORD_SHIFT = 18;

    private static final long[] STEPS =
            LongStream.iterate(1, step -> step * 10).limit(16).toArray();

    /** Of the powers of five, modulo 2^64. */
    private static final long[] INVERSES = IntStream.range(0, STEPS.length)
            .mapToLong(exponent -> BigInteger.valueOf(5)
                    .pow(exponent)
                    .modInverse(BigInteger.ONE.shiftLeft(Long.SIZE))
                    .longValue())
            .toArray();

    private Field() {}

    /** A field that still has to be {@linkplain #placed placed}. */
    static int of(int width, int exponent, boolean nullable) {
        return width << WIDTH_SHIFT | exponent << EXPONENT_SHIFT | (nullable ? NULLABLE : 0);
    }

    static int placed(int field, int word, int shift) {
        return of(width(field), exponent(field), isNullable(field)) | word << WORD_SHIFT | shift;
    }

    static int shift(int field) {
        return field & 63;
    }

    static int width(int field) {
        return field >>> WIDTH_SHIFT & 127;
    }

    static long mask(int field) {
        int width = width(field);
        return width >= Long.SIZE ? -1 : (1L << width) - 1;
    }

    static int exponent(int field) {
        return field >>> EXPONENT_SHIFT & 15;
    }

    /** What one more in the code adds to the value. */
    static long step(int field) {
        return STEPS[exponent(field)];
    }

    static long powerOfTen(int exponent) {
        return STEPS[exponent];
    }

    static boolean isNullable(int field) {
        return (field & NULLABLE) != 0;
    }

    static int word(int field) {
        return field >>> WORD_SHIFT;
    }

    static long inverse(int exponent) {
        return INVERSES[exponent];
    }

    /**
     * Divides an unsigned number by a power of ten with one multiplication, given its {@link #inverse}. If there is a
     * remainder, the result is above {@code 2^64 / 10^exponent}, and so fits no field that has this exponent.
     */
    static long divide(long value, long inverse, int exponent) {
        return Long.rotateRight(value * inverse, exponent);
    }

    /** Whether a power of ten divides an unsigned number. */
    static boolean divides(int exponent, long value) {
        return Math.unsignedMultiplyHigh(divide(value, INVERSES[exponent], exponent), STEPS[exponent]) == 0;
    }
}
