package io.rangecube.index.kernel;

import static io.rangecube.storage.heap.Blocks.LONG;

import java.lang.foreign.MemorySegment;

/** The kernels as plain loops. */
final class PlainKernels implements Kernels {
    @Override
    public String name() {
        return "plain";
    }

    @Override
    public long max(MemorySegment s, long byteOffset, int count) {
        long max = Long.MIN_VALUE;
        for (long i = 0; i < count; i++) {
            max = Math.max(max, s.get(LONG, byteOffset + i * Long.BYTES));
        }
        return max;
    }

    @Override
    public long within(MemorySegment s, long byteOffset, int count, long min, long max) {
        long bits = 0;
        for (int i = 0; i < count; i++) {
            long value = s.get(LONG, byteOffset + (long) i * Long.BYTES);
            bits |= (value >= min && value <= max ? 1L : 0L) << i;
        }
        return bits;
    }

    @Override
    public long sumOf(MemorySegment s, long byteOffset, int count, long bits) {
        long sum = 0;
        for (int i = 0; i < count; i++) {
            sum += s.get(LONG, byteOffset + (long) i * Long.BYTES) & -(bits >>> i & 1);
        }
        return sum;
    }

    @Override
    public void addConstant(MemorySegment s, long byteOffset, int count, long delta) {
        for (long i = 0; i < count; i++) {
            long at = byteOffset + i * Long.BYTES;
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
        int phase = 0;
        for (long i = 0; i < count; i++) {
            long at = i * Long.BYTES;
            target.set(LONG, targetOffset + at, source.get(LONG, sourceOffset + at) + pattern[phase]);
            phase = phase + 1 == period ? 0 : phase + 1;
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
        for (long i = 0; i < count; i++) {
            long at = i * Long.BYTES;
            target.set(
                    LONG, targetOffset + at, source.get(LONG, sourceOffset + at) + delta.get(LONG, deltaOffset + at));
        }
    }
}
