package io.rangecube.index.history;

import io.rangecube.index.cell.Axis;
import io.rangecube.index.cuboid.RowSorter;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.timeline.RowTree;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;

/**
 * Events in order of time, whatever their series, in a {@link RowTree}. A row is:
 *
 * <pre>
 *  key | arrival number | flags | a coordinate per dimension | an unscaled value per input, or missing
 * </pre>
 *
 * <p>The key is the event's time or, in a cube without time, its first coordinate. So the events that share their first
 * coordinate, a <em>bucket</em>, lie together, and one scan of them gives a cell of any cuboid that has that dimension.
 * Events that an overwrite has replaced stay, so that it can be cancelled.
 *
 * <p>If the schema has an id, a second tree leads from it to the event:
 *
 * <pre>
 *  id | the member of the first category, or 0 | arrival number | key
 * </pre>
 *
 * <p>Not thread-safe.
 */
public final class EventLog {
    static final int KEY = 0;
    static final int ARRIVAL = 1;
    static final int FLAGS = 2;
    static final int FIRST_COORDINATE = 3;
    static final int KEYS = 2;

    static final int ID = 0;
    static final int ID_MEMBER = 1;
    static final int ID_ARRIVAL = 2;
    static final int ID_KEY = 3;
    static final int ID_KEYS = 3;
    static final int ID_COLUMNS = 4;

    /** So many rows at a time stay in the cache. */
    private static final int CHUNK_ROWS = 2048;

    private static final int[] IN_ORDER = {0, 1, 2};

    /** The links to the two trees. */
    public long root;

    public long idRoot;

    private final CompiledSchema schema;
    private final BlockWriter store;
    private final RowTree tree;
    private final RowTree ids = new RowTree(ID_COLUMNS, ID_KEYS);
    private final RowSorter sorter = new RowSorter();
    private final Columns rows;
    private final Columns idRows = new Columns(ID_COLUMNS);
    private final long[][] sortKeys = new long[ID_KEYS][];

    public EventLog(CompiledSchema schema, BlockWriter store) {
        this.schema = schema;
        this.store = store;
        tree = new RowTree(columns(schema), KEYS);
        rows = new Columns(columns(schema));
    }

    static int columns(CompiledSchema schema) {
        return Events.rowLongs(schema) + 1;
    }

    /** The field of a row of {@link Events} that is the key. */
    public static int keyField(CompiledSchema schema) {
        return schema.hasTime() ? Events.TIME : Events.FIRST_COORDINATE;
    }

    /** The least key of a bucket. */
    public static long firstKey(CompiledSchema schema, long bucket) {
        if (!schema.hasTime()) {
            return bucket;
        }
        return bucket == 0
                ? Long.MIN_VALUE
                : bucket >= Axis.OPEN ? Long.MAX_VALUE : schema.time().start(bucket);
    }

    public EventCursor newCursor() {
        return new EventCursor(schema, store.blocks(), () -> root, () -> idRoot);
    }

    /** Adds numbered events. */
    public void add(Events events) {
        change(events, false);
    }

    /** Removes those of some numbered events that it has. */
    public void remove(Events events) {
        change(events, true);
    }

    private void change(Events events, boolean removes) {
        long[] keys = events.columns[keyField(schema)];
        boolean sorted = isSorted(keys, events.stamps, events.size);
        if (!sorted) {
            sortKeys[KEY] = keys;
            sortKeys[ARRIVAL] = events.stamps;
            sorter.sort(
                    sortKeys, events.size, IN_ORDER, isSorted(events.stamps, events.stamps, events.size) ? 1 : KEYS, 0);
        }
        for (int start = 0; start < events.size; start += CHUNK_ROWS) {
            rows.size = Math.min(CHUNK_ROWS, events.size - start);
            rows.reserve(rows.size);
            for (int column = 0; column < rows.columns.length; column++) {
                long[] source = switch (column) {
                    case KEY -> keys;
                    case ARRIVAL -> events.stamps;
                    case FLAGS -> events.columns[Events.FLAGS];
                    default -> events.columns[column - FIRST_COORDINATE + Events.FIRST_COORDINATE];
                };
                if (sorted) {
                    System.arraycopy(source, start, rows.columns[column], 0, rows.size);
                } else {
                    Columns.pick(source, sorter.rowAt(), start, rows.size, rows.columns[column]);
                }
            }
            long[] arrivals = rows.columns[ARRIVAL];
            for (int i = 0; i < rows.size; i++) {
                arrivals[i] = EventRows.arrival(arrivals[i]);
            }
            root = removes ? tree.remove(store, root, rows) : tree.insert(store, root, rows);
        }
        changeIds(events, removes);
    }

    private static boolean isSorted(long[] keys, long[] stamps, int count) {
        boolean sorted = true;
        for (int i = 1; i < count; i++) {
            sorted &= keys[i] >= keys[i - 1] && stamps[i] > stamps[i - 1];
        }
        return sorted;
    }

    private void changeIds(Events events, boolean removes) {
        if (schema.idInput() < 0) {
            return;
        }
        int category = schema.firstCategory();
        sortKeys[ID] = events.inputs[schema.idInput()];
        sortKeys[ID_MEMBER] = category < 0 ? sortKeys[ID] : events.coordinates[category];
        sortKeys[ID_ARRIVAL] = events.stamps;
        sorter.sort(
                sortKeys,
                events.size,
                IN_ORDER,
                isSorted(events.stamps, events.stamps, events.size) ? ID_ARRIVAL : ID_KEYS,
                0);
        int[] rowAt = sorter.rowAt();
        idRows.reserve(Math.min(CHUNK_ROWS, events.size));
        for (int next = 0; next < events.size; ) {
            for (idRows.size = 0; idRows.size < CHUNK_ROWS && next < events.size; next++) {
                int event = rowAt[next];
                idRows.columns[ID][idRows.size] = sortKeys[ID][event];
                idRows.columns[ID_MEMBER][idRows.size] = category < 0 ? 0 : events.coordinates[category][event];
                idRows.columns[ID_ARRIVAL][idRows.size] = EventRows.arrival(events.stamps[event]);
                idRows.columns[ID_KEY][idRows.size] = events.columns[keyField(schema)][event];
                idRows.size += sortKeys[ID][event] == Formula.MISSING ? 0 : 1;
            }
            idRoot = removes ? ids.remove(store, idRoot, idRows) : ids.insert(store, idRoot, idRows);
        }
    }

    /** Removes the events of a cell whose arrival numbers lie in a range that includes its ends. */
    public void remove(long[] point, long firstArrival, long lastArrival) {
        Events found = new Events(schema);
        newCursor().forEachIn(point, -1, (row, arrival) -> {
            if (arrival >= firstArrival && arrival <= lastArrival) {
                found.add(row, arrival);
            }
        });
        remove(found);
    }

    /** Removes the events below a key. */
    public void dropBefore(long key) {
        if (idRoot != Blocks.NONE) {
            Events dropped = new Events(schema);
            newCursor()
                    .inChunks(
                            key, dropped, (row, arrival) -> dropped.add(row, arrival), () -> changeIds(dropped, true));
        }
        root = tree.dropBefore(store, root, key);
    }
}
