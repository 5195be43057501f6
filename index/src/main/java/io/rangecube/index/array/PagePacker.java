package io.rangecube.index.array;

import io.rangecube.index.kernel.Kernels;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * The packed form of a page of a {@link PagedArray} with R records, which leaves out the blank ones.
 *
 * <pre>
 *   ceil(R / 64) longs   a bit for each record that is not blank, lowest first
 *   the rest             those records, in order
 * </pre>
 *
 * <p>Not thread-safe.
 */
final class PagePacker {
    /** A page that is fuller than this stays as it is. */
    static final double MAX_SHARE = 0.75;

    private final int width;
    private final long blank;

    /** The bitmap of the page being packed or unpacked. */
    private final long[] present;

    PagePacker(int width, long blank, int pageRecords) {
        this.width = width;
        this.blank = blank;
        present = new long[Math.ceilDiv(pageRecords, Long.SIZE)];
    }

    /** How many of the records {@code [from, to)} a packed page has. */
    static int count(Blocks blocks, long packed, int from, int to) {
        int count = 0;
        for (int at = from; at < to; at = (at | (Long.SIZE - 1)) + 1) {
            long bits = blocks.get(packed, at / Long.SIZE) >>> at;
            count += Long.bitCount(to - at < Long.SIZE ? bits & ((1L << (to - at)) - 1) : bits);
        }
        return count;
    }

    /** The first record from this one on that a packed page has. */
    long first(Blocks blocks, long packed, int record) {
        return packed + (present.length + (long) count(blocks, packed, 0, record) * width) * Long.BYTES;
    }

    /** A packed copy of a plain page, or {@link Blocks#NONE} if that would save too little. */
    long pack(BlockWriter store, long plain, int records) {
        Blocks blocks = store.blocks();
        int count = markPresent(blocks, plain, records);
        if (count > records * MAX_SHARE) {
            return Blocks.NONE;
        }
        long packed = store.allocate((present.length + count * width) * Long.BYTES);
        for (int word = 0; word < present.length; word++) {
            blocks.set(packed, word, present[word]);
        }
        copyPresent(blocks, plain, packed, true);
        return packed;
    }

    /** Copies the records of a packed page into a blank plain one. */
    void unpack(Blocks blocks, long packed, long plain) {
        for (int word = 0; word < present.length; word++) {
            present[word] = blocks.get(packed, word);
        }
        copyPresent(blocks, plain, packed, false);
    }

    private int markPresent(Blocks blocks, long plain, int records) {
        MemorySegment segment = blocks.segment(plain);
        Arrays.fill(present, 0);
        for (int first = 0; first < records * width; first += Long.SIZE) {
            int longs = Math.min(Long.SIZE, records * width - first);
            long blanks = Kernels.ACTIVE.within(
                    segment, Blocks.offset(plain) + (long) first * Long.BYTES, longs, blank, blank);
            for (long rest = ~blanks & (-1L >>> (Long.SIZE - longs)); rest != 0; rest &= rest - 1) {
                int record = (first + Long.numberOfTrailingZeros(rest)) / width;
                present[record / Long.SIZE] |= 1L << record;
            }
        }
        int count = 0;
        for (long bits : present) {
            count += Long.bitCount(bits);
        }
        return count;
    }

    private void copyPresent(Blocks blocks, long plain, long packed, boolean packing) {
        MemorySegment source = blocks.segment(packing ? plain : packed);
        MemorySegment target = blocks.segment(packing ? packed : plain);
        long inPacked = Blocks.offset(packed) + (long) present.length * Long.BYTES;
        for (int word = 0; word < present.length; word++) {
            for (long rest = present[word]; rest != 0; rest &= rest - 1) {
                long record = (long) word * Long.SIZE + Long.numberOfTrailingZeros(rest);
                long inPlain = Blocks.offset(plain) + record * width * Long.BYTES;
                for (int lane = 0; lane < width; lane++, inPlain += Long.BYTES, inPacked += Long.BYTES) {
                    target.set(
                            Blocks.LONG,
                            packing ? inPacked : inPlain,
                            source.get(Blocks.LONG, packing ? inPlain : inPacked));
                }
            }
        }
    }
}
