package io.rangecube.index.cuboid;

import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;

/**
 * Turns a batch of events into one change for each cell that they fall in, for the layouts that store only cells. It takes
 * them in the order of their cells, a few at a time, so that each event costs a few scattered reads. Not thread-safe.
 */
final class Coalescer {
    private final Lanes lanes;
    private final EventCells eventCells;

    Coalescer(CompiledSchema schema) {
        lanes = schema.lanes();
        eventCells = new EventCells(schema);
    }

    /** Fills a cuboid's cells. */
    void coalesce(Events events, CuboidWriter cuboid) {
        RowSorter order = cuboid.group(events.coordinates, events.size);
        int[] cellAt = order.groupsByPlace();
        for (int start = 0; start < events.size; start += EventCells.MAX_EVENTS) {
            int count = Math.min(EventCells.MAX_EVENTS, events.size - start);
            lanes.mergeColumns(
                    cuboid.cells().lanes,
                    cellAt,
                    start,
                    eventCells.of(events, order.rowAt(), start, count).lanes,
                    0,
                    count);
        }
    }
}
