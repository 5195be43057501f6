package io.rangecube.index.cuboid;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Held;
import io.rangecube.index.schema.CompiledSchema;
import java.util.stream.IntStream;

/** Groups events by some keys, and folds each group into a cell. It sorts them first, so that the kernels see long runs. Not thread-safe. */
public final class GroupFolder {
    private final EventFolder folder;
    private final RowSorter sorter = new RowSorter();
    private final Columns sorted;
    private final Accumulator cell;
    private final int[] order;
    private final long[][] keys;

    /** For events whose coordinates have some length, and so many keys. */
    public GroupFolder(CompiledSchema schema, long coordinateNanos, int keyCount) {
        folder = new EventFolder(schema, coordinateNanos);
        sorted = new Columns(EventRows.FIRST_INPUT + schema.inputCount());
        cell = Accumulator.ofAll(schema.lanes());
        order = IntStream.range(0, keyCount).toArray();
        keys = new long[keyCount][0];
    }

    /**
     * Takes the rows {@code [from, to)} of some columns, and returns the number of groups. Within each group they must be in order
     * of their coordinates.
     *
     * @param events starts with the columns of {@link EventRows}
     * @param keyColumns says which columns are the keys
     */
    public int group(long[][] events, int[] keyColumns, int from, int to) {
        int count = to - from;
        for (int key = 0; key < keys.length; key++) {
            if (keys[key].length < count) {
                keys[key] = new long[CellBatch.capacityFor(count)];
            }
            System.arraycopy(events[keyColumns[key]], from, keys[key], 0, count);
        }
        sorter.sort(keys, count, order, order.length, order.length);
        sorted.reserve(count);
        for (int column = 0; column < sorted.columns.length; column++) {
            pick(events[column], from, sorter.rowAt(), count, sorted.columns[column]);
        }
        return sorter.groups();
    }

    private static void pick(long[] values, int from, int[] rows, int count, long[] into) {
        for (int i = 0; i < count; i++) {
            into[i] = values[from + rows[i]];
        }
    }

    public long key(int group, int key) {
        return sorter.coordinate(sorter.start(group), keys[key], key);
    }

    /** Gives a value the events of a group, whose coordinates must be instants. */
    public Held addTo(Held held, int group) {
        return held.add(sorted, sorter.start(group), sorter.start(group + 1));
    }

    /** The lanes of a group. The array is reused. */
    public long[] fold(int group) {
        cell.clear();
        folder.fold(sorted, sorter.start(group), sorter.start(group + 1), cell);
        return cell.values;
    }
}
