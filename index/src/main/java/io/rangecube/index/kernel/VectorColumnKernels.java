package io.rangecube.index.kernel;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import jdk.incubator.vector.LongVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/**
 * The column kernels on the Vector API. Where a loop may see a value twice, its last vector overlaps the one before. The
 * loops are called through method handles, for the reason that {@link OutOfLineKernels} gives. {@link VectorKernels}
 * says why they cast the vectors that they carry.
 */
final class VectorColumnKernels extends ColumnKernels {
    private static final VectorSpecies<Long> SPECIES = LongVector.SPECIES_PREFERRED;
    private static final Class<? extends LongVector> EXACT =
            LongVector.zero(SPECIES).getClass();
    private static final int STEP = SPECIES.length();

    /** A shorter range does not pay for the call and for reducing the vectors. */
    private static final int SHORTEST = Math.max(STEP, 16);

    private final MethodHandle rangeHandle = OutOfLineKernels.handleOf(MethodHandles.lookup(), "rangeLoop");
    private final MethodHandle sumsHandle = OutOfLineKernels.handleOf(MethodHandles.lookup(), "sumsLoop");
    private final MethodHandle encodeHandle = OutOfLineKernels.handleOf(MethodHandles.lookup(), "encodeLoop");

    static ColumnKernels create() {
        return new VectorColumnKernels();
    }

    @Override
    public void range(long[] values, int from, int to, Found into) {
        if (to - from < SHORTEST) {
            super.range(values, from, to, into);
            return;
        }
        try {
            rangeHandle.invokeExact(values, from, to, into);
        } catch (Throwable thrown) {
            throw OutOfLineKernels.unchecked(thrown);
        }
    }

    static void rangeLoop(long[] values, int from, int to, Found into) {
        LongVector first = LongVector.broadcast(SPECIES, values[from]);
        LongVector min = LongVector.fromArray(SPECIES, values, to - STEP);
        LongVector max = min;
        LongVector bits = min.lanewise(VectorOperators.XOR, first);
        for (int i = from; i < to - STEP; i += STEP) {
            LongVector next = LongVector.fromArray(SPECIES, values, i);
            min = EXACT.cast(min).min(next);
            max = EXACT.cast(max).max(next);
            bits = EXACT.cast(bits).or(next.lanewise(VectorOperators.XOR, first));
        }
        // Lane by lane, for the reason that VectorKernels gives.
        long least = values[from];
        long most = least;
        for (int lane = 0; lane < STEP; lane++) {
            least = Math.min(least, EXACT.cast(min).lane(lane));
            most = Math.max(most, EXACT.cast(max).lane(lane));
        }
        into.min = least;
        into.max = most;
        into.bits = EXACT.cast(bits).reduceLanes(VectorOperators.OR);
    }

    @Override
    public void sums(long[] xs, long[] ys, int from, int to, Found into) {
        if (to - from < SHORTEST) {
            super.sums(xs, ys, from, to, into);
            return;
        }
        int split = from + (to - from) % STEP;
        super.sums(xs, ys, from, split, into);
        try {
            sumsHandle.invokeExact(xs, ys, split, to, into);
        } catch (Throwable thrown) {
            throw OutOfLineKernels.unchecked(thrown);
        }
    }

    static void sumsLoop(long[] xs, long[] ys, int from, int to, Found into) {
        LongVector sumX = LongVector.zero(SPECIES);
        LongVector sumY = sumX;
        LongVector sumXy = sumX;
        for (int i = from; i < to; i += STEP) {
            LongVector x = LongVector.fromArray(SPECIES, xs, i);
            LongVector y = LongVector.fromArray(SPECIES, ys, i);
            sumX = EXACT.cast(sumX).add(x);
            sumY = EXACT.cast(sumY).add(y);
            sumXy = EXACT.cast(sumXy).add(x.mul(y));
        }
        into.sumX += EXACT.cast(sumX).reduceLanes(VectorOperators.ADD);
        into.sumY += EXACT.cast(sumY).reduceLanes(VectorOperators.ADD);
        into.sumXy += EXACT.cast(sumXy).reduceLanes(VectorOperators.ADD);
    }

    @Override
    public long encode(long[] values, int from, int to, Coding coding, long[] words) {
        if (to - from < SHORTEST) {
            return super.encode(values, from, to, coding, words);
        }
        try {
            return (long) encodeHandle.invokeExact(values, from, to, coding, words);
        } catch (Throwable thrown) {
            throw OutOfLineKernels.unchecked(thrown);
        }
    }

    static long encodeLoop(long[] values, int from, int to, Coding coding, long[] words) {
        LongVector codes = LongVector.zero(SPECIES);
        for (int next = from; next < to; next += STEP) {
            int i = Math.min(next, to - STEP);
            LongVector product =
                    LongVector.fromArray(SPECIES, values, i).sub(coding.base).mul(coding.factor);
            LongVector code = product.lanewise(VectorOperators.LSHR, coding.rotation)
                    .or(product.lanewise(VectorOperators.LSHL, -coding.rotation));
            codes = EXACT.cast(codes).or(code);
            LongVector.fromArray(SPECIES, words, i - from)
                    .or(code.lanewise(VectorOperators.LSHL, coding.shift))
                    .intoArray(words, i - from);
        }
        return EXACT.cast(codes).reduceLanes(VectorOperators.OR);
    }
}
