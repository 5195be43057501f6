package io.rangecube.index.series;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.RowVisitor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.storage.heap.Blocks;
import java.util.function.LongPredicate;

/** Finds single events in the series, as a cancel or an overwrite must. It gives them as rows of {@link Events}. Not thread-safe. */
public final class EventFinder {
    public static final long NONE = -1;

    private final SeriesShape shape;
    private final SeriesWalk events;
    private final SeriesWalk ids;
    private final SeriesWalk replaced;
    private final SeriesReader trees;
    private final Blocks blocks;
    private final Selection cell;
    private final Accumulator rows;
    private final long[] lo = new long[1];
    private final long[] hi = new long[1];

    public EventFinder(SeriesShape shape, SeriesRoots roots, Blocks blocks) {
        this.shape = shape;
        this.blocks = blocks;
        events = new SeriesWalk(shape, roots, SeriesRoots.EVENTS, blocks, () -> {});
        ids = new SeriesWalk(shape, roots, SeriesRoots.IDS, blocks, () -> {});
        replaced = new SeriesWalk(shape, roots, SeriesRoots.REPLACED, blocks, () -> {});
        trees = shape.events.newReader();
        cell = new Selection(shape.schema);
        rows = new Accumulator(shape.events.schema().lanes(), new int[] {Lanes.ROWS}, new int[0]);
    }

    /** The key of an id in the series of ids. No window reaches the largest long, so that shares the key below. */
    static long keyOf(long id) {
        return Math.min(id, Long.MAX_VALUE - 1);
    }

    /** The arrival number of the latest event that has all the fields of a row, and whose number passes a test. */
    public long latest(long[] row, LongPredicate wanted) {
        events.scan.filter.clear();
        for (int column = EventRows.FIRST_INPUT; column < shape.columns(); column++) {
            events.scan.filter.equal(column, row[shape.field(column)]);
        }
        long flag = EventRows.stamp(0, row[Events.FLAGS]);
        for (events.scan.window(row[Events.TIME], row[Events.TIME] + 1, -1); events.read(shape.memberOf(row), 1); ) {
            if ((events.rows.value(0, EventRows.STAMP) & EventRows.VOLUME_ONLY) == flag
                    && wanted.test(events.arrival(0))) {
                return events.arrival(0);
            }
        }
        return NONE;
    }

    /** Receives an event in a reused row, and says whether it wants more. */
    @FunctionalInterface
    public interface Search {
        boolean offer(long[] row, long arrival);
    }

    /** Offers the events that have a row's id and its member of the first category, from the latest to arrive on. */
    public void searchById(long[] row, Search search) {
        int idField = Events.firstInput(shape.schema) + shape.schema.idInput();
        long member = shape.memberOf(row);
        long key = keyOf(row[idField]);
        for (ids.scan.window(key, key + 1, -1); ids.read(member, 1); ) {
            long arrival = ids.arrival(0);
            if (!find(member, ids.rows.value(0, EventRows.FIRST_INPUT), arrival)) {
                throw new IndexOutOfBoundsException("the id " + row[idField] + " leads to no event");
            }
            long[] event = events.toRow(member, 0, EventRows.COORDINATE);
            if (event[idField] == row[idField] && !search.offer(event, arrival)) {
                return;
            }
        }
    }

    /** The event of a cell that has an arrival number, if there is one. Allocates. */
    public Events withArrival(long[] point, long wanted) {
        Events found = new Events(shape.schema);
        forEachIn(point, -1, (row, arrival) -> {
            if (arrival == wanted) {
                found.add(row, arrival);
            }
        });
        return found;
    }

    /** Whether one of some numbered events is there. */
    public boolean has(Events batch, int index) {
        return find(
                shape.memberOf(batch, index),
                batch.columns[Events.TIME][index],
                EventRows.arrival(batch.stamps[index]));
    }

    private boolean find(long member, long time, long arrival) {
        events.scan.filter.clear();
        events.scan.window(time, time + 1).after(time, EventRows.stamp(arrival, 0) - 1);
        return events.read(member, 1) && events.arrival(0) == arrival;
    }

    /** The visitor may change the series. */
    public void forEach(Selection selection, RowVisitor visitor) {
        events.forEach(selection, visitor);
    }

    /** Visits the events that agree with a point in the dimensions of a mask. The visitor may change the series. */
    public void forEachIn(long[] point, int mask, RowVisitor visitor) {
        cell.point(point, mask);
        events.forEach(cell, visitor);
    }

    /** The number of those events. */
    public long count(long[] point, int mask) {
        cell.point(point, mask);
        return count();
    }

    /** The number of events from a first coordinate on. */
    public long countFrom(long coordinate) {
        cell.everything();
        cell.window(0, coordinate, cell.hi[0]);
        return count();
    }

    private long count() {
        rows.clear();
        boolean byTimeAlone = shape.category == SeriesShape.NO_CATEGORY && (cell.restricted() & ~timeBit()) == 0;
        if (!byTimeAlone) {
            events.forEachChunk(cell, (_, chunk) -> rows.values[Lanes.ROWS] += chunk.size);
        } else if (events.members.find(0)) {
            lo[0] = shape.from(cell);
            hi[0] = shape.to(cell);
            trees.aggregate(blocks, events.members.entry, lo, hi, rows);
            events.scan.filter.clear();
            rows.values[Lanes.ROWS] += events.scan.window(lo[0], hi[0]).tail(events.members.entry, Long.MAX_VALUE).size;
        }
        return rows.values[Lanes.ROWS];
    }

    private int timeBit() {
        return shape.schema.hasTime() ? 1 << CompiledSchema.TIME : 0;
    }

    /** Visits the events that an event has replaced, and says whether there are any. */
    public boolean forEachReplacedBy(long[] row, long arrival, RowVisitor visitor) {
        return forEachReplacedBy(shape.memberOf(row), arrival, visitor);
    }

    boolean forEachReplacedBy(long member, long arrival, RowVisitor visitor) {
        boolean any = false;
        for (replaced.scan.window(arrival, arrival + 1);
                !replaced.members.isEmpty() && replaced.read(member, 256);
                any = true) {
            Columns chunk = replaced.rows;
            for (int i = 0; i < chunk.size; i++) {
                visitor.visit(replaced.toRow(member, i, shape.columns()), replaced.arrival(i));
            }
        }
        return any;
    }
}
