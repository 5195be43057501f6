package io.rangecube.index.timeline;

import io.rangecube.storage.heap.Blocks;

/** Goes through the rows of a {@link RowTree} in order, one by one or a leaf at a time. Not thread-safe. */
public final class RowCursor {
    private final Blocks blocks;
    private final int columns;
    private final int entryLongs;
    private final PackedTable leaf = new PackedTable();
    private final long[] wanted = new long[3];

    // By level: the branch on the way to the leaf, and its row.
    private final long[] links = new long[RowTree.MAX_LEVELS + 1];
    private final int[] path = new int[links.length];
    private int height;
    private int row;

    public RowCursor(Blocks blocks, int columns, int keys) {
        this.blocks = blocks;
        this.columns = columns;
        entryLongs = 1 + keys;
    }

    /** Moves to the first row whose key is at least this one, and says whether there is one. */
    public boolean seek(long root, long first, long second) {
        return seek(root, first, second, Long.MIN_VALUE);
    }

    /** The same for a key of three columns. */
    public boolean seek(long root, long first, long second, long third) {
        wanted[0] = first;
        wanted[1] = second;
        wanted[2] = third;
        if (root == Link.NONE) {
            return false;
        }
        height = Link.level(root);
        long link = root;
        for (int level = height; level > 0; level--) {
            long ref = blocks.checked(Link.ref(link));
            int low = 0;
            for (int high = Link.rows(link) - 1; low < high; ) {
                int middle = (low + high) >>> 1;
                if (endsBefore(ref, middle)) {
                    low = middle + 1;
                } else {
                    high = middle;
                }
            }
            link = enter(level, link, low);
        }
        leaf.open(blocks, link, columns);
        row = 0;
        for (int high = leaf.rows; row < high; ) {
            int middle = (row + high) >>> 1;
            if (isBefore(middle)) {
                row = middle + 1;
            } else {
                high = middle;
            }
        }
        return row < leaf.rows;
    }

    private boolean endsBefore(long branch, int child) {
        int order = 0;
        for (int key = 0; order == 0 && key < entryLongs - 1; key++) {
            order = Long.compare(blocks.get(branch, (long) child * entryLongs + 1 + key), wanted[key]);
        }
        return order < 0;
    }

    private boolean isBefore(int leafRow) {
        int order = 0;
        for (int key = 0; order == 0 && key < entryLongs - 1; key++) {
            order = Long.compare(leaf.value(leafRow, key), wanted[key]);
        }
        return order < 0;
    }

    private long enter(int level, long link, int child) {
        links[level] = link;
        path[level] = child;
        return Link.childOf(link, blocks.get(blocks.checked(Link.ref(link)), (long) child * entryLongs));
    }

    public boolean next() {
        return ++row < leaf.rows || nextLeaf();
    }

    /** Moves to the first row of the next leaf, and says whether there is one. */
    public boolean nextLeaf() {
        int level = 1;
        while (level <= height && path[level] == Link.rows(links[level]) - 1) {
            level++;
        }
        if (level > height) {
            return false;
        }
        long link = enter(level, links[level], path[level] + 1);
        while (--level > 0) {
            link = enter(level, link, 0);
        }
        leaf.open(blocks, link, columns);
        row = 0;
        return true;
    }

    /** The rows of the leaf from the current one on. */
    public int rowsLeft() {
        return leaf.rows - row;
    }

    public long value(int column) {
        return leaf.value(row, column);
    }

    /** A value of a later row of the leaf. */
    public long value(int ahead, int column) {
        return leaf.value(row + ahead, column);
    }

    /** Copies a column of so many rows of the leaf, from the current one on. */
    public void read(int column, int count, long[] into) {
        leaf.read(column, row, row + count, into);
    }
}
