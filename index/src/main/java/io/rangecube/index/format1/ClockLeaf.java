package io.rangecube.index.format1;

import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.nio.ByteOrder;

/**
 * Up to 60 cells, each lane in as few whole bytes as its values need. Only prefix sums are kept of the sum lanes
 * (§3.4). The number of rows and the widths of the sums are in the link to the leaf, so a prefix costs one cache miss.
 *
 * <pre>
 *   rows x stride   the sums, row by row: signed prefix sums, of as many bytes as the lane's four bits in the link's
 *                   widths say (lane 0 lowest); lanes from 16 on take 8 bytes
 *   10 bytes each   per selector lane: u16 the widths of this and earlier selector lanes added up, i64 its base
 *   rows x width    per selector lane, its column: unsigned, 0 for none, otherwise the value minus the base
 *   8 bytes         padding, so that any value can be read as a long
 * </pre>
 *
 * <p>Immutable.
 */
final class ClockLeaf {
    private static final ValueLayout.OfChar U16 = ValueLayout.JAVA_CHAR_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    static final int PACKED_SUMS = 16;
    static final int COLUMN_HEADER_BYTES = Character.BYTES + Long.BYTES;
    private static final long NIBBLES = 0x0f0f_0f0f_0f0f_0f0fL;

    private final Lanes lanes;
    private final int sums;
    private final int columns;

    ClockLeaf(Lanes lanes) {
        this.lanes = lanes;
        sums = lanes.sums();
        columns = lanes.count() - sums;
    }

    /** The bytes of a row that come before a sum lane. */
    static int bytesBefore(long widths, int lane) {
        long earlier = lane < PACKED_SUMS ? widths & ((1L << (4 * lane)) - 1) : widths;
        long pairs = (earlier & NIBBLES) + ((earlier >>> 4) & NIBBLES);
        return (int) ((pairs * 0x0101_0101_0101_0101L) >>> 56) + Math.max(0, lane - PACKED_SUMS) * Long.BYTES;
    }

    private static int sumWidth(long widths, int lane) {
        return lane < PACKED_SUMS ? (int) (widths >>> (4 * lane)) & 0xf : Long.BYTES;
    }

    /** The low bytes of a long, as a mask. Two shifts, since one of 64 would be none. */
    private static long mask(int width) {
        return (1L << (4 * width) << (4 * width)) - 1;
    }

    private static long signed(long bits, int width) {
        int unused = Long.SIZE - Byte.SIZE * width;
        return (bits & mask(width)) << unused >> unused;
    }

    long rowOffset(long ref, long widths, int row) {
        return Blocks.offset(ref) + (long) row * bytesBefore(widths, sums);
    }

    /** A lane's sum over the rows up to and including the one at {@link #rowOffset}. */
    static long prefix(MemorySegment segment, long rowOffset, long widths, int lane) {
        return signed(segment.get(Blocks.LONG, rowOffset + bytesBefore(widths, lane)), sumWidth(widths, lane));
    }

    /** Copies a selector lane's rows {@code [from, to)} to the same positions of an array. */
    void readColumn(Blocks blocks, ClockNode leaf, int lane, int from, int to, long[] into) {
        MemorySegment segment = blocks.segment(leaf.ref);
        int rows = Long.bitCount(leaf.bitmap);
        long headers = rowOffset(leaf.ref, leaf.widths, rows);
        long header = headers + (long) (lane - sums) * COLUMN_HEADER_BYTES;
        int before = lane == sums ? 0 : segment.get(U16, header - COLUMN_HEADER_BYTES);
        int width = segment.get(U16, header) - before;
        long base = segment.get(Blocks.LONG, header + Character.BYTES);
        long mask = mask(width);
        long position = headers + (long) columns * COLUMN_HEADER_BYTES + (long) before * rows + (long) from * width;
        for (int row = from; row < to; row++, position += width) {
            long code = segment.get(Blocks.LONG, position) & mask;
            into[row] = code == 0 ? Lanes.NONE : base + code;
        }
    }

    /** Unpacks a lane: the cells' own values, not their prefix sums. */
    void readLane(Blocks blocks, ClockNode leaf, int lane, long[] into) {
        int rows = Long.bitCount(leaf.bitmap);
        if (lane >= sums) {
            readColumn(blocks, leaf, lane, 0, rows, into);
            return;
        }
        MemorySegment segment = blocks.segment(leaf.ref);
        int stride = bytesBefore(leaf.widths, sums);
        int width = sumWidth(leaf.widths, lane);
        long position = Blocks.offset(leaf.ref) + bytesBefore(leaf.widths, lane);
        long previous = 0;
        for (int row = 0; row < rows; row++, position += stride) {
            long prefix = signed(segment.get(Blocks.LONG, position), width);
            into[row] = lanes.minus(lane, prefix, previous);
            previous = prefix;
        }
    }
}
