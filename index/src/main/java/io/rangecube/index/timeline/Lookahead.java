package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.Prefetch;

/** Guesses which cache lines some visits will need, and fetches them together. Not thread-safe. */
final class Lookahead {
    private static final int LINE_BYTES = Prefetch.LINE_BYTES;

    private static final int NEAR_ROWS = 4;

    private final Prefetch prefetch = new Prefetch();
    private final Branch branch;
    private final Lanes lanes;
    private final int eventHeaderBytes;
    private final int cellHeaderBytes;

    Lookahead(Timeline timeline, Branch branch) {
        this.branch = branch;
        lanes = timeline.schema().lanes();
        eventHeaderBytes = Table.rowsOffset(timeline.eventColumns());
        cellHeaderBytes = Table.rowsOffset(timeline.cellColumns());
    }

    /** Forgets what a read that failed may have left behind. */
    void clear() {
        prefetch.clear();
    }

    void fetch(Blocks blocks) {
        prefetch.run(blocks);
    }

    /** Which of so many equal parts of a node's time holds a coordinate that is within it. At most 255 parts. */
    static int guess(long first, long last, long coordinate, int parts) {
        long span = last - first + 1;
        int unused = Math.max(0, Integer.SIZE + Byte.SIZE + 1 - Long.numberOfLeadingZeros(span));
        int guess = (int) ((coordinate - first) >> unused) * parts / Math.max(1, (int) (span >> unused) + 1);
        // The range may have been read from a reused block.
        return Math.max(0, Math.min(guess, parts));
    }

    /** What it takes to find a row of a branch near a guess, and if asked its link and the sums before it. */
    void row(long link, int guess, boolean withSums) {
        long ref = Link.ref(link);
        int rows = Link.rows(link);
        int from = Math.max(0, guess - 2);
        int count = Math.min(rows - from, NEAR_ROWS);
        prefetch.addEntry(ref + branch.rangeOffset(Branch.capacity(rows), from), count * Branch.RANGE_BYTES - 1);
        if (withSums) {
            prefetch.addEntry(ref + (long) from * branch.rowBytes, count * branch.rowBytes - 1);
        }
    }

    /** What it takes to combine the rows {@code [low, high]} of a branch, which are guesses. */
    void rows(long link, int low, int high, Aggregate wanted) {
        row(link, low, wanted.sumLanes.length > 0);
        row(link, high, wanted.sumLanes.length > 0);
        for (int selector : wanted.selectors) {
            int column = branch.firstColumn(selector);
            addExtremes(link, column, low, high + 1);
            addExtremes(link, column + 1, low, low + 1);
            addExtremes(link, column + 1, high, high + 1);
        }
    }

    private void addExtremes(long link, int column, int from, int to) {
        int offset = branch.columnOffset(Branch.capacity(Link.rows(link)), column);
        prefetch.add(Link.ref(link), offset + from * Long.BYTES, offset + to * Long.BYTES);
    }

    /** Takes a branch from a row on, for bars that will walk along it. */
    void restOfBranch(long link, int from, Aggregate wanted) {
        int rows = Link.rows(link);
        prefetch.add(Link.ref(link), from * branch.rowBytes, rows * branch.rowBytes);
        prefetch.add(
                Link.ref(link),
                branch.rangeOffset(Branch.capacity(rows), from),
                branch.rangeOffset(Branch.capacity(rows), rows));
        for (int selector : wanted.selectors) {
            for (int part = 0; part < lanes.width(selector); part++) {
                addExtremes(link, branch.firstColumn(selector) + part, from, rows);
            }
        }
    }

    void wholeTable(long link) {
        prefetch.add(Link.ref(link), 0, bytesOf(link));
    }

    /** A prefix needs the header, and of cells the row at the cut, and of events those between it and the nearer end. */
    void prefixOfLeaf(long link, int guess) {
        long ref = Link.ref(link);
        int end = bytesOf(link);
        boolean cells = Link.kind(link) == Link.CELLS;
        int data = Math.min(end - 1, cells ? cellHeaderBytes : eventHeaderBytes);
        int cut = data + (end - 1 - data) * guess / Link.rows(link);
        prefetch.addEntry(ref, data);
        int from = Math.max(data, cut - (cells || 2 * guess >= Link.rows(link) ? LINE_BYTES : 2 * LINE_BYTES));
        prefetch.addEntry(ref + from, Math.min(end - 1 - from, cells ? 2 * LINE_BYTES : 3 * LINE_BYTES));
    }

    private static int bytesOf(long link) {
        return Link.lines(link) * LINE_BYTES - (int) (Link.ref(link) & (LINE_BYTES - 1));
    }
}
