package io.rangecube.index.timeline;

import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.storage.heap.BlockWriter;
import java.util.ArrayList;
import java.util.List;

/**
 * Takes sorted changes down a series' tree to their leaves, and brings the new nodes back up. What a change does to a leaf
 * is up to each kind of tree. Not thread-safe.
 */
abstract sealed class TreeWriter permits CellTree, EventTree, BlockTree {
    private final Timeline timeline;
    private final Ties ties;
    final Site site;

    /** By level, less one. Those above the first are made when a tree first grows so tall. */
    private final List<BranchWriter> branches = new ArrayList<>();

    /** The changes being applied. */
    Columns changes = new Columns(1);

    private long rows;

    TreeWriter(Timeline timeline) {
        this.timeline = timeline;
        ties = new Ties(timeline);
        site = new Site(nodes(0));
    }

    /** Applies the changes that fall in the leaf at the {@link #site} or in the gaps beside it. */
    abstract Site.Outcome updateLeaf(BlockWriter store, int from, int to);

    /** Replaces a leaf that has some of the coordinates {@code [from, to)}, and others too. */
    void cutLeaf(BlockWriter store, long link, long from, long to) {}

    private BranchWriter branch(int level) {
        while (branches.size() < level) {
            branches.add(new BranchWriter(timeline, branches.size() + 1));
        }
        return branches.get(level - 1);
    }

    /** Where the new nodes of a level collect. */
    private Nodes nodes(int level) {
        return branch(level + 1).children;
    }

    /** The events of the tree that was last changed. */
    public final long rows() {
        return rows;
    }

    final void apply(BlockWriter store, long[] entry, int from, int to, boolean open) {
        int level = Link.level(entry[Timeline.ROOT]);
        nodes(level).size = 0;
        site.hasParent = level > 0;
        if (level == 0) {
            Site.Outcome _ = updateLeaf(store, entry[Timeline.ROOT], entry[Timeline.LAST], from, to, open);
        } else {
            updateBranch(store, entry[Timeline.ROOT], from, to, open);
        }
        setRoot(store, entry, level);
    }

    private void setRoot(BlockWriter store, long[] entry, int oldLevel) {
        int leastLevel = timeline.exact() ? 1 : 0;
        int level = oldLevel;
        while (nodes(level).size > (level < leastLevel ? 0 : 1)) {
            nodes(++level).size = 0;
            branch(level).build(store, nodes(level));
        }
        Nodes top = nodes(level);
        long root = top.size == 0 ? Link.NONE : top.link(0);
        while (Link.level(root) > leastLevel && Link.rows(root) == 1) {
            long ref = Link.ref(root);
            root = branch(1).old.open(store.blocks(), root).link(0);
            store.free(ref);
        }
        entry[Timeline.ROOT] = root;
        entry[Timeline.FIRST] = top.size == 0 ? 0 : top.first(0);
        entry[Timeline.LAST] = top.size == 0 ? 0 : top.last(0);
        rows = top.size == 0 ? 0 : top.lane(0, Lanes.ROWS);
    }

    private void updateBranch(BlockWriter store, long link, int from, int to, boolean open) {
        int level = Link.level(link);
        BranchWriter writer = branch(level);
        writer.begin(store.blocks(), link);
        Branch old = writer.old;
        long[] coordinates = changes.coordinates();
        boolean mayTie = this instanceof EventTree;
        for (int start = from, row = old.rows, end; start < to; start = end) {
            // The children so far have been freed, so a search among ties must not look into them.
            int unchanged = start == from ? 0 : row + 1;
            row = old.rowFor(coordinates[start], row);
            if (mayTie) {
                row = ties.settle(
                        store.blocks(),
                        old,
                        Math.max(row, unchanged),
                        coordinates[start],
                        changes.value(start, EventRows.STAMP));
            }
            boolean isLast = row == old.rows - 1;
            end = isLast ? to : Columns.search(coordinates, start, to, old.first(row + 1));
            if (mayTie && end < to && coordinates[end] == old.first(row + 1)) {
                end = ties.endBefore(store.blocks(), old.link(row + 1), changes, end, to);
            }
            Site.Outcome outcome = Site.Outcome.INSTEAD;
            if (level == 1) {
                outcome = updateLeaf(store, old.link(row), old.last(row), start, end, open && isLast);
            } else {
                updateBranch(store, old.link(row), start, end, open && isLast);
            }
            writer.splice(
                    outcome == Site.Outcome.AFTER ? row + 1 : row, outcome == Site.Outcome.BEFORE ? row : row + 1);
        }
        writer.finish(store, nodes(level));
    }

    private Site.Outcome updateLeaf(BlockWriter store, long link, long last, int from, int to, boolean open) {
        site.link = link;
        site.last = last;
        site.open = open;
        return updateLeaf(store, from, to);
    }

    /** Removes the coordinates {@code [from, to)} from a tree, and reads only the leaves at their edges. */
    public final void drop(BlockWriter store, long[] entry, long from, long to) {
        if (entry[Timeline.ROOT] != Link.NONE && from <= entry[Timeline.LAST] && to > entry[Timeline.FIRST]) {
            int level = Link.level(entry[Timeline.ROOT]);
            nodes(level).size = 0;
            cut(store, entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST], from, to);
            setRoot(store, entry, level);
        }
    }

    /** Replaces a node, which lies from one coordinate through another. */
    private void cut(BlockWriter store, long link, long first, long last, long from, long to) {
        if (first >= from && last < to) {
            free(store, link);
        } else if (Link.level(link) == 0) {
            cutLeaf(store, link, from, to);
        } else {
            cutBranch(store, link, from, to);
        }
    }

    private void cutBranch(BlockWriter store, long link, long from, long to) {
        int level = Link.level(link);
        BranchWriter writer = branch(level);
        writer.begin(store.blocks(), link);
        Branch old = writer.old;
        int low = old.search(from, 0);
        int high = low;
        for (; high < old.rows && old.first(high) < to; high++) {
            cut(store, old.link(high), old.first(high), old.last(high), from, to);
        }
        writer.splice(low, high);
        writer.finish(store, nodes(level));
    }

    /** Frees a node, if there is one, and all below it. */
    public final void free(BlockWriter store, long link) {
        int level = Link.level(link);
        for (int row = 0; level > 0 && row < Link.rows(link); row++) {
            free(store, branch(level).old.open(store.blocks(), link).link(row));
        }
        if (level == 0 && Link.kind(link) != Link.TAIL && Link.lines(link) < Link.MOST_LINES) {
            store.freeUnread(Link.ref(link), Link.lines(link));
        } else if (link != Link.NONE) {
            store.free(Link.ref(link));
        }
    }
}
