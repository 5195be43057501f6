package io.rangecube.index.schema;

import io.rangecube.index.cell.Lanes;
import java.math.BigDecimal;
import java.math.BigInteger;

/**
 * A total that cells keep, in one sum lane or in four.
 *
 * <p>A wide term is a 128-bit number cut into limbs of 22, 22, 22 and 62 bits, the last one signed. The limbs add up
 * without carries for 2^41 rows, so that to every structure they are just four more lanes.
 *
 * @param kind what each row contributes
 * @param formula the row's value
 * @param lane its first lane
 * @param wide whether it has limbs
 * @param measure the name of a measure that uses it, for messages
 */
public record Term(Kind kind, Formula formula, int lane, boolean wide, String measure) {
    public static final int LIMBS = 4;

    /** Logarithms are fixed-point numbers with this many binary places. */
    public static final int LOG_BITS = 56;

    /** What the absolute values of all cells may add up to, so that every range's sum fits. */
    public static final double NARROW_LIMIT = 9.2e18;

    private static final double WIDE_LIMIT = 1.7e38;
    private static final double ROW_LIMIT = 2e12;
    private static final int LIMB_BITS = 22;
    private static final long LIMB_MASK = (1L << LIMB_BITS) - 1;

    /** What a row contributes. */
    public enum Kind {
        SUM,
        XOR,
        // These three make up a product.
        ZEROS,
        NEGATIVES,
        LOG,
        /** A value times the time for which it holds. Only the trees of events keep it. */
        AREA,
        /** One that only a query works out, from all of its events at once. */
        QUANTILE,
        /** What a query has found one of those two over: the time, or the number of values. */
        EXTENT;

        /** Whether a row contributes anything by itself. If not, the term is 0 in every cell. */
        public boolean isFolded() {
            return compareTo(AREA) < 0;
        }
    }

    public int laneCount() {
        return wide ? LIMBS : 1;
    }

    public double limit() {
        if (lane == Lanes.ROWS) {
            return ROW_LIMIT;
        }
        return wide ? WIDE_LIMIT : NARROW_LIMIT;
    }

    /** The failure of an event or a merge that would pass the limit. */
    public Overflow overflow() {
        String most = new BigDecimal(Double.toString(limit()))
                .movePointLeft(formula.scale())
                .toPlainString();
        boolean widest = wide || lane == Lanes.ROWS;
        String cure = widest ? "trim the cube or start another" : "make the measure wide, for 38 digits";
        return new Overflow(
                widest ? Overflow.Kind.WIDEST_SUM : Overflow.Kind.NARROW_SUM,
                measure + " would overflow: its values may add up to " + most + " without their signs; " + cure);
    }

    /** One limb of a 128-bit number. */
    public static long limb(int index, long low, long high) {
        return switch (index) {
            case 0, 1 -> (low >>> (index * LIMB_BITS)) & LIMB_MASK;
            case 2 -> (low >>> (2 * LIMB_BITS) | high << (Long.SIZE - 2 * LIMB_BITS)) & LIMB_MASK;
            default -> high >> (3 * LIMB_BITS - Long.SIZE);
        };
    }

    /** The carry out of an unsigned addition, given its sum and one addend. */
    static long carry(long sum, long addend) {
        return Long.compareUnsigned(sum, addend) < 0 ? 1 : 0;
    }

    /** The lower 64 bits of the total in a cell. */
    public long low(long[] cell) {
        return wide ? cell[lane] + (cell[lane + 1] << LIMB_BITS) + (cell[lane + 2] << (2 * LIMB_BITS)) : cell[lane];
    }

    /** The upper 64 bits of the total in a cell. Limbs may be negative, as in a difference of two cells. */
    public long high(long[] cell) {
        long low = cell[lane];
        long high = low >> 63;
        if (wide) {
            for (int index = 1; index <= 2; index++) {
                long part = cell[lane + index] << (index * LIMB_BITS);
                low += part;
                high += (cell[lane + index] >> (Long.SIZE - index * LIMB_BITS)) + carry(low, part);
            }
            high += cell[lane + 3] << (3 * LIMB_BITS - Long.SIZE);
        }
        return high;
    }

    public boolean fitsLong(long[] cell) {
        return !wide || high(cell) == low(cell) >> 63;
    }

    public double approximate(long[] cell) {
        long low = low(cell);
        return wide ? (double) (high(cell) - (low >> 63)) * 0x1p64 + (double) low : (double) low;
    }

    public BigInteger exact(long[] cell) {
        long low = low(cell);
        return BigInteger.valueOf(high(cell) - (low >> 63)).shiftLeft(Long.SIZE).add(BigInteger.valueOf(low));
    }

    /** Stores a total that fits, given its two halves. */
    public void set(long[] cell, long low, long high) {
        for (int index = 0; index < laneCount(); index++) {
            cell[lane + index] = wide ? limb(index, low, high) : low;
        }
    }

    /** Stores a total that fits. */
    public void set(long[] cell, BigInteger total) {
        set(
                cell,
                wide ? total.longValue() : total.longValueExact(),
                total.shiftRight(Long.SIZE).longValue());
    }

    /** What a row of a product contributes, given its value. The same on every machine, so that a cancel is exact. */
    public long ofFactor(long value) {
        if (value == Formula.MISSING) {
            return 0;
        }
        return switch (kind) {
            case ZEROS -> value == 0 ? 1 : 0;
            case NEGATIVES -> value < 0 ? 1 : 0;
            case LOG ->
                value == 0
                        ? 0
                        : Math.round(Math.scalb(
                                StrictMath.log((double) Math.abs(value) / Decimals.unit(formula.scale())), LOG_BITS));
            case SUM, XOR -> value;
            case AREA, QUANTILE, EXTENT -> 0;
        };
    }
}
