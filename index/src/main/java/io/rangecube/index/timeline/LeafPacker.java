package io.rangecube.index.timeline;

import static io.rangecube.index.timeline.Leaf.COLUMN_HEADER_BYTES;
import static io.rangecube.index.timeline.Leaf.PACKED_SUMS;

import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;

/** Finds how few bytes each lane of some cells needs, and writes them as a {@link Leaf}. Not thread-safe. */
final class LeafPacker {
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

    private final Lanes lanes;
    private final int sums;
    private final int columns;
    private final int[] laneWidths;
    private final long[] bases;
    private final long[] prefixes;

    /** A new block is rarely in cache, and takes one bulk copy much faster than many small stores. */
    private final byte[] packed;

    LeafPacker(Lanes lanes) {
        this.lanes = lanes;
        sums = lanes.sums();
        columns = lanes.count() - sums;
        laneWidths = new int[lanes.count()];
        packed = new byte[(Timeline.FAN_OUT + 2) * lanes.count() * Long.BYTES];
        bases = new long[lanes.count()];
        prefixes = new long[Timeline.FAN_OUT * sums];
    }

    /** Packs cells {@code [from, from + rows)} of the columns into a new block, and sets the link's reference and widths. */
    void write(BlockWriter store, long[][] cells, int from, int rows, boolean lasting, long[] link) {
        long widths = 0;
        for (int lane = 0; lane < sums; lane++) {
            measureSums(cells[lane], from, rows, lane);
            widths |= lane < PACKED_SUMS ? (long) laneWidths[lane] << (4 * lane) : 0;
        }
        int rowBytes = Leaf.bytesBefore(widths, sums);
        for (int lane = sums; lane < laneWidths.length; lane++) {
            measureColumn(cells[lane], from, rows, lane);
            rowBytes += laneWidths[lane];
        }
        int bytes = rows * rowBytes + columns * COLUMN_HEADER_BYTES + Long.BYTES;
        pack(cells, from, rows);
        long ref = lasting ? store.allocateLasting(bytes) : store.allocate(bytes);
        MemorySegment.copy(packed, 0, store.blocks().segment(ref), ValueLayout.JAVA_BYTE, Blocks.offset(ref), bytes);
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
    private void pack(long[][] cells, int from, int rows) {
        int position = 0;
        for (int row = 0; row < rows; row++) {
            for (int lane = 0; lane < sums; lane++) {
                LONGS.set(packed, position, prefixes[row * sums + lane]);
                position += laneWidths[lane];
            }
        }
        int widthSoFar = 0;
        for (int lane = sums; lane < laneWidths.length; lane++, position += COLUMN_HEADER_BYTES) {
            widthSoFar += laneWidths[lane];
            LONGS.set(packed, position, (long) widthSoFar);
            LONGS.set(packed, position + Character.BYTES, bases[lane]);
        }
        for (int lane = sums; lane < laneWidths.length; lane++) {
            long[] values = cells[lane];
            long base = bases[lane];
            int width = laneWidths[lane];
            for (int i = from; i < from + rows; i++, position += width) {
                LONGS.set(packed, position, values[i] == Lanes.NONE ? 0 : values[i] - base);
            }
        }
        LONGS.set(packed, position, 0L);
    }
}
