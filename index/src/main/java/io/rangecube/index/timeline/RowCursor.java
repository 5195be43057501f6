package io.rangecube.index.timeline;

import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Goes through the rows of one of the trees in which format 2 keeps events. Leaves are {@link PackedTable}s. For each child, a branch has its
 * {@link Link} and then the key of its last row. Not thread-safe.
 */
public final class RowCursor {
    private final Blocks blocks;
    private final int columns;
    private final int keys;
    private final PackedTable leaf = new PackedTable();

    /** The nodes that are still to come, the next first. */
    private final Deque<Long> nodes = new ArrayDeque<>();

    private int row;

    /** Before the first row of a tree whose rows have so many columns, and are sorted by so many of those. */
    public RowCursor(Blocks blocks, long root, int columns, int keys) {
        this.blocks = blocks;
        this.columns = columns;
        this.keys = keys;
        if (root != Link.NONE) {
            nodes.push(root);
        }
    }

    public boolean next() {
        for (row++; row >= leaf.rows && !nodes.isEmpty(); ) {
            long link = nodes.pop();
            if (!pushChildren(link)) {
                leaf.open(blocks, link, columns);
                row = 0;
            }
        }
        return row < leaf.rows;
    }

    private boolean pushChildren(long link) {
        for (long child = Link.rows(link) - 1L; Link.level(link) > 0 && child >= 0; child--) {
            nodes.push(Link.childOf(link, blocks.get(blocks.checked(Link.ref(link)), child * (1 + keys))));
        }
        return Link.level(link) > 0;
    }

    public long value(int column) {
        return leaf.value(row, column);
    }

    /** Frees the tree, in the place of reading it. */
    public void free(BlockWriter store) {
        while (!nodes.isEmpty()) {
            long link = nodes.pop();
            boolean _ = pushChildren(link);
            store.free(Link.ref(link));
        }
    }
}
