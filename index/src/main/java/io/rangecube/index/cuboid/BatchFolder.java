package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Folds a large batch into the cells of a roll-up along time, which then need not take each event. A small batch, or one with
 * few events in each cell, is cheaper to append to the roll-up's tails. Not thread-safe.
 */
final class BatchFolder {
    /** So many events at a time stay in the cache. */
    private static final int RUN = 2048;

    /** Changing a series' cells rewrites a leaf, which costs as much as appending a hundred events. */
    private static final int LEAST_EVENTS = 1024;

    private static final int LEAST_EVENTS_A_CELL = 6;

    private final int[] dimensions;
    private final int[] keyColumns;
    private final GroupFolder groups;
    private final long[][] columns;
    private final CellBatch cells;
    private final long[] point;

    BatchFolder(CompiledSchema schema, CuboidShape shape) {
        dimensions = shape.order();
        int firstCoordinate = EventRows.FIRST_INPUT + schema.inputCount();
        keyColumns = Arrays.stream(dimensions).map(d -> firstCoordinate + d).toArray();
        // With coordinates of no length, an event's offset is its time.
        groups = new GroupFolder(schema, 0, dimensions.length);
        columns = new long[firstCoordinate + schema.dimensionCount()][];
        cells = new CellBatch(schema.dimensionCount(), schema.lanes());
        point = new long[schema.dimensionCount()];
    }

    /** The cells of some numbered events, of which one may come in several parts. Null if they are not worth making. */
    @Nullable
    CellBatch fold(Events events) {
        if (events.size < LEAST_EVENTS) {
            return null;
        }
        columns[EventRows.COORDINATE] = events.coordinates[CompiledSchema.TIME];
        columns[EventRows.OFFSET] = events.columns[Events.TIME];
        columns[EventRows.STAMP] = events.stamps;
        System.arraycopy(events.inputs, 0, columns, EventRows.FIRST_INPUT, events.inputs.length);
        System.arraycopy(events.coordinates, 0, columns, columns.length - point.length, point.length);
        cells.clear();
        for (int start = 0, end; start < events.size; start = end) {
            end = Math.min(events.size, start + RUN);
            int count = groups.group(columns, keyColumns, start, end);
            if (cells.size + count > end / LEAST_EVENTS_A_CELL) {
                return null;
            }
            for (int group = 0; group < count; group++) {
                for (int key = 0; key < dimensions.length; key++) {
                    point[dimensions[key]] = groups.key(group, key);
                }
                cells.add(point, groups.fold(group), false);
            }
        }
        return cells;
    }
}
