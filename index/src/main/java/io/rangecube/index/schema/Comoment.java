package io.rangecube.index.schema;

import java.math.BigInteger;
import java.util.List;

/**
 * The number n Σxy - Σx Σy of a cell: n² times the covariance of two values, or the variance of one. It is exact, so the
 * two large products cancel with no loss.
 */
record Comoment(Term count, Term x, Term y, Term xy) {
    List<Term> terms() {
        return List.of(count, x, y, xy);
    }

    BigInteger exact(long[] cell) {
        return count.exact(cell).multiply(xy.exact(cell)).subtract(x.exact(cell).multiply(y.exact(cell)));
    }

    /** Exact until the final rounding, without allocating. A count has 41 bits and a sum 128, so three words hold the result. */
    double approximate(long[] cell) {
        long a = word(0, count, xy, cell);
        long b = word(0, x, y, cell);
        long low = a - b;
        long borrow = Term.carry(a, b);
        a = word(1, count, xy, cell);
        b = word(1, x, y, cell);
        long middle = a - b - borrow;
        long high = word(2, count, xy, cell) - word(2, x, y, cell) - Term.carry(a, b) - Term.carry(a - b, borrow);
        // Each word is read as signed, which the word above makes up for.
        long raised = middle + (low >>> 63);
        high += Term.carry(raised, middle) + (raised >>> 63);
        return ((double) high * 0x1p64 + (double) raised) * 0x1p64 + (double) low;
    }

    /** One of the three lowest words of the product of two totals. */
    private static long word(int index, Term left, Term right, long[] cell) {
        long a0 = left.low(cell);
        long b0 = right.low(cell);
        if (index == 0) {
            return a0 * b0;
        }
        long a1 = left.high(cell);
        long b1 = right.high(cell);
        long crossed = a0 * b1 + a1 * b0;
        long middle = crossed + Math.unsignedMultiplyHigh(a0, b0);
        if (index == 1) {
            return middle;
        }
        return a1 * b1
                + a0 * (b1 >> 63)
                + b0 * (a1 >> 63)
                + Math.unsignedMultiplyHigh(a0, b1)
                + Math.unsignedMultiplyHigh(a1, b0)
                + Term.carry(crossed, a0 * b1)
                + Term.carry(middle, crossed);
    }
}
