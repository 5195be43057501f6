package io.rangecube.index.timeline;

import io.rangecube.index.event.Columns;
import io.rangecube.storage.heap.BlockWriter;
import org.jspecify.annotations.Nullable;

/** Changes the tree of a timeline of buckets, whose leaves hold events or cells. Not thread-safe. */
final class CellTree extends TreeWriter {
    private final LeafWriter leaves;

    /** If there is an array that says which of the changes assign, they are cells, and otherwise events. */
    private boolean @Nullable [] assigns;

    private @Nullable Columns removed;
    private int leftOver;

    CellTree(Timeline timeline, LeafCuts cuts) {
        super(timeline);
        leaves = new LeafWriter(timeline, cuts);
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

    @Override
    Site.Outcome updateLeaf(BlockWriter store, int from, int to) {
        if (assigns == null) {
            leftOver = leaves.addEvents(store, site, changes, from, to);
        } else if (removed != null && Link.kind(site.link) == Link.EVENTS) {
            leaves.removeEvents(store, site, removed, changes.coordinates()[from], changes.coordinates()[to - 1]);
        } else {
            leaves.applyCells(store, site, changes, assigns, from, to);
        }
        return leaves.keptOld ? Site.Outcome.AFTER : Site.Outcome.INSTEAD;
    }

    @Override
    void cutLeaf(BlockWriter store, long link, long from, long to) {
        leaves.cut(store, link, from, to, site.leaves);
    }
}
