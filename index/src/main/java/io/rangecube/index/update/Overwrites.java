package io.rangecube.index.update;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.RowSorter;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * Reduces a batch with overwrites to a plain one, in a cube of cells. An overwrite is an ordinary event that comes after its cell has been
 * emptied, and after the batch's earlier events in that cell have been dropped. Not thread-safe.
 */
final class Overwrites {
    private final SumMagnitudes magnitudes;

    private final RowSorter sorter = new RowSorter();
    private final EventCells eventCells;
    private final Events kept;
    private final CellBatch emptied;
    private final BitSet dropped = new BitSet();
    private final int[] dimensions;
    private final long[] point;
    private final long[] cell;
    private final long[] empty;

    Overwrites(CompiledSchema schema, SumMagnitudes magnitudes) {
        this.magnitudes = magnitudes;

        eventCells = new EventCells(schema);
        kept = new Events(schema);
        emptied = new CellBatch(schema.dimensionCount(), schema.lanes());
        dimensions = IntStream.range(0, schema.dimensionCount()).toArray();
        point = new long[dimensions.length];
        empty = Accumulator.ofAll(schema.lanes()).values;
        cell = empty.clone();
    }

    /**
     * Empties the stored cells that some numbered events overwrite, and returns the events that still count. Each overwrite
     * is marked with the number of events that it replaces, and one that replaces none becomes an ordinary event.
     */
    Events resolve(Events events, PlanUpdater cuboids) {
        sorter.sort(events.coordinates, events.size, dimensions, dimensions.length, dimensions.length);
        int[] rowAt = sorter.rowAt();
        emptied.clear();
        dropped.clear();
        for (int group = 0; group < sorter.groups(); group++) {
            int last = sorter.start(group + 1) - 1;
            while (last >= sorter.start(group)
                    && (events.columns[Events.FLAGS][rowAt[last]] & Events.OVERWRITES) == 0) {
                last--;
            }
            for (int i = sorter.start(group); i < last; i++) {
                eventCells.of(events, rowAt, i, 1).get(0, point, cell);
                magnitudes.remove(cell);
                dropped.set(rowAt[i]);
            }
            if (last >= sorter.start(group)) {
                mark(events, sorter.start(group), last, empty(events, rowAt[last], cuboids));
            }
        }
        if (emptied.size > 0) {
            cuboids.replace(emptied);
        }
        kept.size = 0;
        for (int event = dropped.nextClearBit(0); event < events.size; event = dropped.nextClearBit(event + 1)) {
            kept.add(events, event);
        }
        return kept;
    }

    private void mark(Events events, int first, int last, long stored) {
        long[] flags = events.columns[Events.FLAGS];
        long rows = stored;
        for (int i = first; i <= last; i++, rows++) {
            int event = sorter.rowAt()[i];
            if ((flags[event] & Events.OVERWRITES) != 0) {
                flags[event] = (flags[event] & Events.VOLUME_ONLY)
                        | (rows == 0 ? 0 : Events.OVERWRITES | rows << Events.REPLACED_SHIFT);

                rows = 0;
            }
        }
    }

    /** Returns the rows that the cell had. */
    private long empty(Events events, int event, PlanUpdater cuboids) {
        for (int d = 0; d < point.length; d++) {
            point[d] = events.coordinates[d][event];
        }
        long[] stored = cuboids.read(0, point, -1);
        if (stored[Lanes.ROWS] > 0) {
            magnitudes.remove(stored);
            emptied.add(point, empty, true);
        }
        return stored[Lanes.ROWS];
    }
}
