package io.rangecube.storage.heap;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;

/** A growing array of longs outside the heap, zero until set. It grows without copying, and so without a pause. */
final class OffHeapLongs implements AutoCloseable {
    private static final int CHUNK_SHIFT = 12;
    private static final int CHUNK_LONGS = 1 << CHUNK_SHIFT;

    private final Arena arena = Arena.ofShared();
    private MemorySegment[] chunks = new MemorySegment[1];
    private int chunkCount;

    OffHeapLongs() {
        ensureCapacity(1);
    }

    long get(long index) {
        return chunks[(int) (index >>> CHUNK_SHIFT)].getAtIndex(
                ValueLayout.JAVA_LONG_UNALIGNED, index & (CHUNK_LONGS - 1));
    }

    void set(long index, long value) {
        chunks[(int) (index >>> CHUNK_SHIFT)].setAtIndex(
                ValueLayout.JAVA_LONG_UNALIGNED, index & (CHUNK_LONGS - 1), value);
    }

    void ensureCapacity(long count) {
        while (count > (long) chunkCount << CHUNK_SHIFT) {
            if (chunkCount == chunks.length) {
                chunks = Arrays.copyOf(chunks, 2 * chunkCount);
            }
            chunks[chunkCount++] = arena.allocate(ValueLayout.JAVA_LONG, CHUNK_LONGS);
        }
    }

    @Override
    public void close() {
        arena.close();
    }
}
