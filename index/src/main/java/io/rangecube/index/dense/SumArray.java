package io.rangecube.index.dense;

import static io.rangecube.storage.heap.Blocks.LONG;
import static io.rangecube.storage.heap.Blocks.NONE;

import io.rangecube.index.array.PagedArray;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * Arithmetic on runs of a paged array whose records are the sum lanes of a cell. Runs go through the kernels unless some
 * lane combines by xor. A cursor; not thread-safe.
 */
final class SumArray {
    final PagedArray pages;

    private final Lanes lanes;
    private final int width;
    private final boolean onlyAdds;
    private final long[] carry;

    /** Only cells may pack: a packed array is no source of runs, and does not accumulate. */
    SumArray(Lanes lanes, int pageLongs, boolean packs) {
        this.lanes = lanes;
        width = lanes.sums();
        onlyAdds = lanes.adds() == width;
        pages = new PagedArray(width, 0, pageLongs, packs);
        carry = new long[width];
    }

    /** Room for a value to {@link #add(long, long, long[])}. */
    static long[] newValue(Lanes lanes) {
        return new long[lanes.sums() + Kernels.PATTERN_OVERHANG];
    }

    /** Adds a value, held in an array from {@link #newValue}, to each record of a run. */
    void add(long from, long count, long[] value) {
        Blocks blocks = pages.blocks();
        boolean vectors = onlyAdds && count > 1;
        for (int i = width; vectors && width > 1 && i < value.length; i++) {
            value[i] = value[i - width];
        }
        for (long at = from, end = from + count; at < end; ) {
            int records = pages.run(at, end - at);
            long ref = pages.touch(at);
            MemorySegment segment = blocks.segment(ref);
            long offset = Blocks.offset(ref);
            if (!vectors) {
                for (int i = 0; i < records * width; i++) {
                    blocks.set(ref, i, lanes.plus(i % width, blocks.get(ref, i), value[i % width]));
                }
            } else if (width == 1) {
                Kernels.ACTIVE.addConstant(segment, offset, records, value[0]);
            } else {
                Kernels.ACTIVE.addPattern(segment, offset, segment, offset, records * width, value, width);
            }
            at += records;
        }
    }

    /** Adds a run of another array, or one of this array that does not overlap, to a run. Blank pages cost nothing. */
    void add(long from, long count, SumArray source, long sourceFrom) {
        Blocks blocks = pages.blocks();
        for (long done = 0, records; done < count; done += records) {
            records = source.pages.run(sourceFrom + done, pages.run(from + done, count - done));
            if (source.pages.find(sourceFrom + done) == NONE) {
                continue;
            }
            long ref = pages.rewrite(from + done, (int) records);
            long old = pages.rewritten(from + done);
            long delta = source.pages.find(sourceFrom + done);
            int longs = (int) records * width;
            if (onlyAdds) {
                Kernels.ACTIVE.addRun(
                        blocks.segment(ref),
                        Blocks.offset(ref),
                        blocks.segment(old),
                        Blocks.offset(old),
                        blocks.segment(delta),
                        Blocks.offset(delta),
                        longs);
            } else {
                for (int i = 0; i < longs; i++) {
                    blocks.set(ref, i, lanes.plus(i % width, blocks.get(old, i), blocks.get(delta, i)));
                }
            }
        }
    }

    /** Replaces each record of a run by the sum of the run up to it. */
    void accumulate(long from, long count) {
        Arrays.fill(carry, 0);
        boolean started = false;
        for (long at = from, records; at < from + count; at += records) {
            records = pages.run(at, from + count - at);
            started = started || pages.find(at) != NONE;
            if (started) {
                long ref = pages.touch(at);
                for (int lane = 0; lane < width; lane++) {
                    carry[lane] = accumulate(ref, lane, (int) records, carry[lane]);
                }
            }
        }
    }

    private long accumulate(long ref, int lane, int records, long start) {
        MemorySegment segment = pages.blocks().segment(ref);
        long offset = Blocks.offset(ref) + (long) lane * Long.BYTES;
        long stride = (long) width * Long.BYTES;
        boolean adds = lane < lanes.adds();
        long sum = start;
        for (int i = 0; i < records; i++) {
            long at = offset + i * stride;
            sum = adds ? sum + segment.get(LONG, at) : sum ^ segment.get(LONG, at);
            segment.set(LONG, at, sum);
        }
        return sum;
    }

    /** Adds the wanted lanes of a run to {@code into}, or takes them away. */
    void total(long from, long count, int[] wanted, boolean subtract, long[] into) {
        for (long at = from, records; at < from + count; at += records) {
            records = pages.run(at, from + count - at);
            int stored = pages.stored(at, (int) records);
            if (stored > 0) {
                long ref = pages.firstStored(at);
                for (int lane : wanted) {
                    long total = total(ref, lane, stored);
                    into[lane] = subtract ? lanes.minus(lane, into[lane], total) : lanes.plus(lane, into[lane], total);
                }
            }
        }
    }

    private long total(long ref, int lane, int records) {
        MemorySegment segment = pages.blocks().segment(ref);
        long offset = Blocks.offset(ref) + (long) lane * Long.BYTES;
        long stride = (long) width * Long.BYTES;
        boolean adds = lane < lanes.adds();
        long sum = 0;
        for (int i = 0; i < records; i++) {
            long value = segment.get(LONG, offset + i * stride);
            sum = adds ? sum + value : sum ^ value;
        }
        return sum;
    }
}
