package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.Selector;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.Prefetch;

/**
 * Guesses which cache lines a visit will need, and loads them, as {@link Prefetch} explains. A walk does so for all its
 * visits before it uses any, so that their misses overlap. It must have checked their blocks. Not thread-safe.
 */
final class Lookahead {
    private static final int LINE_BYTES = Prefetch.LINE_BYTES;

    // How far a guess is usually wrong, in a branch and in a leaf.
    private static final int NEAR_ROWS = 2;
    private static final int NEAR_BYTES = 160;

    private final Branch branch;
    private final Selector[] selectors;
    private final int eventHeaderBytes;
    private final int cellHeaderBytes;

    private final Prefetch prefetch = new Prefetch();

    Lookahead(Timeline timeline, Branch branch) {
        this.branch = branch;
        selectors = timeline.schema().foldPlan().selectors;
        eventHeaderBytes = PackedTable.rowsOffset(timeline.eventColumns());
        cellHeaderBytes = PackedTable.rowsOffset(timeline.cellColumns());
    }

    /** Which of so many equal parts of a node's time holds a coordinate: 0 before that time, and all after it. */
    static int guess(long first, long last, long coordinate, int parts) {
        if (coordinate <= first || coordinate > last) {
            return coordinate <= first ? 0 : parts;
        }
        int guess = (int) ((double) (coordinate - first) / (double) (last - first + 1) * parts);
        // The range may have been read from a reused block.
        return Math.max(0, Math.min(guess, parts));
    }

    /** Loads all that has been asked for. */
    void run(Blocks blocks) {
        prefetch.runChecked(blocks);
    }

    /** Comes before each round of asking, since one may have failed. */
    void clear() {
        prefetch.clear();
    }

    /** What it takes to find a row of a branch near a guess, its link and the sums before it. */
    private void row(long link, int guess) {
        int row = Math.clamp(guess - 1L, 0, Link.rows(link) - 1);
        int rows = Math.min(3, Link.rows(link) - row);
        long ref = Link.ref(link);
        prefetch.addEntry(
                ref + branch.rangeOffset(Branch.capacity(Link.rows(link)), row), rows * Branch.RANGE_BYTES - 1);
        prefetch.addEntry(ref + (long) row * branch.rowBytes, rows * branch.rowBytes - 1);
    }

    /** What it takes to combine the rows {@code [low, high]} of a branch, which are guesses. */
    void rows(long link, int low, int high, Accumulator wanted) {
        row(link, high);
        if (low < high - 1) {
            row(link, low);
        }
        int from = Math.min(low, Link.rows(link) - 1);
        int to = Math.min(high, Link.rows(link) - 1);
        for (int index : wanted.selectors) {
            int end = selectors[index].sign() > 0 ? to : from;
            boolean timed = selectors[index].timed();
            extremes(link, index, timed ? end : from, 1 + (timed ? end : to));
        }
    }

    /** What it takes to read each of those rows by itself. */
    void eachRow(long link, int low, int high, Accumulator wanted) {
        int capacity = Branch.capacity(Link.rows(link));
        int from = Math.max(0, low - NEAR_ROWS);
        int to = Math.min(Link.rows(link), high + NEAR_ROWS);
        prefetch.add(Link.ref(link), branch.rangeOffset(capacity, from), branch.rangeOffset(capacity, to));
        prefetch.add(Link.ref(link), from * branch.rowBytes, to * branch.rowBytes);
        for (int index : wanted.selectors) {
            extremes(link, index, from, to);
        }
    }

    private void extremes(long link, int selector, int from, int to) {
        for (int part = 0; part < (selectors[selector].timed() ? Lanes.TIMED : 1); part++) {
            int offset = branch.columnOffset(Branch.capacity(Link.rows(link)), branch.firstColumn(selector) + part);
            prefetch.add(Link.ref(link), offset + from * Long.BYTES, offset + to * Long.BYTES);
        }
    }

    void wholeTable(long link) {
        prefetch.add(Link.ref(link), 0, bytesOf(link));
    }

    /** What it takes to combine the rows {@code [low, high]} of a leaf, which are guesses. Of a long run, the processor finds the rest itself. */
    void leafRows(long link, int low, int high, Accumulator wanted) {
        long ref = Link.ref(link);
        int end = bytesOf(link) - 1;
        int data = Math.min(end, Link.kind(link) == Link.CELLS ? cellHeaderBytes : eventHeaderBytes);
        int scaledStride = (end - data) * LINE_BYTES / Math.max(1, Link.rows(link));
        int from =
                Math.max(data, data + (wantsOnlyLasts(wanted) ? high : low) * scaledStride / LINE_BYTES - NEAR_BYTES);
        int to = Math.min(end, data + high * scaledStride / LINE_BYTES + NEAR_BYTES);
        int gap = (to - from) / 7;
        prefetch.addEntry(ref, data);
        prefetch.addEntry(ref + from, 3 * gap);
        prefetch.addEntry(ref + to - 3L * gap, 3 * gap);
    }

    private boolean wantsOnlyLasts(Accumulator wanted) {
        boolean only = wanted.sumLanes.length == 0;
        for (int i = 0; only && i < wanted.selectors.length; i++) {
            only = selectors[wanted.selectors[i]].timed() && selectors[wanted.selectors[i]].sign() > 0;
        }
        return only;
    }

    private static int bytesOf(long link) {
        return Link.lines(link) * LINE_BYTES - (int) (Link.ref(link) & (LINE_BYTES - 1));
    }
}
