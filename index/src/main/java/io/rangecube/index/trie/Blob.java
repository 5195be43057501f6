package io.rangecube.index.trie;

import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.io.ByteArrayOutputStream;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * Bytes of any length, as a chain of blocks. Every block but the last is full.
 *
 * <pre>
 *   long 0    the bytes that remain, from this block on
 *   long 1    the next block's reference, or 0
 *   byte 16.. up to 65,536 of the bytes
 * </pre>
 */
public final class Blob {
    public static final int MAX_BYTES = 1 << 24;

    private static final int REMAINING = 0;
    private static final int NEXT = 1;
    private static final int HEADER_BYTES = 16;
    private static final int CHUNK_BYTES = 1 << 16;

    private Blob() {}

    public static long write(BlockWriter store, byte[] bytes) {
        if (bytes.length > MAX_BYTES) {
            throw new IllegalArgumentException(
                    "stored text is limited to " + MAX_BYTES + " bytes, not " + bytes.length);
        }
        Blocks blocks = store.blocks();
        long next = Blocks.NONE;
        for (int from = Math.max(0, bytes.length - 1) / CHUNK_BYTES * CHUNK_BYTES; from >= 0; from -= CHUNK_BYTES) {
            int length = Math.min(CHUNK_BYTES, bytes.length - from);
            long block = store.allocateLasting(HEADER_BYTES + length);
            blocks.set(block, REMAINING, bytes.length - from);
            blocks.set(block, NEXT, next);
            MemorySegment.copy(
                    bytes,
                    from,
                    blocks.segment(block),
                    ValueLayout.JAVA_BYTE,
                    Blocks.offset(block) + HEADER_BYTES,
                    length);
            next = block;
        }
        return next;
    }

    public static byte[] read(Blocks blocks, long first) {
        long total = blocks.get(blocks.checked(first), REMAINING);
        if (total < 0 || total > MAX_BYTES) {
            throw new IndexOutOfBoundsException("stored text claims " + total + " bytes");
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (long block = first; bytes.size() < total; block = blocks.get(block, NEXT)) {
            long length = Math.min(CHUNK_BYTES, total - bytes.size());
            bytes.writeBytes(blocks.segment(blocks.checked(block))
                    .asSlice(Blocks.offset(block) + HEADER_BYTES, length)
                    .toArray(ValueLayout.JAVA_BYTE));
        }
        return bytes.toByteArray();
    }

    public static void free(BlockWriter store, long first) {
        for (long block = first; block != Blocks.NONE; ) {
            long next = store.blocks().get(block, NEXT);
            store.free(block);
            block = next;
        }
    }
}
