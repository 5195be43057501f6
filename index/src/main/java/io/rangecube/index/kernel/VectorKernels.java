package io.rangecube.index.kernel;

import static io.rangecube.storage.heap.Blocks.LONG;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.foreign.MemorySegment;
import jdk.incubator.vector.LongVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorSpecies;

/**
 * The kernels on the Vector API. Tails are scalar, since masked loads are slow on some processors. No vector is passed
 * to or returned from a method of ours: one that was not inlined would put it on the heap.
 *
 * <p>A vector that a loop carries from one step to the next is cast to its exact class wherever it is used. Otherwise the
 * compiler takes that class from the calls that it has seen, and if those were few or ended in an exception, the kernel
 * allocates for as long as the process lives.
 */
final class VectorKernels implements Kernels {
    private static final VectorSpecies<Long> SPECIES = LongVector.SPECIES_PREFERRED.length() > PATTERN_OVERHANG
            ? LongVector.SPECIES_512
            : LongVector.SPECIES_PREFERRED;
    private static final Class<? extends LongVector> EXACT =
            LongVector.zero(SPECIES).getClass();
    private static final int STEP = SPECIES.length();
    private static final long STEP_BYTES = SPECIES.vectorByteSize();
    private static final LongVector LANE_BITS =
            LongVector.fromArray(SPECIES, new long[] {1, 2, 4, 8, 16, 32, 64, 128}, 0);

    @Override
    public String name() {
        return "vector (" + SPECIES.vectorBitSize() + " bits)";
    }

    @Override
    public long max(MemorySegment s, long byteOffset, int count) {
        if (count < STEP) {
            long max = Long.MIN_VALUE;
            for (int i = 0; i < count; i++) {
                max = Math.max(max, s.get(LONG, byteOffset + (long) i * Long.BYTES));
            }
            return max;
        }
        // A maximum may see a value twice, so the tail is one whole vector that overlaps the one before.
        long tail = byteOffset + (long) (count - STEP) * Long.BYTES;
        LongVector max = LongVector.fromMemorySegment(SPECIES, s, tail, LITTLE_ENDIAN);
        for (long at = byteOffset; at < tail; at += STEP_BYTES) {
            max = EXACT.cast(max).max(LongVector.fromMemorySegment(SPECIES, s, at, LITTLE_ENDIAN));
        }
        // Without AVX-512 the compiler cannot reduce longs to an extreme, and would put every vector on the heap.
        long most = Long.MIN_VALUE;
        for (int lane = 0; lane < STEP; lane++) {
            most = Math.max(most, EXACT.cast(max).lane(lane));
        }
        return most;
    }

    @Override
    public long within(MemorySegment s, long byteOffset, int count, long min, long max) {
        long bits = 0;
        int i = 0;
        for (; i <= count - STEP; i += STEP) {
            LongVector values =
                    LongVector.fromMemorySegment(SPECIES, s, byteOffset + (long) i * Long.BYTES, LITTLE_ENDIAN);
            bits |= values.sub(min).compare(VectorOperators.ULE, max - min).toLong() << i;
        }
        for (; i < count; i++) {
            long value = s.get(LONG, byteOffset + (long) i * Long.BYTES);
            bits |= (value >= min && value <= max ? 1L : 0L) << i;
        }
        return min <= max ? bits : 0;
    }

    @Override
    public long sumOf(MemorySegment s, long byteOffset, int count, long bits) {
        LongVector sums = LongVector.zero(SPECIES);
        int i = 0;
        for (; i <= count - STEP; i += STEP) {
            sums = EXACT.cast(sums)
                    .add(
                            LongVector.fromMemorySegment(SPECIES, s, byteOffset + (long) i * Long.BYTES, LITTLE_ENDIAN),
                            LANE_BITS.and(bits >>> i).compare(VectorOperators.NE, 0));
        }
        long sum = EXACT.cast(sums).reduceLanes(VectorOperators.ADD);
        for (; i < count; i++) {
            sum += s.get(LONG, byteOffset + (long) i * Long.BYTES) & -(bits >>> i & 1);
        }
        return sum;
    }

    @Override
    public void addConstant(MemorySegment s, long byteOffset, int count, long delta) {
        long end = byteOffset + (long) count * Long.BYTES;
        long at = byteOffset;
        for (; at <= end - STEP_BYTES; at += STEP_BYTES) {
            LongVector.fromMemorySegment(SPECIES, s, at, LITTLE_ENDIAN)
                    .add(delta)
                    .intoMemorySegment(s, at, LITTLE_ENDIAN);
        }
        for (; at < end; at += Long.BYTES) {
            s.set(LONG, at, s.get(LONG, at) + delta);
        }
    }

    @Override
    public void addPattern(
            MemorySegment target,
            long targetOffset,
            MemorySegment source,
            long sourceOffset,
            int count,
            long[] pattern,
            int period) {
        long end = (long) count * Long.BYTES;
        int advance = STEP % period;
        int phase = 0;
        long at = 0;
        for (; at <= end - STEP_BYTES; at += STEP_BYTES) {
            LongVector.fromMemorySegment(SPECIES, source, sourceOffset + at, LITTLE_ENDIAN)
                    .add(LongVector.fromArray(SPECIES, pattern, phase))
                    .intoMemorySegment(target, targetOffset + at, LITTLE_ENDIAN);
            phase += phase + advance >= period ? advance - period : advance;
        }
        for (; at < end; at += Long.BYTES) {
            target.set(LONG, targetOffset + at, source.get(LONG, sourceOffset + at) + pattern[phase++]);
        }
    }

    @Override
    public void addRun(
            MemorySegment target,
            long targetOffset,
            MemorySegment source,
            long sourceOffset,
            MemorySegment delta,
            long deltaOffset,
            int count) {
        long end = (long) count * Long.BYTES;
        long at = 0;
        // A vector that straddles two cache lines costs twice, so the target is aligned first.
        for (long head = Math.min(end, -(target.address() + targetOffset) & (STEP_BYTES - Long.BYTES));
                at < head;
                at += Long.BYTES) {
            target.set(
                    LONG, targetOffset + at, source.get(LONG, sourceOffset + at) + delta.get(LONG, deltaOffset + at));
        }
        for (; at <= end - STEP_BYTES; at += STEP_BYTES) {
            LongVector.fromMemorySegment(SPECIES, source, sourceOffset + at, LITTLE_ENDIAN)
                    .add(LongVector.fromMemorySegment(SPECIES, delta, deltaOffset + at, LITTLE_ENDIAN))
                    .intoMemorySegment(target, targetOffset + at, LITTLE_ENDIAN);
        }
        for (; at < end; at += Long.BYTES) {
            target.set(
                    LONG, targetOffset + at, source.get(LONG, sourceOffset + at) + delta.get(LONG, deltaOffset + at));
        }
    }
}
