package io.rangecube.storage;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * The file of blocks and its mappings, one for each window. It doubles until it fills the first window and then grows
 * by whole windows, so only the first is ever mapped again. Every mapping stays valid until close. Thread-safe.
 */
final class DataFile implements AutoCloseable {
    static final long MIN_BYTES = 1 << 16;

    /** The file's header and the checkpoint slots come before this position. */
    static final long FIRST_BLOCK = Checkpoint.slotPosition(Checkpoint.SLOTS);

    private final OpenFile file;
    private final Arena arena = Arena.ofShared();

    /** Stays until close, because the query that meets a new window waits for it to be mapped. */
    private final Worker mapper = new Worker("map");

    private MemorySegment[] windows = {};
    private long mappedBytes;
    private boolean closed;

    DataFile(OpenFile file) {
        this.file = file;
    }

    static boolean isValidLength(long bytes) {
        return bytes >= MIN_BYTES && (Long.bitCount(bytes) == 1 || bytes % Blocks.WINDOW_BYTES == 0);
    }

    static long lengthAfter(long bytes) {
        return bytes + Math.min(bytes, Blocks.WINDOW_BYTES);
    }

    OpenFile file() {
        return file;
    }

    /** Windows that cover at least this many bytes. The array never changes. */
    synchronized MemorySegment[] windows(long bytes) {
        if (closed) {
            throw new IllegalStateException("the cube is closed");
        }
        if (bytes > mappedBytes) {
            if (file.length() < bytes) {
                throw StorageException.truncated(file.path(), file.length(), bytes);
            }
            MemorySegment[] grown = Arrays.copyOf(windows, (int) Math.ceilDiv(bytes, Blocks.WINDOW_BYTES));
            for (int window = (int) (mappedBytes >>> Blocks.WINDOW_SHIFT); window < grown.length; window++) {
                long start = window * Blocks.WINDOW_BYTES;
                grown[window] =
                        file.map(start, Math.min(Blocks.WINDOW_BYTES, bytes - start), file.isWritable(), arena, mapper);
            }
            windows = grown;
            mappedBytes = bytes;
        }
        return windows;
    }

    /** A resolver for one thread, covering at least this many bytes. */
    Blocks blocks(long bytes) {
        Blocks blocks = new Blocks();
        blocks.remap(windows(bytes));
        return blocks;
    }

    /** Takes one step of growth from a length, and returns the new length. */
    long extend(long bytes) {
        long grown = lengthAfter(bytes);
        file.zero(bytes, grown, OpenFile.HUGE_PIECES);
        MemorySegment[] mapped = windows(grown);
        // Faults taken here are not taken by the thread that applies batches.
        for (long position = bytes; position < grown; position += Checkpoint.PAGE_BYTES) {
            mapped[(int) (position >>> Blocks.WINDOW_SHIFT)].set(Blocks.LONG, Blocks.offset(position), 0);
        }
        return grown;
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            try (file;
                    mapper) {
                arena.close();
            }
        }
    }
}
