package io.rangecube.storage.heap;

import io.rangecube.storage.file.StorageException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Remembers which blocks of a data file need no further check, by a bit for the first granule of each, outside the heap.
 * A window gets its bits when it is first read, so opening takes no longer for a large file.
 *
 * <p>Threads may share it for checking. A race can only lose a bit, and the block is then checked again.
 */
public final class CheckedBlocks implements AutoCloseable {
    private static final int BYTE_SHIFT = Allocator.GRANULE_SHIFT + 3;
    private static final long WINDOW_MARK_BYTES = Blocks.WINDOW_BYTES >>> BYTE_SHIFT;

    private final Path file;
    private final Arena arena = Arena.ofShared();
    private @Nullable MemorySegment[] marks = {};

    public CheckedBlocks(Path file) {
        this.file = file;
    }

    /** Starts afresh, for a checkpoint that has no block beyond a position. No other thread may be checking. */
    public void reset(long topBytes) {
        marks = Arrays.copyOf(marks, (int) Math.ceilDiv(topBytes, Blocks.WINDOW_BYTES));
        for (MemorySegment bits : marks) {
            if (bits != null) {
                bits.fill((byte) 0);
            }
        }
    }

    boolean has(long ref) {
        @Nullable MemorySegment[] all = marks;
        int window = (int) (ref >>> Blocks.WINDOW_SHIFT);
        if (window >= all.length) {
            return true;
        }
        MemorySegment bits = all[window];
        return bits != null && (bits.get(ValueLayout.JAVA_BYTE, Blocks.offset(ref) >>> BYTE_SHIFT) & bit(ref)) != 0;
    }

    void add(long ref) {
        int window = (int) (ref >>> Blocks.WINDOW_SHIFT);
        MemorySegment bits = marks[window];
        if (bits == null) {
            bits = bitsOf(window);
        }
        long index = Blocks.offset(ref) >>> BYTE_SHIFT;
        bits.set(ValueLayout.JAVA_BYTE, index, (byte) (bits.get(ValueLayout.JAVA_BYTE, index) | bit(ref)));
    }

    private synchronized MemorySegment bitsOf(int window) {
        MemorySegment bits = marks[window];
        if (bits == null) {
            bits = arena.allocate(WINDOW_MARK_BYTES);
            marks[window] = bits;
        }
        return bits;
    }

    private static int bit(long ref) {
        return 1 << (BlockHeader.granule(ref) & (Byte.SIZE - 1));
    }

    StorageException damageAt(long ref) {
        return StorageException.damaged(file, "the block at byte " + (ref - BlockHeader.BYTES) + " fails its checksum");
    }

    @Override
    public void close() {
        arena.close();
    }
}
