package io.rangecube.storage.heap;

import io.rangecube.storage.file.StorageException;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.file.Path;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Remembers which blocks of a data file need no further check, by a bit for the first granule of each. A window gets its bits when
 * it is first read, so opening takes no longer for a large file. The first few are in arrays, which are quicker to test, and the rest
 * outside the heap, which must not grow with the file.
 *
 * <p>Threads may share it for checking. A race can only hide a bit, and the block is then checked again.
 */
public final class CheckedBlocks implements AutoCloseable {
    private static final int BYTE_SHIFT = Allocator.GRANULE_SHIFT + 3;
    private static final int WINDOW_MARK_BYTES = (int) (Blocks.WINDOW_BYTES >>> BYTE_SHIFT);
    private static final int MOST_ARRAYS = 64;

    private final Path file;
    private final Arena arena = Arena.ofShared();

    // By window, its bits in one place or the other.
    private @Nullable MemorySegment[] marks = {};
    private byte[] @Nullable [] arrays = {};
    private int arrayCount;

    public CheckedBlocks(Path file) {
        this.file = file;
    }

    /** Starts afresh, for a checkpoint that has no block beyond a position. No other thread may be checking. */
    public void reset(long topBytes) {
        marks = Arrays.copyOf(marks, (int) Math.ceilDiv(topBytes, Blocks.WINDOW_BYTES));
        arrays = Arrays.copyOf(arrays, marks.length);
        for (int window = 0; window < marks.length; window++) {
            byte[] array = arrays[window];
            MemorySegment bits = marks[window];
            if (array != null) {
                Arrays.fill(array, (byte) 0);
            } else if (bits != null) {
                bits.fill((byte) 0);
            }
        }
    }

    boolean has(long ref) {
        int window = (int) (ref >>> Blocks.WINDOW_SHIFT);
        if (window >= arrays.length) {
            return true;
        }
        byte[] bits = arrays[window];
        return bits != null ? (bits[index(ref)] & bit(ref)) != 0 : hasOutsideHeap(marks[window], ref);
    }

    private static boolean hasOutsideHeap(@Nullable MemorySegment bits, long ref) {
        return bits != null && (bits.get(ValueLayout.JAVA_BYTE, index(ref)) & bit(ref)) != 0;
    }

    synchronized void add(long ref) {
        int window = (int) (ref >>> Blocks.WINDOW_SHIFT);
        byte[] array = arrays[window];
        if (array == null && arrayCount < MOST_ARRAYS) {
            array = new byte[WINDOW_MARK_BYTES];
            arrays[window] = array;
            arrayCount++;
        }
        if (array != null) {
            array[index(ref)] |= (byte) bit(ref);
            return;
        }
        MemorySegment bits = marks[window];
        if (bits == null) {
            bits = arena.allocate(WINDOW_MARK_BYTES);
            marks[window] = bits;
        }
        bits.set(ValueLayout.JAVA_BYTE, index(ref), (byte) (bits.get(ValueLayout.JAVA_BYTE, index(ref)) | bit(ref)));
    }

    private static int index(long ref) {
        return (int) Blocks.offset(ref) >>> BYTE_SHIFT;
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
