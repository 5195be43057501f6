package io.rangecube.index.update;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CellGrouper;
import io.rangecube.index.cuboid.CuboidUpdater;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;

/**
 * Turns a batch of events into one change for each cell that they fall in. It takes them in the order of their cells,
 * a few at a time, so that each event costs a few scattered reads and all else runs in cache. Not thread-safe.
 */
final class Coalescer {
    private final Lanes lanes;
    private final EventCells eventCells;
    private final Masses masses;
    private final long[] point;
    private final long[] cell;

    Coalescer(CompiledSchema schema, Masses masses) {
        this.masses = masses;
        lanes = schema.lanes();
        eventCells = new EventCells(schema);
        point = new long[schema.dimensionCount()];
        cell = new long[lanes.count()];
    }

    /** Fills the cuboid's cells. One that was overwritten assigns, and holds only what came from then on. */
    void coalesce(Events events, long firstArrival, CuboidUpdater base) {
        CellGrouper order = base.group(events.coordinates, events.size);
        CellBatch cells = base.cells();
        for (int start = 0; start < events.size; start += EventCells.MAX_EVENTS) {
            int count = Math.min(EventCells.MAX_EVENTS, events.size - start);
            CellBatch singles = eventCells.of(events, firstArrival, order.rowAt(), start, count);
            masses.add(singles);
            int merged = 0;
            for (int i = 0; singles.anyAssigns && i < count; i++) {
                if (singles.assigns[i]) {
                    lanes.mergeColumns(cells.lanes, order.cellAt(), start, singles.lanes, merged, i);
                    merged = i;
                    cells.get(order.cellAt()[start + i], point, cell);
                    masses.remove(cell);
                    cells.assignEmpty(order.cellAt()[start + i], lanes);
                }
            }
            lanes.mergeColumns(cells.lanes, order.cellAt(), start, singles.lanes, merged, count);
        }
    }
}
