package io.rangecube.index.kernel;

/**
 * Loops over columns of a batch, which are arrays on the heap. Ranges are half-open and not empty, and arithmetic wraps.
 * Stateless, and allocates nothing once compiled. This class has the plain loops, which also serve short ranges.
 */
public sealed class ColumnKernels permits VectorColumnKernels {
    /** The vector kernels where {@link Kernels#ACTIVE} has them. */
    public static final ColumnKernels ACTIVE = Kernels.ACTIVE instanceof PlainKernels ? new ColumnKernels() : vector();

    /** What a pass has found. A reused flyweight. */
    public static final class Found {
        public long min;
        public long max;
        public long bits;
        public long sumX;
        public long sumY;
        public long sumXy;
    }

    static ColumnKernels vector() {
        return VectorColumnKernels.create();
    }

    /** Finds the least and the greatest value, and the bits in which any two values differ. */
    public void range(long[] values, int from, int to, Found into) {
        long first = values[from];
        long min = first;
        long max = first;
        long bits = 0;
        for (int i = from + 1; i < to; i++) {
            min = Math.min(min, values[i]);
            max = Math.max(max, values[i]);
            bits |= values[i] ^ first;
        }
        into.min = min;
        into.max = max;
        into.bits = bits;
    }

    /** Adds up x, y and their product. */
    public void sums(long[] xs, long[] ys, int from, int to, Found into) {
        long sumX = 0;
        long sumY = 0;
        long sumXy = 0;
        for (int i = from; i < to; i++) {
            sumX += xs[i];
            sumY += ys[i];
            sumXy += xs[i] * ys[i];
        }
        into.sumX = sumX;
        into.sumY = sumY;
        into.sumXy = sumXy;
    }

    /** Sets the bits of each value's code in the words from 0 on. Returns the bits of all the codes. */
    public long encode(long[] values, int from, int to, Coding coding, long[] words) {
        long codes = 0;
        for (int i = from; i < to; i++) {
            long code = Long.rotateRight((values[i] - coding.base) * coding.factor, coding.rotation);
            codes |= code;
            words[i - from] |= code << coding.shift;
        }
        return codes;
    }
}
