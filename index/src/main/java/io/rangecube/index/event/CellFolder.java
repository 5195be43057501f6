package io.rangecube.index.event;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.schema.CompiledSchema;

/** Combines single events, in any order, into the lanes of one cell. Not thread-safe. */
public final class CellFolder implements RowVisitor {
    private final EventFolder folder;
    private final Columns events;
    private final Accumulator cell;
    private final int firstInput;

    public CellFolder(CompiledSchema schema) {
        folder = new EventFolder(schema, 0);
        events = new Columns(EventRows.FIRST_INPUT + schema.inputCount());
        events.reserve(EventCells.MAX_EVENTS);
        cell = Accumulator.ofAll(schema.lanes());
        firstInput = Events.firstInput(schema);
    }

    public CellFolder clear() {
        events.size = 0;
        cell.clear();
        return this;
    }

    @Override
    public void visit(long[] row, long arrival) {
        int at = events.size++;
        events.columns[EventRows.OFFSET][at] = row[Events.TIME];
        events.columns[EventRows.STAMP][at] = EventRows.stamp(arrival, row[Events.FLAGS]);
        for (int column = EventRows.FIRST_INPUT; column < events.columns.length; column++) {
            events.columns[column][at] = row[firstInput + column - EventRows.FIRST_INPUT];
        }
        if (events.size == EventCells.MAX_EVENTS) {
            fold();
        }
    }

    private void fold() {
        if (events.size > 0) {
            folder.fold(events, 0, events.size, cell);
            events.size = 0;
        }
    }

    /** The lanes of the events since {@link #clear}. The array is reused. */
    public long[] lanes() {
        fold();
        return cell.values;
    }
}
