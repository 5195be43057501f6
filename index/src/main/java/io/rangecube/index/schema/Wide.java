package io.rangecube.index.schema;
/** A whole number of 128 bits that changes in place. Its arithmetic wraps. Not thread-safe. */
public final class Wide {
    public long low;
    public long high;

    public void set(long newLow, long newHigh) {
        low = newLow;
        high = newHigh;
    }

    /** Adds another for a sign of 1, and subtracts it for -1. */
    public void add(long otherLow, long otherHigh, int sign) {
        long before = low;
        low += sign * otherLow;
        high += sign > 0 ? otherHigh + Term.carry(low, otherLow) : -otherHigh - Term.carry(before, otherLow);
    }

    /** Adds a value times a number without a sign, such as the nanoseconds from any instant to a later one. */
    public void addProduct(long value, long unsigned) {
        add(value * unsigned, highOfProduct(value, unsigned), 1);
    }

    /** The upper half of such a product. */
    public static long highOfProduct(long value, long unsigned) {
        return Math.unsignedMultiplyHigh(value, unsigned) - ((value >> 63) & unsigned);
    }

    public boolean isAbove(long otherLow, long otherHigh) {
        return high > otherHigh || (high == otherHigh && Long.compareUnsigned(low, otherLow) > 0);
    }

    public double approximate() {
        return (double) (high - (low >> 63)) * 0x1p64 + (double) low;
    }
}
