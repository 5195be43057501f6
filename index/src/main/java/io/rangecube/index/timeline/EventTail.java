package io.rangecube.index.timeline;

import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.PairSummary;
import io.rangecube.index.schema.Formula;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.lang.invoke.VarHandle;

/**
 * The newest events of a {@linkplain Timeline#ofEvents timeline of events}, in any order. Its rows have a fixed width, so an append is a few
 * plain stores. Its link says how many rows it has room for.
 *
 * <pre>
 *   long 0     the number of rows
 *   per row    a long for each column of {@link EventRows} but the offset
 * </pre>
 *
 * <p>The writer appends in place, and releases the number of rows afterwards. A reader leaves out the rows whose arrival numbers
 * its state has not reached. Not thread-safe.
 */
public final class EventTail {
    public static final int MAX_ROWS = 96;

    /** The longs of a row. */
    private final int width;

    private final int[] order = new int[MAX_ROWS];
    private long[] longs = {};

    public EventTail(Timeline timeline) {
        width = timeline.eventColumns() - 1;
    }

    /** The column that a long of a row belongs to. */
    public static int column(int index) {
        return index == 0 ? EventRows.COORDINATE : index + 1;
    }

    public static long ref(long link) {
        return Link.ref(link);
    }

    public static int room(long link) {
        return Link.rows(link);
    }

    public static int rows(Blocks blocks, long link) {
        long rows = link == Link.NONE ? 0 : blocks.get(blocks.checked(Link.ref(link)), 0);
        VarHandle.acquireFence();
        if (rows < 0 || rows > Math.min(MAX_ROWS, room(link))) {
            throw new IndexOutOfBoundsException("a tail has more rows than room");
        }
        return (int) rows;
    }

    /** Gives a new tail so many rows of an old one, if there is one, and frees that. It must then be {@linkplain #append appended} to. */
    public long move(BlockWriter store, long old, int rows, int room) {
        long link = Link.of(store.allocate((1 + room * width) * Long.BYTES), Link.TAIL, room, 1);
        if (old != Link.NONE) {
            store.blocks().copy(Link.ref(old), 1, Link.ref(link), 1, (long) rows * width);
            store.free(Link.ref(old));
        }
        return link;
    }

    /** Adds the events {@code [from, to)} to a tail that has so many rows, and room for these. */
    public void append(Blocks blocks, long link, int rows, Columns events, int from, int to) {
        long[] added = scratch();
        for (int index = 0; index < width; index++) {
            long[] values = events.columns[column(index)];
            for (int row = from, at = index; row < to; row++, at += width) {
                added[at] = values[row];
            }
        }
        long position = Link.ref(link) + (1L + (long) rows * width) * Long.BYTES;
        MemorySegment.copy(
                added, 0, blocks.segment(position), Blocks.LONG, Blocks.offset(position), (to - from) * width);
        VarHandle.releaseFence();
        blocks.set(Link.ref(link), 0, (long) rows + to - from);
    }

    private long[] scratch() {
        if (longs.length == 0) {
            longs = new long[MAX_ROWS * width];
        }
        return longs;
    }

    /** Gives all of so many rows, in order of time and then of arrival. */
    public void readAll(Blocks blocks, long link, int rows, Columns into) {
        read(blocks, link, rows, Long.MIN_VALUE, Long.MAX_VALUE, Long.MAX_VALUE, into);
    }

    /** The same for those with a time in {@code [from, to)} and an arrival number below a limit. */
    void read(Blocks blocks, long link, int rows, long from, long to, long arrivals, Columns into) {
        long[] source = copy(blocks, link, rows);
        int count = 0;
        for (int at = 0; at < rows * width; at += width) {
            long time = source[at];
            if (time >= from && time < to && EventRows.arrival(source[at + 1]) < arrivals) {
                // An insertion sort, since nearly all events come in order.
                int place = count++;
                for (; place > 0 && isAfter(source, order[place - 1], at); place--) {
                    order[place] = order[place - 1];
                }
                order[place] = at;
            }
        }
        into.reserve(MAX_ROWS);
        into.size = count;
        for (int index = 0; index < width; index++) {
            long[] values = into.columns[column(index)];
            for (int row = 0; row < count; row++) {
                values[row] = source[order[row] + index];
            }
        }
    }

    /** Summarizes two columns of the same events as they lie. */
    void summarize(Blocks blocks, long link, long from, long to, long arrivals, int x, int y, PairSummary into) {
        int rows = rows(blocks, link);
        long[] source = copy(blocks, link, rows);
        int indexX = Math.max(0, x - 1);
        int indexY = Math.max(0, y - 1);
        int count = 0;
        long sumX = 0;
        long sumY = 0;
        long sumXy = 0;
        long minX = Long.MAX_VALUE;
        long maxX = Long.MIN_VALUE;
        long flags = 0;
        for (int at = 0; at < rows * width; at += width) {
            if (source[at] >= from && source[at] < to && EventRows.arrival(source[at + 1]) < arrivals) {
                long a = source[at + indexX];
                long b = source[at + indexY];
                if (a == Formula.MISSING || b == Formula.MISSING) {
                    into.complete = false;
                    return;
                }
                count++;
                sumX += a;
                sumY += b;
                sumXy += a * b;
                minX = Math.min(minX, a);
                maxX = Math.max(maxX, a);
                flags |= source[at + 1];
            }
        }
        into.rows = count;
        into.sumX = sumX;
        into.sumY = sumY;
        into.sumXy = sumXy;
        into.minX = minX;
        into.maxX = maxX;
        into.anyVolumeOnly = (flags & EventRows.VOLUME_ONLY) != 0;
        into.complete = true;
    }

    private long[] copy(Blocks blocks, long link, int rows) {
        long[] target = scratch();
        long position = blocks.checked(Link.ref(link)) + Long.BYTES;
        MemorySegment.copy(blocks.segment(position), Blocks.LONG, Blocks.offset(position), target, 0, rows * width);
        return target;
    }

    private static boolean isAfter(long[] rows, int one, int other) {
        return rows[one] > rows[other] || (rows[one] == rows[other] && rows[one + 1] > rows[other + 1]);
    }
}
