package io.rangecube.storage.heap;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/** A growing array of longs outside the heap, zero until set. Not thread-safe. */
final class OffHeapLongs implements AutoCloseable {
    private static final long FIRST_CAPACITY = 1 << 12;

    private Arena arena = Arena.ofShared();
    private MemorySegment memory = arena.allocate(ValueLayout.JAVA_LONG, FIRST_CAPACITY);
    private long capacity = FIRST_CAPACITY;

    long get(long index) {
        return memory.getAtIndex(ValueLayout.JAVA_LONG_UNALIGNED, index);
    }

    void set(long index, long value) {
        memory.setAtIndex(ValueLayout.JAVA_LONG_UNALIGNED, index, value);
    }

    void ensureCapacity(long count) {
        if (count > capacity) {
            grow(Math.max(count, 2 * capacity));
        }
    }

    private void grow(long count) {
        Arena next = Arena.ofShared();
        memory = next.allocate(ValueLayout.JAVA_LONG, count).copyFrom(memory);
        capacity = count;
        arena.close();
        arena = next;
    }

    @Override
    public void close() {
        arena.close();
    }
}
