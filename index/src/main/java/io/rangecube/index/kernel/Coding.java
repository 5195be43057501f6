package io.rangecube.index.kernel;

/**
 * How {@link ColumnKernels#encode} turns a value into a code, {@code rotateRight((value - base) * factor, rotation)}, and
 * where in a word it puts the code. A reused flyweight.
 */
public final class Coding {
    long base;
    long factor = 1;
    int rotation;
    int shift;

    /** Sets the value whose code is 0. */
    public Coding base(long value) {
        base = value;
        return this;
    }

    /**
     * Divides by a step, which is 1 until this is called. A value that is no whole number of steps gets a very large code.
     *
     * @param oddInverse the inverse of the step's odd factor, modulo 2 to the 64
     * @param twos how many factors of 2 the step has
     */
    public Coding step(long oddInverse, int twos) {
        factor = oddInverse;
        rotation = twos;
        return this;
    }

    /** Sets the bit of the word at which the code starts. */
    public Coding shift(int bit) {
        shift = bit;
        return this;
    }
}
