package io.rangecube.index.sparse;

import static io.rangecube.storage.heap.Blocks.NONE;

import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/**
 * Changes an R*-tree of {@link Node}s by copy on write: a change replaces the nodes on one path from the root.
 *
 * <p>Regions do not intersect, and no outlier lies in one, so a point belongs to at most one entry. A node is dropped
 * when it becomes empty, and not before. A cursor; not thread-safe.
 */
final class RStarTree {
    /** What {@link #find} gives for a point that the tree lacks. */
    static final int ABSENT = -1;

    private final SparseLayout layout;
    private final Placement placement;
    private final RangeSearch search;
    private final Node node;
    private final Node sibling;
    private final long[] summary;
    private final long[] siblingSummary;
    private final long[] moving;

    /** By level: the nodes on the path, and which of their entries it follows. */
    private final long[] path = new long[Node.MAX_LEVEL + 1];

    private final int[] positions = new int[Node.MAX_LEVEL + 1];

    /** By level: entries waiting to be inserted again, which happens once a level for each new point. */
    private final Node[] evicted = new Node[Node.MAX_LEVEL + 1];

    private int reinsertedLevels;
    private long root;

    RStarTree(SparseLayout layout) {
        this.layout = layout;
        placement = new Placement(layout);
        search = new RangeSearch(layout);
        node = new Node(layout);
        sibling = new Node(layout);
        summary = new long[layout.columnCount];
        siblingSummary = new long[layout.columnCount];
        moving = new long[layout.columnCount];
        Arrays.setAll(evicted, _ -> new Node(layout));
    }

    void open(long treeRoot) {
        root = treeRoot;
    }

    long root() {
        return root;
    }

    /**
     * Goes to the entry that holds the point at the start of {@code entry}, and copies it there.
     *
     * @return its level, which is 0 for an outlier and 1 for a region, or {@link #ABSENT}
     */
    int find(Blocks blocks, long[] entry) {
        search.in(blocks);
        System.arraycopy(entry, 0, search.lowest, 0, layout.axes);
        System.arraycopy(entry, 0, search.highest, 0, layout.axes);
        int level = root == NONE ? ABSENT : find(blocks, root, Node.level(blocks, root));
        if (level != ABSENT) {
            int count = Node.count(blocks, path[level], level);
            for (int column = 0; column < (level == 0 ? layout.highest : layout.columnCount); column++) {
                entry[column] = Node.get(blocks, path[level], count, column, positions[level]);
            }
        }
        return level;
    }

    private int find(Blocks blocks, long ref, int level) {
        int count = Node.count(blocks, ref, level);
        path[level] = ref;
        for (long rest = search.meeting(ref, count, level, search.allAxes); rest != 0; rest &= rest - 1) {
            positions[level] = Long.numberOfTrailingZeros(rest);
            if (level == 0) {
                return level;
            }
            long link = Node.get(blocks, ref, count, layout.link, positions[level]);
            int found = Node.isRegion(link) ? level : find(blocks, link, level - 1);
            if (found != ABSENT) {
                return found;
            }
        }
        return ABSENT;
    }

    /** Replaces the entry just found on a level. */
    void replace(BlockWriter store, int level, long[] entry) {
        node.load(store.blocks(), path[level], level);
        node.write(positions[level], entry);
        writePath(store);
    }

    /** Removes the outlier just found. */
    void remove(BlockWriter store) {
        node.load(store.blocks(), path[0], 0);
        node.remove(1L << positions[0]);
        writePath(store);
    }

    /** Adds an outlier that the tree lacks. */
    void insert(BlockWriter store, long[] entry) {
        reinsertedLevels = 0;
        insert(store, 0, entry);
        for (int level = 0; level < evicted.length; ) {
            Node waiting = evicted[level];
            if (waiting.count == 0) {
                level++;
            } else {
                waiting.read(--waiting.count, moving);
                insert(store, level, moving);
                level = 0;
            }
        }
    }

    private void insert(BlockWriter store, int level, long[] entry) {
        Blocks blocks = store.blocks();
        if (root == NONE) {
            node.reset(1);
            path[1] = NONE;
        } else {
            node.load(blocks, root, Node.level(blocks, root));
            path[node.level] = root;
        }
        while (node.level > level) {
            int child = placement.chooseChild(node, entry);
            if (child < 0) {
                addLeaf(store, entry);
                return;
            }
            positions[node.level] = child;
            path[node.level - 1] = node.link(child);
            node.load(blocks, node.link(child), node.level - 1);
        }
        node.add(entry);
        writePath(store);
    }

    private void addLeaf(BlockWriter store, long[] entry) {
        sibling.reset(0);
        sibling.add(entry);
        sibling.store(store, false, summary);
        node.add(summary);
        writePath(store);
    }

    /** Stores the changed node in place of the one on its level of the path, and so on up to the root. */
    private void writePath(BlockWriter store) {
        while (true) {
            int level = node.level;
            boolean isRoot = path[level] == root;
            boolean split = node.count > Node.CAPACITY && relieve(store, isRoot);
            if (path[level] != NONE) {
                store.free(path[level]);
            }
            boolean empty = node.count == 0;
            if (!empty) {
                node.store(store, false, summary);
            }
            if (isRoot) {
                if (split) {
                    node.reset(level + 1);
                    node.add(summary);
                    node.add(siblingSummary);
                    node.store(store, false, summary);
                }
                root = empty ? NONE : summary[layout.link];
                return;
            }
            node.load(store.blocks(), path[level + 1], level + 1);
            if (empty) {
                node.remove(1L << positions[level + 1]);
            } else {
                node.write(positions[level + 1], summary);
            }
            if (split) {
                node.add(siblingSummary);
            }
        }
    }

    /** Takes entries out of the overfull node, and says whether they became a new sibling or wait for reinsertion. */
    private boolean relieve(BlockWriter store, boolean isRoot) {
        sibling.load(store.blocks(), root, Node.level(store.blocks(), root));
        placement.scaleTo(sibling);
        boolean splits = isRoot || (reinsertedLevels >> node.level & 1) != 0;
        reinsertedLevels |= 1 << node.level;
        long leaving = splits ? placement.chooseSplit(node) : placement.chooseReinserted(node);
        Node target = splits ? sibling : evicted[node.level];
        target.reset(node.level);
        for (long rest = leaving; rest != 0; rest &= rest - 1) {
            node.read(Long.numberOfTrailingZeros(rest), siblingSummary);
            target.add(siblingSummary);
        }
        node.remove(leaving);
        if (splits) {
            sibling.store(store, false, siblingSummary);
        }
        return splits;
    }

    /** Frees every node and region. */
    void free(BlockWriter store, Region region) {
        if (root != NONE) {
            free(store, root, Node.level(store.blocks(), root), region);
        }
        root = NONE;
    }

    private void free(BlockWriter store, long ref, int level, Region region) {
        int count = Node.count(store.blocks(), ref, level);
        for (int i = 0; level > 0 && i < count; i++) {
            for (int column = 0; column < moving.length; column++) {
                moving[column] = Node.get(store.blocks(), ref, count, column, i);
            }
            if (Node.isRegion(moving[layout.link])) {
                region.free(store, moving);
            } else {
                free(store, moving[layout.link], level - 1, region);
            }
        }
        store.free(ref);
    }
}
