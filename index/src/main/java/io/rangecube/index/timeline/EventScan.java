package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.PairLanes;
import io.rangecube.index.event.PairSummary;
import io.rangecube.index.event.RowFilter;
import io.rangecube.storage.heap.Blocks;
import java.util.stream.IntStream;

/**
 * Unpacks the events of a {@linkplain Timeline#ofEvents timeline of events} that lie in a window and pass a filter. It tests the filter's
 * columns first, and decodes the others only for the rows that pass. Not thread-safe; allocates nothing in steady state.
 */
public final class EventScan {
    /** So many leaves are fetched together, so that their cache misses overlap. */
    private static final int LEAVES_AHEAD = 6;

    /** So many leaves may pass between two checks that the blocks being read are still the right ones. */
    private static final int GUARD_INTERVAL = 1 << 10;

    public final RowFilter filter;

    /** The events that have been looked at. */
    public long reads;

    private final Blocks blocks;
    private final Runnable guard;
    private final int columns;
    private final LeafCursor cursor;
    private final Lookahead lookahead;
    private final PackedTable leaf = new PackedTable();
    private final EventTail tail;
    private final PairLanes pairLanes;
    private final PairSummary summary = new PairSummary();
    private final int[] selected = new int[1 << Byte.SIZE];
    private final Columns unfiltered;
    private final Columns fromTail;
    private final Columns fromTree;
    private int leavesRead;

    private int[] wanted;
    private long from;
    private long to;
    private int direction;

    /** At the instant where the scan starts, it leaves out the events before this stamp. */
    private long stamp;

    private boolean onLeaf;
    private int fetched;

    /** The guard throws if the blocks have been reused, and so ends a walk through garbage. */
    public EventScan(Timeline timeline, Blocks blocks, Runnable guard) {
        this.blocks = blocks;
        this.guard = guard;
        columns = timeline.eventColumns();
        wanted = columnsIn(0, columns);
        filter = new RowFilter(columns);
        cursor = new LeafCursor(timeline);
        lookahead = new Lookahead(timeline, cursor.branch);
        tail = new EventTail(timeline);
        pairLanes = new PairLanes(timeline.schema().foldPlan());
        unfiltered = new Columns(columns);
        fromTail = new Columns(columns);
        fromTree = new Columns(columns);
    }

    /** The columns {@code [first, end)}, without the offsets, which are all 0. */
    public static int[] columnsIn(int first, int end) {
        return IntStream.range(first, end)
                .filter(column -> column != EventRows.OFFSET)
                .toArray();
    }

    /** Leaves all columns but some undefined from now on. */
    @SuppressWarnings("ReferenceEquality")
    public void wantColumns(int[] some) {
        // Storing a reference costs a collector's barrier.
        if (wanted != some) {
            wanted = some;
        }
    }

    /** Sets the window {@code [from, to)}, to be read forwards. */
    public EventScan window(long windowFrom, long windowTo) {
        return window(windowFrom, windowTo, 1);
    }

    /** The same, or backwards for a direction of -1. */
    public EventScan window(long windowFrom, long windowTo, int towards) {
        from = windowFrom;
        to = windowTo;
        direction = towards;
        stamp = towards > 0 ? Long.MIN_VALUE : Long.MAX_VALUE;
        return this;
    }

    /** Leaves out of the window an event, and all that come before it in the direction of reading. */
    public EventScan after(long time, long eventStamp) {
        from = direction > 0 ? time : from;
        to = direction > 0 ? to : time + 1;
        stamp = eventStamp + direction;
        return this;
    }

    /** Starts on the window in a series' tree. */
    public void start(long[] entry) {
        onLeaf = from < to
                && from <= entry[Timeline.LAST]
                && to > entry[Timeline.FIRST]
                && cursor.seek(blocks, entry, direction > 0 ? from : to - 1, stamp);
        fetched = 0;
    }

    /** Replaces some columns with the tree's next events: at least so many, or else all that are left. Says whether there were any. */
    public boolean next(Columns into, int least) {
        into.size = 0;
        for (; onLeaf && into.size < least; onLeaf = cursor.step(blocks, direction)) {
            if (direction > 0 ? cursor.first >= to : cursor.last < from) {
                onLeaf = false;
                break;
            } else if (cursor.first < to && cursor.last >= from) {
                fetchAhead(filter.isEmpty() ? 1 + (least - into.size) / EventTail.MAX_ROWS : LEAVES_AHEAD);
                readLeaf(into);
            }
            if (++leavesRead % GUARD_INTERVAL == 0) {
                guard.run();
            }
        }
        return into.size > 0;
    }

