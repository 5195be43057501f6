package io.rangecube.storage.heap;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import org.agrona.collections.Long2LongHashMap;

/** Blocks in private off-heap memory, for structures that are built only to be compared or measured. */
public final class ScratchBlocks implements BlockWriter, AutoCloseable {
    private static final int SIZE = -2;
    private static final int BIRTH = -1;
    private static final int HEADER_BYTES = 16;
    private static final long MIN_WINDOW_BYTES = 1 << 17;
    private static final long FREED = -1;

    private final Arena arena = Arena.ofShared();
    private final Blocks blocks = new Blocks();
    private final Long2LongHashMap freeBySize = new Long2LongHashMap(Blocks.NONE);
    private MemorySegment[] windows = {};
    private long top;
    private long end;
    private long transaction;
    private long firstAfterCheckpoint;
    private boolean revocable;
    private long liveBytes;

    @Override
    public long transaction() {
        return transaction;
    }

    @Override
    public Blocks blocks() {
        return blocks;
    }

    @Override
    public long allocate(int payloadBytes) {
        Blocks.requireValidSize(payloadBytes);
        long size = (payloadBytes + HEADER_BYTES + 63L) & -64;
        long ref = freeBySize.get(size);
        if (ref == Blocks.NONE) {
            ref = extend(size);
        } else if (blocks.get(ref, 0) == Blocks.NONE) {
            freeBySize.remove(size);
        } else {
            freeBySize.put(size, blocks.get(ref, 0));
        }
        blocks.set(ref, SIZE, size);
        blocks.set(ref, BIRTH, transaction);
        liveBytes += size;
        return ref;
    }

    private long extend(long size) {
        if (top + size > end) {
            // Early windows are only partly backed, so that a small structure costs little.
            long bytes = Math.clamp(4 * (liveBytes + size), MIN_WINDOW_BYTES, Blocks.WINDOW_BYTES);
            top = windows.length * Blocks.WINDOW_BYTES;
            end = top + bytes;
            windows = Arrays.copyOf(windows, windows.length + 1);
            windows[windows.length - 1] = arena.allocate(bytes, 64);
            blocks.remap(windows);
        }
        top += size;
        return top - size + HEADER_BYTES;
    }

    @Override
    public long allocateLasting(int payloadBytes) {
        return allocate(payloadBytes);
    }

    @Override
    public boolean isFresh(long ref) {
        return blocks.get(ref, BIRTH) == transaction;
    }

    @Override
    public boolean tryExtend(long ref) {
        return blocks.get(ref, BIRTH) >= (revocable ? transaction : firstAfterCheckpoint);
    }

    @Override
    public void keepRevocable() {
        revocable = true;
    }

    /** Ends the transaction as a checkpoint would, so that none of the blocks so far may be extended. */
    public void checkpoint() {
        commit();
        firstAfterCheckpoint = transaction;
    }

    @Override
    public void free(long ref) {
        if (blocks.get(ref, BIRTH) == FREED) {
            throw new IllegalStateException("block " + ref + " is freed twice");
        }
        long size = blocks.get(ref, SIZE);
        boolean fresh = isFresh(ref);
        blocks.set(ref, BIRTH, FREED);
        liveBytes -= size;
        if (fresh) {
            blocks.set(ref, 0, freeBySize.get(size));
            freeBySize.put(size, ref);
        }
    }

    /** Ends the transaction. Its blocks are never reused, so every earlier state stays readable. */
    public void commit() {
        transaction++;
        revocable = false;
    }

    /** The bytes of all blocks that are allocated and not freed, headers included. */
    public long liveBytes() {
        return liveBytes;
    }

    @Override
    public void close() {
        arena.close();
    }
}
