package io.rangecube.storage.heap;

import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;
import java.util.zip.CRC32C;

/**
 * The 16 bytes before a block's payload.
 *
 * <pre>
 *  0 checksum (4) | 4 granules (4) | 8 birth version (8) | 16 payload, padded to a whole granule
 * </pre>
 *
 * <p>The checksum is the CRC-32C of all that follows it. The first checkpoint that holds the block fills it in; while
 * the block is fresh, its transaction uses the field as a tag. An instance computes checksums for one thread.
 */
public final class BlockHeader {
    public static final int BYTES = 16;

    private static final int TAG_AND_SIZE = -2;
    private static final int BIRTH = -1;
    private static final int MAX_GRANULES = granulesFor(Blocks.MAX_BLOCK_BYTES);
    private static final ValueLayout.OfInt INT = ValueLayout.JAVA_INT_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);

    private final CRC32C crc = new CRC32C();
    private final byte[] buffer = new byte[1 << 11];

    public static int granulesFor(int payloadBytes) {
        return Math.ceilDiv(payloadBytes + BYTES, 1 << Allocator.GRANULE_SHIFT);
    }

    public static long ref(long granule) {
        return (granule << Allocator.GRANULE_SHIFT) + BYTES;
    }

    static long granule(long ref) {
        return ref >>> Allocator.GRANULE_SHIFT;
    }

    static void write(Blocks blocks, long ref, int tag, int granules, long birth) {
        blocks.set(ref, TAG_AND_SIZE, (long) granules << Integer.SIZE | Integer.toUnsignedLong(tag));
        blocks.set(ref, BIRTH, birth);
    }

    public static int granules(Blocks blocks, long ref) {
        return (int) (blocks.get(ref, TAG_AND_SIZE) >>> Integer.SIZE);
    }

    public static long birth(Blocks blocks, long ref) {
        return blocks.get(ref, BIRTH);
    }

    static int tag(Blocks blocks, long ref) {
        return (int) blocks.get(ref, TAG_AND_SIZE);
    }

    static void tag(Blocks blocks, long ref, int tag) {
        blocks.segment(ref).set(INT, Blocks.offset(ref) - BYTES, tag);
    }

    /** Whether a block of this size can start at a granule and end by another. */
    static boolean fits(long granule, int granules, long limit) {
        return granules > 0
                && granules <= MAX_GRANULES
                && granule + granules <= Math.min(limit, (granule | (Allocator.WINDOW_GRANULES - 1)) + 1);
    }

    void seal(Blocks blocks, long ref) {
        tag(blocks, ref, checksum(blocks, ref, granules(blocks, ref)));
    }

    /** The granules of a block that ends by a limit and passes its checksum, or else 0. */
    public int check(Blocks blocks, long ref, long limit) {
        int granules = granules(blocks, ref);
        return fits(granule(ref), granules, limit) && tag(blocks, ref) == checksum(blocks, ref, granules)
                ? granules
                : 0;
    }

    private int checksum(Blocks blocks, long ref, int granules) {
        long start = Blocks.offset(ref) - BYTES;
        long end = start + ((long) granules << Allocator.GRANULE_SHIFT);
        crc.reset();
        for (long at = start + Integer.BYTES; at < end; at += buffer.length) {
            int length = (int) Math.min(buffer.length, end - at);
            MemorySegment.copy(blocks.segment(ref), ValueLayout.JAVA_BYTE, at, buffer, 0, length);
            crc.update(buffer, 0, length);
        }
        return (int) crc.getValue();
    }
}