    private void fetchAhead(int leaves) {
        if (--fetched > 0) {
            return;
        }
        Branch branch = cursor.branch;
        lookahead.clear();
        fetched = 0;
        for (int row = cursor.row();
                fetched < Math.min(leaves, LEAVES_AHEAD)
                        && row >= 0
                        && row < branch.rows
                        && branch.first(row) < to
                        && branch.last(row) >= from;
                row += direction, fetched++) {
            blocks.checked(Link.ref(branch.link(row)));
            lookahead.wholeTable(branch.link(row));
        }
        lookahead.run(blocks);
    }

    private void readLeaf(Columns into) {
        leaf.open(blocks, cursor.branch.link(cursor.row()), columns);
        take(leaf, leaf.search(from, cursor.first, cursor.last), leaf.search(to, cursor.first, cursor.last), into);
    }

    /** Appends those of some rows in the window that pass. */
    private void take(EventRows rows, int windowStart, int windowEnd, Columns into) {
        int low = windowStart;
        int high = windowEnd;
        while (direction > 0 && stamp != Long.MIN_VALUE && low < high && isLeftOut(rows, low, from)) {
            low++;
        }
        while (direction < 0 && stamp != Long.MAX_VALUE && low < high && isLeftOut(rows, high - 1, to - 1)) {
            high--;
        }
        if (low >= high) {
            return;
        }
        reads += high - low;
        into.reserve(into.size + high - low);
        int count = filter.isEmpty() && direction > 0 && rows instanceof PackedTable
                ? high - low
                : filter.select(rows, low, high, selected);
        if (count == high - low && direction > 0 && rows instanceof PackedTable table) {
            for (int column : wanted) {
                table.read(column, low, high, into.columns[column], into.size);
            }
            into.size += high - low;
            return;
        }
        for (int i = 0; direction < 0 && i < count / 2; i++) {
            int row = selected[i];
            selected[i] = selected[count - 1 - i];
            selected[count - 1 - i] = row;
        }
        for (int i = 0; count > 0 && i < wanted.length; i++) {
            rows.gather(wanted[i], selected, count, into.columns[wanted[i]], into.size);
        }
        into.size += count;
    }

    private boolean isLeftOut(EventRows rows, int row, long start) {
        return rows.value(row, EventRows.COORDINATE) == start
                && direction * Long.compare(rows.value(row, EventRows.STAMP), stamp) < 0;
    }

    /** Combines the window's events in a series' tail into an accumulator if that needs no sorting, and says whether it did. */
    public boolean foldTail(long[] entry, long arrivals, Accumulator into) {
        if (!filter.isEmpty() || !pairLanes.fit(into) || pairLanes.wantsEvents()) {
            return false;
        }
        tail.summarize(blocks, entry[Timeline.TAIL], from, to, arrivals, pairLanes.x, pairLanes.y, summary);
        boolean plain = summary.complete && (into.selectors.length == 0 || !summary.anyVolumeOnly);
        if (plain && summary.rows > 0) {
            pairLanes.add(summary, into);
        }
        return plain;
    }

    /** The window's events in a series' tail, as a state with so many arrivals has them. The result is reused. */
    public Columns tail(long[] entry, long arrivals) {
        long link = entry[Timeline.TAIL];
        fromTail.size = 0;
        if (!Timeline.hasTailBefore(entry, to)) {
            return fromTail;
        }
        tail.read(blocks, link, EventTail.rows(blocks, link), from, to, arrivals, unfiltered);
        if (filter.isEmpty() && stamp == Long.MIN_VALUE) {
            reads += unfiltered.size;
            return unfiltered;
        }
        take(unfiltered, 0, unfiltered.size, fromTail);
        return fromTail;
    }

    /**
     * Replaces some columns with the window's first events in tree and tail together, up to a limit, and moves the window past
     * them. The series may change between calls. Says whether there were any.
     */
    public boolean read(long[] entry, long arrivals, int limit, Columns into) {
        start(entry);
        Columns newest = tail(entry, arrivals);
        if (newest.size == 0) {
            next(into, limit);
        } else {
            next(fromTree, limit);
            into.mergeEvents(fromTree, newest, 0, newest.size, direction);
        }
        into.size = Math.min(into.size, limit);
        if (into.size == limit) {
            after(into.coordinates()[limit - 1], into.value(limit - 1, EventRows.STAMP));
        } else {
            to = from;
        }
        return into.size > 0;
    }
}
