package io.rangecube.storage.file;

import io.rangecube.storage.thread.Worker;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import java.util.concurrent.Future;

/**
 * The file of blocks and its mappings, cut into windows. It doubles until it fills the first window and then grows
 * by whole windows, so only the first is ever mapped again. Every mapping stays valid until close. Thread-safe.
 */
public final class DataFile implements AutoCloseable {
    /** The file is mapped in windows of this size, and no block crosses the end of one. */
    public static final int WINDOW_SHIFT = 25;

    public static final long WINDOW_BYTES = 1L << WINDOW_SHIFT;

    /** Space is handed to the allocator in chunks of this size. */
    public static final int CHUNK_BYTES = 1 << 16;

    public static final long MIN_BYTES = CHUNK_BYTES;

    /** The file's header and the checkpoint slots come before this position. */
    public static final long FIRST_BLOCK = Checkpoint.slotPosition(Checkpoint.SLOTS);

    private final OpenFile file;
    private final Arena arena = Arena.ofShared();
    private final Worker mapper;

    private MemorySegment[] windows = {};
    private long mappedBytes;
    private boolean closed;

    public DataFile(OpenFile file, Worker mapper) {
        this.file = file;
        this.mapper = mapper;
    }

    public static boolean isValidLength(long bytes) {
        return bytes >= MIN_BYTES && (Long.bitCount(bytes) == 1 || bytes % WINDOW_BYTES == 0);
    }

    static long lengthAfter(long bytes) {
        return bytes + Math.min(bytes, WINDOW_BYTES);
    }

    public OpenFile file() {
        return file;
    }

    /** Brings in the header and the checkpoint slots alone. A plain read from the start would set the kernel reading ahead. */
    public void fetchStart() {
        if (file.length() >= MIN_BYTES) {
            windows(MIN_BYTES)[0].asSlice(0, FIRST_BLOCK).load();
        }
    }

    public synchronized void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the cube is closed");
        }
    }

    /** Windows that cover at least this many bytes. The array never changes. */
    public synchronized MemorySegment[] windows(long bytes) {
        requireOpen();
        if (bytes > mappedBytes) {
            if (file.length() < bytes) {
                throw StorageException.truncated(file.path(), file.length(), bytes);
            }
            MemorySegment[] grown = Arrays.copyOf(windows, (int) Math.ceilDiv(bytes, WINDOW_BYTES));
            // One mapping serves all the new windows, so that opening takes no longer for a large file.
            long from = mappedBytes & -WINDOW_BYTES;
            MemorySegment added = file.map(from, bytes - from, file.isWritable(), arena, mapper);
            for (long start = from; start < bytes; start += WINDOW_BYTES) {
                grown[(int) (start >>> WINDOW_SHIFT)] =
                        added.asSlice(start - from, Math.min(WINDOW_BYTES, bytes - start));
            }
            windows = grown;
            mappedBytes = bytes;
        }
        return windows;
    }

    /** Takes one step of growth from a length in the background, and gives the new length. */
    public Future<Long> startExtending(long bytes) {
        return mapper.start(() -> extend(bytes));
    }

    private long extend(long bytes) {
        long grown = lengthAfter(bytes);
        long length = file.length();
        try {
            file.zero(bytes, grown, OpenFile.HUGE_PIECES);
        } catch (StorageException full) {
            // Half a step is of no use, and has taken the disk's last room.
            file.truncate(length);
            throw full;
        }
        MemorySegment[] mapped = windows(grown);
        // Faults taken here are not taken by the thread that applies batches.
        for (long position = bytes; position < grown; position += Checkpoint.PAGE_BYTES) {
            mapped[(int) (position >>> WINDOW_SHIFT)].set(ValueLayout.JAVA_BYTE, position % WINDOW_BYTES, (byte) 0);
        }
        return grown;
    }

    @Override
    public synchronized void close() {
        if (!closed) {
            closed = true;
            try (file) {
                arena.close();
            }
        }
    }
}
