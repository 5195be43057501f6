package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.Selector;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.Prefetch;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;

/**
 * Guesses which cache lines a visit will need, and loads them, as {@link Prefetch} explains. A walk does so for all its
 * visits before it uses any, so that their misses overlap. Not thread-safe.
 */
final class Lookahead {
    private static final int LINE_BYTES = Prefetch.LINE_BYTES;
    private static final int NEAR_ROWS = 2;

    private final Branch branch;
    private final Selector[] selectors;
    private final int eventHeaderBytes;
    private final int cellHeaderBytes;

    @SuppressWarnings("unused")
    private int loaded;

    Lookahead(Timeline timeline, Branch branch) {
        this.branch = branch;
        selectors = timeline.schema().foldPlan().selectors;
        eventHeaderBytes = PackedTable.rowsOffset(timeline.eventColumns());
        cellHeaderBytes = PackedTable.rowsOffset(timeline.cellColumns());
    }

    /** Which of up to 255 equal parts of a node's time holds a coordinate: 0 before that time, and all after it. */
    static int guess(long first, long last, long coordinate, int parts) {
        if (coordinate <= first || coordinate > last) {
            return coordinate <= first ? 0 : parts;
        }
        long span = last - first + 1;
        int unused = Math.max(0, Integer.SIZE + Byte.SIZE + 1 - Long.numberOfLeadingZeros(span));
        int guess = (int) ((coordinate - first) >> unused) * parts / Math.max(1, (int) (span >> unused) + 1);
        // The range may have been read from a reused block.
        return Math.max(0, Math.min(guess, parts));
    }

    /** The segment of a node, which has been read from the disk if need be. */
    private static MemorySegment segmentOf(Blocks blocks, long link) {
        blocks.fetch(Link.ref(link));
        return blocks.segment(Link.ref(link));
    }

    private static int load(MemorySegment segment, long position) {
        return segment.get(ValueLayout.JAVA_BYTE, position);
    }

    /** Loads the lines of the bytes {@code [from, to)} of a node. */
    private void load(Blocks blocks, long link, int from, int to) {
        MemorySegment segment = segmentOf(blocks, link);
        long start = Blocks.offset(Link.ref(link));
        int bits = 0;
        for (long position = (start + from) & -LINE_BYTES; position < start + to; position += LINE_BYTES) {
            bits ^= load(segment, position);
        }
        loaded = bits;
    }

    /** What it takes to find a row of a branch near a guess, its link and the sums before it. */
    void row(Blocks blocks, long link, int guess) {
        MemorySegment segment = segmentOf(blocks, link);
        long start = Blocks.offset(Link.ref(link));
        int row = Math.min(guess, Link.rows(link) - 1);
        int before = Math.max(0, row - 1);
        long ranges = start + branch.rangeOffset(Branch.capacity(Link.rows(link)), 0);
        loaded = load(segment, ranges + (long) before * Branch.RANGE_BYTES)
                ^ load(segment, ranges + (row + 1L) * Branch.RANGE_BYTES)
                ^ load(segment, start + (long) before * branch.rowBytes)
                ^ load(segment, start + (row + 1L) * branch.rowBytes);
    }

    /** What it takes to combine the rows {@code [low, high]} of a branch, which are guesses. */
    void rows(Blocks blocks, long link, int low, int high, Aggregate wanted) {
        row(blocks, link, low);
        row(blocks, link, high);
        int from = Math.min(low, Link.rows(link) - 1);
        int to = Math.min(high, Link.rows(link) - 1);
        for (int index : wanted.selectors) {
            int end = selectors[index].sign() > 0 ? to : from;
            boolean timed = selectors[index].timed();
            extremes(blocks, link, index, timed ? end : from, 1 + (timed ? end : to));
        }
    }

    /** What it takes to read each of those rows by itself. */
    void eachRow(Blocks blocks, long link, int low, int high, Aggregate wanted) {
        int capacity = Branch.capacity(Link.rows(link));
        int from = Math.max(0, low - NEAR_ROWS);
        int to = Math.min(Link.rows(link), high + NEAR_ROWS);
        load(blocks, link, branch.rangeOffset(capacity, from), branch.rangeOffset(capacity, to));
        load(blocks, link, from * branch.rowBytes, to * branch.rowBytes);
        for (int index : wanted.selectors) {
            extremes(blocks, link, index, from, to);
        }
    }

    private void extremes(Blocks blocks, long link, int selector, int from, int to) {
        for (int part = 0; part < (selectors[selector].timed() ? Lanes.TIMED : 1); part++) {
            int offset = branch.columnOffset(Branch.capacity(Link.rows(link)), branch.firstColumn(selector) + part);
            load(blocks, link, offset + from * Long.BYTES, offset + to * Long.BYTES);
        }
    }

    void wholeTable(Blocks blocks, long link) {
        load(blocks, link, 0, bytesOf(link));
    }

    /** A prefix needs the header, and of cells the row at the cut, and of events those between it and the nearer end. */
    void prefixOfLeaf(Blocks blocks, long link, int guess) {
        MemorySegment segment = segmentOf(blocks, link);
        long start = Blocks.offset(Link.ref(link));
        int end = bytesOf(link) - 1;
        boolean cells = Link.kind(link) == Link.CELLS;
        int data = Math.min(end, cells ? cellHeaderBytes : eventHeaderBytes);
        int cut = data + (end - data) * guess / Link.rows(link);
        int from = Math.max(data, cut - (cells || 2 * guess >= Link.rows(link) ? LINE_BYTES : 2 * LINE_BYTES));
        loaded = load(segment, start)
                ^ load(segment, start + data / 2 + LINE_BYTES / 4)
                ^ load(segment, start + from)
                ^ load(segment, start + Math.min(end, from + LINE_BYTES))
                ^ load(segment, start + Math.min(end, from + 2 * LINE_BYTES))
                ^ load(segment, start + Math.min(end, from + 3 * LINE_BYTES));
    }

    private static int bytesOf(long link) {
        return Link.lines(link) * LINE_BYTES - (int) (Link.ref(link) & (LINE_BYTES - 1));
    }
}
