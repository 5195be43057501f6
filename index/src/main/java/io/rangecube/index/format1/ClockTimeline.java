package io.rangecube.index.format1;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesLayout;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Arrays;
import java.util.stream.LongStream;

/**
 * The timeline of format 1: prefix sums and a max tree over the non-empty buckets, cut by the clock.
 *
 * <p>A node covers 60 slots: buckets in a {@link ClockLeaf}, nodes of the level below in a {@link ClockBranch}. With one-second
 * buckets a leaf is a minute and its parent an hour. A bitmap says which slots are used, so finding a row is a
 * population count and not a search. Prefix sums restart in each node, which makes a prefix one read a level, and a
 * trade, however late, a change to one node a level.
 *
 * <pre>
 *   entry   long 0..2  the root's link: its reference, bitmap and, for a leaf, the widths of its sums
 *           long 3     the root's first coordinate, times 16, plus its level (0 for a leaf)
 * </pre>
 *
 * @param lanes the shape of a cell
 * @param timed whether the series has time, as dimension 0; without it a series is the one cell at coordinate 0
 */
public record ClockTimeline(Lanes lanes, boolean timed) implements SeriesLayout {
    static final int FAN_OUT = 60;

    static final int REF = 0;
    static final int BITMAP = 1;
    static final int WIDTHS = 2;
    static final int LINK_LONGS = 3;
    static final int PLACE = LINK_LONGS;

    static final int MAX_LEVEL = 8;
    private static final int LEVEL_BITS = 4;
    private static final long[] SLOT_SPANS =
            LongStream.iterate(1, span -> span * FAN_OUT).limit(MAX_LEVEL + 2).toArray();

    /** The coordinates in one slot of a node at this level. */
    static long slotSpan(int level) {
        return SLOT_SPANS[level];
    }

    /** The slot that holds a coordinate, counted from its node's first. Constant divisors compile to multiplications. */
    static long slot(long coordinate, int level) {
        return switch (level) {
            case 1 -> (int) coordinate / FAN_OUT;
            case 2 -> (int) coordinate / (FAN_OUT * FAN_OUT);
            default -> coordinate / SLOT_SPANS[level];
        };
    }

    static long nodeSpan(int level) {
        return SLOT_SPANS[level + 1];
    }

    static int level(long[] entry) {
        return (int) entry[PLACE] & ((1 << LEVEL_BITS) - 1);
    }

    static long origin(long[] entry) {
        return entry[PLACE] >>> LEVEL_BITS;
    }

    /** The number of used slots before one, which is its row if it is used. */
    static int rank(long bitmap, long slot) {
        return Long.bitCount(bitmap & ((1L << slot) - 1));
    }

    static boolean has(long bitmap, long slot) {
        return (bitmap >>> slot & 1) != 0;
    }

    @Override
    public int entryLongs() {
        return PLACE + 1;
    }

    @Override
    public SeriesReader newReader() {
        return new ClockTimelineReader(this);
    }

    @Override
    public SeriesWriter newWriter() {
        return new SeriesWriter() {
            @Override
            public void apply(BlockWriter store, long[] entry, CellBatch cells, int from, int to) {
                throw new IllegalStateException("a cube of format 1 must be upgraded before it is changed");
            }

            @Override
            public void free(BlockWriter store, long[] entry) {
                freeNode(store, entry[REF], entry[BITMAP], level(entry));
                Arrays.fill(entry, 0);
            }
        };
    }

    private void freeNode(BlockWriter store, long ref, long bitmap, int level) {
        for (int row = 0; level > 0 && row < Long.bitCount(bitmap); row++) {
            int link = row * (LINK_LONGS + lanes.sums());
            freeNode(store, store.blocks().get(ref, link + REF), store.blocks().get(ref, link + BITMAP), level - 1);
        }
        store.free(ref);
    }

    @Override
    public double predictReads(long[] lo, long[] hi, Accumulator wanted) {
        long length = timed ? hi[0] - lo[0] : 1;
        int levels = 1;
        while (levels <= MAX_LEVEL && slotSpan(levels) < length) {
            levels++;
        }
        double topRows = Math.ceil((double) length / (double) slotSpan(levels - 1));
        double reads = wanted.sumLanes.length == 0 ? 0 : Math.min(2.0 * levels, (double) length);
        for (int selector : wanted.selectors) {
            reads += lanes.width(selector) == Lanes.TIMED ? 2.0 * levels : topRows + (levels - 1) * FAN_OUT / 4.0;
        }
        return reads;
    }
}
