package io.rangecube.index.timeline;

import io.rangecube.index.event.Columns;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.storage.heap.BlockWriter;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Takes sorted changes down a series' tree to their leaves, and brings the new nodes back up. Not thread-safe. */
final class TreeWriter {
    private final CompiledSchema schema;
    private final LeafWriter leaves;
    private final LeafWriter.Site site;

    /** By level, less one. Those above the first are made when a tree first grows so tall. */
    private final List<BranchWriter> branches = new ArrayList<>();

    // The changes being applied: events, or cells if there is an array that says which of them assign.
    private Columns changes;
    private boolean @Nullable [] assigns;
    private @Nullable Columns removed;
    private int leftOver;

    TreeWriter(Timeline timeline, LeafCuts cuts) {
        schema = timeline.schema();
        leaves = new LeafWriter(timeline, cuts);
        site = new LeafWriter.Site(nodes(0));
        changes = new Columns(1);
    }

    private BranchWriter branch(int level) {
        while (branches.size() < level) {
            branches.add(new BranchWriter(schema, branches.size() + 1));
        }
        return branches.get(level - 1);
    }

    /** Where the new nodes of a level collect. */
    private Nodes nodes(int level) {
        return branch(level + 1).children;
    }

    /**
     * Adds events, and returns the first that it leaves for the tail.
     *
     * @param open whether it may leave the latest, if they fill no leaf
     */
    int addEvents(BlockWriter store, long[] entry, Columns events, int from, int to, boolean open) {
        changes = events;
        assigns = null;
        apply(store, entry, from, to, open);
        return leftOver;
    }

    /** Changes cells. If the changes take events out, those may be given, and leaves of events then stay such. */
    void applyCells(BlockWriter store, long[] entry, Columns cells, boolean[] assigning, @Nullable Columns events) {
        removed = events;
        changes = cells;
        assigns = assigning;
        apply(store, entry, 0, cells.size, false);
    }

    private void apply(BlockWriter store, long[] entry, int from, int to, boolean open) {
        int level = Link.level(entry[Timeline.ROOT]);
        nodes(level).size = 0;
        if (level == 0) {
            site.hasParent = false;
            updateLeaf(store, entry[Timeline.ROOT], entry[Timeline.LAST], from, to, open);
        } else {
            site.hasParent = true;
            updateBranch(store, entry[Timeline.ROOT], from, to, open);
        }
        while (nodes(level).size > 1) {
            nodes(++level).size = 0;
            branch(level).build(store, nodes(level));
        }
        Nodes top = nodes(level);
        entry[Timeline.ROOT] = top.size == 0 ? Link.NONE : withoutOnlyChildren(store, top.link(0));
        entry[Timeline.FIRST] = top.size == 0 ? 0 : top.first(0);
        entry[Timeline.LAST] = top.size == 0 ? 0 : top.last(0);
    }

    private long withoutOnlyChildren(BlockWriter store, long root) {
        long link = root;
        while (Link.level(link) > 0 && Link.rows(link) == 1) {
            long ref = Link.ref(link);
            link = branch(1).old.open(store.blocks(), link).link(0);
            store.free(ref);
        }
        return link;
    }

    private void updateBranch(BlockWriter store, long link, int from, int to, boolean open) {
        int level = Link.level(link);
        BranchWriter writer = branch(level);
        writer.begin(store.blocks(), link);
        Branch old = writer.old;
        long[] coordinates = changes.coordinates();
        for (int start = from, done = 0, end; start < to; start = end) {
            int row = old.search(coordinates[start], start == from ? old.rows : done);
            // A coordinate in a gap goes to the child before it.
            row -= row == old.rows || (row > 0 && old.first(row) > coordinates[start]) ? 1 : 0;
            done = row;
            boolean isLast = row == old.rows - 1;
            end = isLast ? to : Columns.search(coordinates, start, to, old.first(row + 1));
            long child = old.link(row);
            if (level == 1) {
                updateLeaf(store, child, old.last(row), start, end, open && isLast);
            } else {
                updateBranch(store, child, start, end, open && isLast);
            }
            writer.splice(level == 1 && leaves.keptOld ? row + 1 : row, row + 1);
        }
        writer.finish(store, nodes(level));
    }

    private void updateLeaf(BlockWriter store, long link, long last, int from, int to, boolean open) {
        site.link = link;
        site.last = last;
        site.open = open;
        if (assigns == null) {
            leftOver = leaves.addEvents(store, site, changes, from, to);
        } else if (removed != null && Link.kind(link) == Link.EVENTS) {
            leaves.removeEvents(store, site, removed, changes.coordinates()[from], changes.coordinates()[to - 1]);
        } else {
            leaves.applyCells(store, site, changes, assigns, from, to);
        }
    }

    /** Frees a node and all below it. */
    void free(BlockWriter store, long link) {
        int level = Link.level(link);
        for (int row = 0; level > 0 && row < Link.rows(link); row++) {
            free(store, branch(level).old.open(store.blocks(), link).link(row));
        }
        store.free(Link.ref(link));
    }
}
