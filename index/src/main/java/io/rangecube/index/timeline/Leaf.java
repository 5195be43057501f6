package io.rangecube.index.timeline;

import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.BlockWriter;
import io.rangecube.storage.Blocks;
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
 * <p>An instance holds scratch space for packing, and is not thread-safe.
 */
final class Leaf {
    private static final ValueLayout.OfChar U16 = ValueLayout.JAVA_CHAR_UNALIGNED.withOrder(ByteOrder.LITTLE_ENDIAN);
    private static final int PACKED_SUMS = 16;
    private static final int COLUMN_HEADER_BYTES = Character.BYTES + Long.BYTES;
    private static final long NIBBLES = 0x0f0f_0f0f_0f0f_0f0fL;

    private final Lanes lanes;
    private final int sums;
    private final int columns;
    private final int[] laneWidths;
    private final long[] bases;
    private final long[] prefixes;

    Leaf(Lanes lanes) {
        this.lanes = lanes;
        sums = lanes.sums();
        columns = lanes.count() - sums;
        laneWidths = new int[lanes.count()];
        bases = new long[lanes.count()];
        prefixes = new long[Timeline.FAN_OUT * sums];
    }

    /** The bytes of a row that come before a sum lane. */
    private static int bytesBefore(long widths, int lane) {
        long earlier = lane < PACKED_SUMS ? widths & ((1L << 4 * lane) - 1) : widths;
        long pairs = (earlier & NIBBLES) + (earlier >>> 4 & NIBBLES);
        return (int) (pairs * 0x0101_0101_0101_0101L >>> 56) + Math.max(0, lane - PACKED_SUMS) * Long.BYTES;
    }

    private static int sumWidth(long widths, int lane) {
        return lane < PACKED_SUMS ? (int) (widths >>> 4 * lane) & 0xf : Long.BYTES;
    }

    /** The low bytes of a long, as a mask. Two shifts, since one of 64 would be none. */
    private static long mask(int width) {
        return (1L << 4 * width << 4 * width) - 1;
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
    void readColumn(Blocks blocks, long ref, long widths, int rows, int lane, int from, int to, long[] into) {
        MemorySegment segment = blocks.segment(ref);
        long headers = rowOffset(ref, widths, rows);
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
    void readLane(Blocks blocks, long ref, long widths, int rows, int lane, long[] into) {
        if (lane >= sums) {
            readColumn(blocks, ref, widths, rows, lane, 0, rows, into);
            return;
        }
        MemorySegment segment = blocks.segment(ref);
        int stride = bytesBefore(widths, sums);
        int width = sumWidth(widths, lane);
        long position = Blocks.offset(ref) + bytesBefore(widths, lane);
        long previous = 0;
        for (int row = 0; row < rows; row++, position += stride) {
            long prefix = signed(segment.get(Blocks.LONG, position), width);
            into[row] = lanes.minus(lane, prefix, previous);
            previous = prefix;
        }
    }

    /** Packs cells {@code [from, from + rows)} of the columns into a new block, and sets the link's reference and widths. */
    void write(BlockWriter store, long[][] cells, int from, int rows, boolean lasting, long[] link) {
        long widths = 0;
        for (int lane = 0; lane < sums; lane++) {
            measureSums(cells[lane], from, rows, lane);
            widths |= lane < PACKED_SUMS ? (long) laneWidths[lane] << 4 * lane : 0;
        }
        int rowBytes = bytesBefore(widths, sums);
        for (int lane = sums; lane < laneWidths.length; lane++) {
            measureColumn(cells[lane], from, rows, lane);
            rowBytes += laneWidths[lane];
        }
        int bytes = rows * rowBytes + columns * COLUMN_HEADER_BYTES + Long.BYTES;
        long ref = lasting ? store.allocateLasting(bytes) : store.allocate(bytes);
        pack(store.blocks().segment(ref), Blocks.offset(ref), cells, from, rows);
        link[Timeline.REF] = ref;
        link[Timeline.WIDTHS] = widths;
    }

    private void measureSums(long[] values, int from, int rows, int lane) {
        long prefix = 0;
        long bits = 0;
        for (int row = 0; row < rows; row++) {
            prefix = lanes.plus(lane, prefix, values[from + row]);
            prefixes[row * sums + lane] = prefix;
            bits |= prefix << 1 ^ prefix >> 63;
        }
        laneWidths[lane] = lane < PACKED_SUMS ? byteLength(bits) : Long.BYTES;
    }

    private void measureColumn(long[] values, int from, int rows, int lane) {
        // Less one, NONE wraps to the largest long, and the least real value becomes the base.
        long base = Long.MAX_VALUE;
        long max = Lanes.NONE;
        for (int i = from; i < from + rows; i++) {
            base = Math.min(base, values[i] - 1);
            max = Math.max(max, values[i]);
        }
        bases[lane] = base;
        laneWidths[lane] = max == Lanes.NONE ? 0 : byteLength(max - base);
    }

    private static int byteLength(long unsigned) {
        return (Long.SIZE + 7 - Long.numberOfLeadingZeros(unsigned)) >>> 3;
    }

    /** Stores whole longs in ascending order, each overwriting the excess of the one before. */
    private void pack(MemorySegment segment, long start, long[][] cells, int from, int rows) {
        long position = start;
        for (int row = 0; row < rows; row++) {
            for (int lane = 0; lane < sums; lane++) {
                segment.set(Blocks.LONG, position, prefixes[row * sums + lane]);
                position += laneWidths[lane];
            }
        }
        int widthSoFar = 0;
        for (int lane = sums; lane < laneWidths.length; lane++, position += COLUMN_HEADER_BYTES) {
            widthSoFar += laneWidths[lane];
            segment.set(U16, position, (char) widthSoFar);
            segment.set(Blocks.LONG, position + Character.BYTES, bases[lane]);
        }
        for (int lane = sums; lane < laneWidths.length; lane++) {
            long[] values = cells[lane];
            long base = bases[lane];
            int width = laneWidths[lane];
            for (int i = from; i < from + rows; i++, position += width) {
                segment.set(Blocks.LONG, position, values[i] == Lanes.NONE ? 0 : values[i] - base);
            }
        }
        segment.set(Blocks.LONG, position, 0);
    }
}
