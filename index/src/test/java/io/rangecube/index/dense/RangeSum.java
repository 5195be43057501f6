package io.rangecube.index.dense;

/** Range sums over a row-major array of longs. Not thread-safe, and a query allocates nothing. */
abstract class RangeSum {
    private final long[] lineLo = new long[1];
    private final long[] lineHi = new long[1];

    /** The sum of the box {@code [lo, hi)}, which is not empty. */
    public abstract long sum(long[] lo, long[] hi);

    /** The same for an array of one dimension. */
    public final long sum(long from, long to) {
        lineLo[0] = from;
        lineHi[0] = to;
        return sum(lineLo, lineHi);
    }
}
