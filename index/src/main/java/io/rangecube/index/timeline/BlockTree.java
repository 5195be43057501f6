package io.rangecube.index.timeline;

import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.BlockWriter;

/**
 * Changes a tree that has branches and no leaves. Each row on the lowest level stands for a block of time, whose events
 * are stored elsewhere. The reader of a {@linkplain Timeline#ofEvents timeline of events} answers for any whole blocks. Not thread-safe.
 */
public final class BlockTree extends TreeWriter {
    private final int selectors;
    private long last;
    private long[] lanes = {};

    public BlockTree(Timeline timeline) {
        super(timeline);
        selectors = timeline.schema().lanes().selectors();
        changes.reserve(1);
    }

    /** Sets the lanes of a block, whose ends are included and which overlaps no other. One with no events is removed. */
    public void put(BlockWriter store, long[] entry, long first, long blockLast, long[] blockLanes) {
        changes.coordinates()[0] = first;
        last = blockLast;
        lanes = blockLanes;
        apply(store, entry, 0, 1, false);
    }

    @Override
    Site.Outcome updateLeaf(BlockWriter store, int from, int to) {
        if (lanes[Lanes.ROWS] > 0) {
            site.leaves.add(changes.coordinates()[0], last, Link.NONE, lanes);
            for (int selector = 0; selector < selectors; selector++) {
                site.leaves.setPlace(selector, Branch.UNKNOWN_INSTANT);
            }
        }
        return last == site.last ? Site.Outcome.INSTEAD : last < site.last ? Site.Outcome.BEFORE : Site.Outcome.AFTER;
    }
}
