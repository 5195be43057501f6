package io.rangecube.index.slice;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** Gets from {@link Slices} an upper bound for every member over a range of time. Not thread-safe. */
final class SliceReader {
    /** Outweighs the rounding of adding up a few thousand floats. */
    private static final float MARGIN = 1.001f;

    /** After so many slices, adding more could round by more than the margin. */
    private static final int MOST_SLICES = 4096;

    private final Slices slices;
    private final int column;
    private final Trie trie = new Trie(1);
    private final float[] page = new float[Slices.PAGE_MEMBERS];

    private Blocks blocks = new Blocks();
    private float[] bounds = {};
    private long root;
    private long from;
    private long to;
    private int pages;
    private int visited;

    /** Pages read, which count as one read each. */
    long reads;

    SliceReader(Slices slices, int column) {
        this.slices = slices;
        this.column = column;
    }

    /** Finds the bounds of so many members over the coordinates {@code [lo, hi)}. */
    void read(Blocks stored, long rootRef, long lo, long hi, int members) {
        blocks = stored;
        root = rootRef;
        from = lo;
        to = hi;
        pages = Math.ceilDiv(members, Slices.PAGE_MEMBERS);
        if (bounds.length < pages * Slices.PAGE_MEMBERS) {
            bounds = new float[CellBatch.capacityFor(pages * Slices.PAGE_MEMBERS)];
        }
        Arrays.fill(bounds, 0, members, slices.empty(column));
        visited = 0;
        long closed = Slices.get(trie, blocks, root, Slices.COUNT_KEY) - 1;
        visit(0, closed);
        for (int level = 0; level <= Slices.MAX_LEVEL && closed > 0; level++, closed >>= Slices.LEVEL_BITS) {
            for (long slice = closed & -Slices.FAN_OUT; slice < closed; slice++) {
                visit(level, slice);
            }
        }
        if (visited > MOST_SLICES) {
            Arrays.fill(bounds, 0, members, Float.POSITIVE_INFINITY);
        }
    }

    /** Gives each member's bound times a factor. It holds unless some of the values that make up a sum are negative. */
    void scale(double factor, double[] into, int members) {
        double safe = slices.isSum(column) ? factor * MARGIN : factor;
        for (int member = 0; member < members; member++) {
            into[member] = bounds[member] * safe;
        }
    }

    private void visit(int level, long slice) {
        long key = Slices.headerKey(level, slice);
        long header = ++visited > MOST_SLICES ? Blocks.NONE : Slices.get(trie, blocks, root, key);
        if (header == Blocks.NONE) {
            return;
        }
        long first = blocks.get(header, Slices.FIRST);
        long last = blocks.get(header, Slices.LAST);
        if (last < from || first >= to) {
            return;
        }
        // A slice that reaches only a little beyond the range loosens the bounds too little to be worth opening.
        long beyond = Math.max(0, from - first) + Math.max(0, last + 1 - to);
        if (level == 0 || beyond <= (Math.min(to, last + 1) - Math.max(from, first)) / Slices.FAN_OUT) {
            add(key);
            return;
        }
        for (int child = 0; child < Slices.FAN_OUT; child++) {
            visit(level - 1, slice * Slices.FAN_OUT + child);
        }
    }

    private void add(long key) {
        float[] target = bounds;
        for (int number = 0; number < pages; number++) {
            long ref = Slices.get(trie, blocks, root, Slices.pageKey(key, number));
            if (ref == Blocks.NONE) {
                continue;
            }
            MemorySegment.copy(
                    blocks.segment(ref), Slices.FLOAT, Slices.position(ref, column, 0), page, 0, page.length);
            int first = number * Slices.PAGE_MEMBERS;
            if (slices.isSum(column)) {
                for (int i = 0; i < Slices.PAGE_MEMBERS; i++) {
                    target[first + i] += page[i];
                }
            } else {
                for (int i = 0; i < Slices.PAGE_MEMBERS; i++) {
                    target[first + i] = Math.max(target[first + i], page[i]);
                }
            }
            reads++;
        }
    }
}
