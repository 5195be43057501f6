package io.rangecube.index.series;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.HistoryVisitor;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/**
 * Gives the selected events of all series in order of time and then of arrival, or in the reverse order. It holds the next few
 * events of each series, and a heap says whose is first. Only {@link #open} and {@link #refill} read the cube. Not thread-safe;
 * allocates nothing in steady state.
 */
public final class EventMerger {
    /** What the events that it holds may take, unless there are very many series. */
    private static final int BUDGET_LONGS = 1 << 20;

    private static final int FEWEST_ROWS = 4;
    private static final int MOST_ROWS = 1024;

    private final SeriesShape shape;
    private final SeriesRoots roots;
    private final Blocks blocks;
    private final SeriesWalk walk;
    private final Columns held;

    // By series: its member, its next row in those that are held, and the end of those.
    private long[] members = {};
    private int[] nexts = {};
    private int[] ends = {};

    /** Series that have events left, and the time of the next of each. */
    private int[] heap = {};

    private long[] times = {};
    private int size;

    private int rowsEach;
    private int direction;
    private long from;
    private long to;

    /** The current event among those that are held, or -1 before the first. */
    private int row;

    public EventMerger(SeriesShape shape, SeriesRoots roots, Blocks blocks, Runnable guard) {
        this.shape = shape;
        this.roots = roots;
        this.blocks = blocks;
        walk = new SeriesWalk(shape, roots, SeriesRoots.EVENTS, blocks, guard);
        held = new Columns(shape.columns());
    }

    /** Starts on a state with so many arrivals, forwards for a direction of 1 and backwards for -1. */
    public void open(Selection selection, long arrivals, int towards) {
        open(selection, arrivals, towards, MOST_ROWS);
    }

    /** The same for a caller that probably wants no more than so many events. */
    public void open(Selection selection, long arrivals, int towards, int mostRows) {
        walk.arrivals = arrivals;
        walk.restrict(selection);
        direction = towards;
        from = shape.from(selection);
        to = shape.to(selection);
        int count = 0;
        for (long member = 0; (member = walk.members.next(selection, shape.category, member)) >= 0; member++) {
            if (count == members.length) {
                grow(2 * count + 1);
            }
            members[count++] = member;
        }
        rowsEach = Math.clamp(
                BUDGET_LONGS / shape.columns() / Math.max(1, count),
                FEWEST_ROWS,
                Math.clamp(mostRows, FEWEST_ROWS, MOST_ROWS));
        held.reserve(count * rowsEach);
        size = 0;
        for (int series = 0; series < count; series++) {
            walk.scan.window(from, to, direction);
            if (fill(series)) {
                heap[size] = series;
                times[size++] = held.coordinates()[nexts[series]];
            }
        }
        for (int place = size / 2 - 1; place >= 0; place--) {
            sink(place);
        }
        row = -1;
    }

    private void grow(int capacity) {
        members = Arrays.copyOf(members, capacity);
        nexts = new int[capacity];
        ends = new int[capacity];
        heap = new int[capacity];
        times = new long[capacity];
    }

    private boolean fill(int series) {
        boolean any = walk.read(members[series], rowsEach);
        held.size = series * rowsEach;
        nexts[series] = held.size;
        held.append(walk.rows, 0, any ? walk.rows.size : 0);
        ends[series] = held.size;
        return any;
    }

    /** Whether the current event is the last that is held of a series that may have more. {@link #refill} must then come before {@link #next}. */
    public boolean needsRefill() {
        return row >= 0 && size > 0 && row + 1 == (heap[0] + 1) * rowsEach;
    }

    public void refill() {
        walk.scan.window(from, to, direction).after(time(), stamp());
        boolean _ = fill(heap[0]);
    }

    /** Moves to the next event, and says whether there is one. */
    public boolean next() {
        if (row >= 0 && size > 0) {
            int series = heap[0];
            if (nexts[series] == ends[series]) {
                heap[0] = heap[--size];
                times[0] = times[size];
            } else {
                times[0] = held.coordinates()[nexts[series]];
            }
            if (size > 1) {
                sink(0);
            }
        }
        if (size > 0) {
            row = nexts[heap[0]]++;
        }
        return size > 0;
    }

    private void sink(int start) {
        int series = heap[start];
        long time = times[start];
        int place = start;
        for (int child; (child = 2 * place + 1) < size; place = child) {
            child += child + 1 < size && isBefore(heap[child + 1], times[child + 1], heap[child], times[child]) ? 1 : 0;
            if (!isBefore(heap[child], times[child], series, time)) {
                break;
            }
            heap[place] = heap[child];
            times[place] = times[child];
        }
        heap[place] = series;
        times[place] = time;
    }

    private boolean isBefore(int series, long time, int other, long otherTime) {
        return direction
                        * (time != otherTime
                                ? Long.compare(time, otherTime)
                                : held.compare(nexts[series], held, nexts[other]))
                < 0;
    }

    public long time() {
        return held.coordinates()[row];
    }

    public long stamp() {
        return held.value(row, EventRows.STAMP);
    }

    public boolean isVolumeOnly() {
        return (stamp() & EventRows.VOLUME_ONLY) != 0;
    }

    /** The coordinate of a dimension other than time. */
    public long coordinate(int dimension) {
        return dimension == shape.category ? members[heap[0]] : held.value(row, shape.columnOf(dimension));
    }

    /** A field of the event's row of {@link Events}, counted from its first input. */
    public long value(int index) {
        return held.value(row, EventRows.FIRST_INPUT + index);
    }

    /** Visits the selected events of a state with so many arrivals, in order. */
    void forEach(Selection selection, long arrivals, HistoryVisitor visitor) {
        long[] event = new long[Events.rowLongs(shape.schema)];
        for (open(selection, arrivals, 1); next(); ) {
            visitor.visit(
                    shape.toRow(held, row, members[heap[0]], time(), event),
                    EventRows.arrival(stamp()),
                    HistoryVisitor.COUNTS);
            if (needsRefill()) {
                refill();
            }
        }
    }

    /** Visits all its events: first those that count, and then the replaced ones. */
    public void forEach(long arrivals, HistoryVisitor visitor) {
        forEach(new Selection(shape.schema), arrivals, visitor);
        SeriesWalk replaced = new SeriesWalk(shape, roots, SeriesRoots.REPLACED, blocks, () -> {});
        for (long member = 0; (member = replaced.members.next(member)) >= 0; member++) {
            replaced.forEachChunk(member, 0, arrivals, (of, rows) -> {
                for (int i = 0; i < rows.size; i++) {
                    visitor.visit(replaced.toRow(of, i, shape.columns()), replaced.arrival(i), rows.coordinates()[i]);
                }
            });
        }
    }

    /** Leaves all columns but some undefined from now on. Those must have the time and the stamp. */
    public void wantColumns(int[] some) {
        walk.scan.wantColumns(some);
    }
}
