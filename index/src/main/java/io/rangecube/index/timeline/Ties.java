package io.rangecube.index.timeline;

import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.storage.heap.Blocks;

/**
 * Finds the way through a crowd of events at one instant. Branches know only times, so it goes by the arrival of each
 * child's first event. Not thread-safe.
 */
final class Ties {
    private final Branch branch;
    private final PackedTable leaf = new PackedTable();
    private final int columns;

    Ties(Timeline timeline) {
        branch = new Branch(timeline.schema());
        columns = timeline.eventColumns();
    }

    private long firstStamp(Blocks blocks, long node) {
        long link = node;
        while (Link.level(link) > 0) {
            link = Link.childOf(link, branch.open(blocks, link).link(0));
        }
        return leaf.open(blocks, link, columns).value(0, EventRows.STAMP);
    }

    /** The last child that starts at or before an event, given the {@linkplain Branch#rowFor first} that it could be. */
    int settle(Blocks blocks, Branch node, int first, long time, long stamp) {
        int low = first;
        if (low + 1 < node.rows && node.first(low + 1) == time) {
            for (int high = node.rows - 1; low < high; ) {
                int middle = (low + high + 1) >>> 1;
                if (node.first(middle) == time && firstStamp(blocks, node.link(middle)) <= stamp) {
                    low = middle;
                } else {
                    high = middle - 1;
                }
            }
        }
        return low;
    }

    /** The end of the events that come before a node, of some whose first is at the instant where the node starts. */
    int endBefore(Blocks blocks, long node, Columns events, int from, int to) {
        int ties = Columns.search(events.coordinates(), from, to, events.coordinates()[from] + 1);
        return Columns.search(events.columns[EventRows.STAMP], from, ties, firstStamp(blocks, node));
    }
}
