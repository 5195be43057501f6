package io.rangecube.index.history;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.timeline.RowCursor;
import io.rangecube.storage.heap.Blocks;
import java.util.function.LongSupplier;

/** Finds events in an {@link EventLog}. It gives them as rows of {@link Events}, in a reused array. Not thread-safe. */
public final class EventCursor {
    private static final int CHUNK_EVENTS = 1 << 16;

    /** Receives events. */
    @FunctionalInterface
    public interface Visitor {
        void visit(long[] row, long arrival);
    }

    private final CompiledSchema schema;
    private final LongSupplier root;
    private final LongSupplier idRoot;
    private final RowCursor rows;
    private final RowCursor ids;
    private final long[] row;
    private final long[] column = new long[256];

    public EventCursor(CompiledSchema schema, Blocks blocks, LongSupplier root, LongSupplier idRoot) {
        this.schema = schema;
        this.root = root;
        this.idRoot = idRoot;
        rows = new RowCursor(blocks, EventLog.columns(schema), EventLog.KEYS);
        ids = new RowCursor(blocks, EventLog.ID_COLUMNS, EventLog.ID_KEYS);
        row = new long[Events.rowLongs(schema)];
    }

    private void visit(int ahead, Visitor visitor) {
        row[Events.FLAGS] = rows.value(ahead, EventLog.FLAGS);
        row[Events.TIME] = schema.hasTime() ? rows.value(ahead, EventLog.KEY) : 0;
        for (int field = Events.FIRST_COORDINATE; field < row.length; field++) {
            row[field] = rows.value(ahead, field - Events.FIRST_COORDINATE + EventLog.FIRST_COORDINATE);
        }
        visitor.visit(row, rows.value(ahead, EventLog.ARRIVAL));
    }

    /** Visits the events that have a key, in order of arrival. */
    public void forEachAt(long key, Visitor visitor) {
        for (boolean on = rows.seek(root.getAsLong(), key, 0);
                on && rows.value(EventLog.KEY) == key;
                on = rows.next()) {
            visit(0, visitor);
        }
    }

    /** Visits the events that have an id and a member of the first category, in order of arrival. */
    public void forEachWithId(long id, long member, Visitor visitor) {
        for (boolean on = ids.seek(idRoot.getAsLong(), id, member, 0);
                on && ids.value(EventLog.ID) == id && ids.value(EventLog.ID_MEMBER) == member;
                on = ids.next()) {
            long arrival = ids.value(EventLog.ID_ARRIVAL);
            if (!rows.seek(root.getAsLong(), ids.value(EventLog.ID_KEY), arrival)
                    || rows.value(EventLog.ARRIVAL) != arrival) {
                throw new IndexOutOfBoundsException("the id " + id + " leads to no event");
            }
            visit(0, visitor);
        }
    }

    /** Whether the tree of ids leads to an event. */
    public boolean isFoundById(long[] event, long arrival) {
        long id = event[Events.firstInput(schema) + schema.idInput()];
        long member = schema.firstCategory() < 0 ? 0 : event[Events.FIRST_COORDINATE + schema.firstCategory()];
        return ids.seek(idRoot.getAsLong(), id, member, arrival)
                && ids.value(EventLog.ID_ARRIVAL) == arrival
                && ids.value(EventLog.ID_KEY) == event[EventLog.keyField(schema)];
    }

    /** Visits the events of a bucket that agree with a point in the dimensions of a mask. */
    public void forEachIn(long[] point, int mask, Visitor visitor) {
        int others = mask & ((1 << point.length) - 2);
        int first = Integer.numberOfTrailingZeros(others);
        for (int count = enter(point[0]); count > 0; count = onward(point[0], count)) {
            if (others != 0) {
                rows.read(EventLog.FIRST_COORDINATE + first, count, column);
            }
            for (int i = 0; i < count; i++) {
                if (others == 0 || (column[i] == point[first] && agrees(i, point, others & (others - 1)))) {
                    visit(i, visitor);
                }
            }
        }
    }

    private boolean agrees(int ahead, long[] point, int dimensions) {
        for (int left = dimensions; left != 0; left &= left - 1) {
            int d = Integer.numberOfTrailingZeros(left);
            if (rows.value(ahead, EventLog.FIRST_COORDINATE + d) != point[d]) {
                return false;
            }
        }
        return true;
    }

    /** The number of events in a bucket. */
    public long count(long bucket) {
        long total = 0;
        for (int count = enter(bucket); count > 0; count = onward(bucket, count)) {
            total += count;
        }
        return total;
    }

    /** Moves to a bucket's first event, and returns how many of its events that leaf has. */
    private int enter(long bucket) {
        return rows.seek(root.getAsLong(), EventLog.firstKey(schema, bucket), 0) ? countInLeaf(bucket) : 0;
    }

    private int onward(long bucket, int count) {
        return count == rows.rowsLeft() && rows.nextLeaf() ? countInLeaf(bucket) : 0;
    }

    private int countInLeaf(long bucket) {
        int high = rows.rowsLeft();
        int low = rows.value(high - 1, EventLog.FIRST_COORDINATE) == bucket ? high : 0;
        while (low < high) {
            int middle = (low + high) >>> 1;
            if (rows.value(middle, EventLog.FIRST_COORDINATE) == bucket) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    public long size() {
        long size = 0;
        for (boolean on = rows.seek(root.getAsLong(), Long.MIN_VALUE, 0); on; on = rows.nextLeaf()) {
            size += rows.rowsLeft();
        }
        return size;
    }

    /** The key of an event that has about so many before it, or of the last. The log must not be empty. */
    public long keyAfter(long events) {
        long left = events;
        long key = Long.MIN_VALUE;
        for (boolean on = rows.seek(root.getAsLong(), key, 0); on && left >= 0; on = rows.nextLeaf()) {
            key = rows.value(EventLog.KEY);
            left -= rows.rowsLeft();
        }
        return key;
    }

    /** Visits the events below a key in order. */
    public void forEachBefore(long key, Visitor visitor) {
        for (boolean on = rows.seek(root.getAsLong(), Long.MIN_VALUE, 0);
                on && rows.value(EventLog.KEY) < key;
                on = rows.next()) {
            visit(0, visitor);
        }
    }

    /** The same for a visitor that fills a batch, which a sink gets whenever it is large, and at the end. */
    public void inChunks(long key, Events batch, Visitor visitor, Runnable sink) {
        forEachBefore(key, (event, arrival) -> {
            visitor.visit(event, arrival);
            if (batch.size >= CHUNK_EVENTS) {
                sink.run();
                batch.size = 0;
            }
        });
        sink.run();
        batch.size = 0;
    }
}
