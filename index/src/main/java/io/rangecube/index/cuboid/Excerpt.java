package io.rangecube.index.cuboid;

import io.rangecube.storage.heap.ScratchBlocks;
import java.lang.ref.PhantomReference;
import java.lang.ref.ReferenceQueue;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The events of a selection, copied to private memory in a series for each coordinate of one dimension. A query with many groups of
 * that dimension would otherwise scan the same events for each. Not thread-safe.
 */
public final class Excerpt implements AutoCloseable {
    private static final Set<Memory> HELD = ConcurrentHashMap.newKeySet();
    /** The memory of cursors that nobody closed, which the next excerpt frees. */
    private static final ReferenceQueue<Excerpt> ABANDONED = new ReferenceQueue<>();

    private static final class Memory extends PhantomReference<Excerpt> {
        final ScratchBlocks blocks = new ScratchBlocks();

        Memory(Excerpt excerpt) {
            super(excerpt, ABANDONED);
            HELD.add(this);
        }

        void free() {
            if (HELD.remove(this)) {
                blocks.close();
            }
        }
    }

    final EventReader reader;
    private final Selection selection;
    private final Memory memory;

    /** The selection must not change while the excerpt is open. */
    Excerpt(EventReader source, Selection selection, int dimension) {
        while (ABANDONED.poll() instanceof Memory abandoned) {
            abandoned.free();
        }
        this.selection = selection;
        memory = new Memory(this);
        try {
            reader = source.copy(selection, dimension, memory.blocks);
        } catch (RuntimeException failure) {
            memory.free();
            throw failure;
        }
    }

    @SuppressWarnings("ReferenceEquality")
    boolean has(Selection part) {
        for (int d = 0; d < part.lo.length; d++) {
            if (part.lo[d] < selection.lo[d]
                    || part.hi[d] > selection.hi[d]
                    || part.intervals[d] != selection.intervals[d]) {
                return false;
            }
        }
        return part.inInstants == selection.inInstants && part.filter == selection.filter;
    }

    @Override
    public void close() {
        memory.free();
    }
}
