package io.rangecube.index.time;

import java.util.Arrays;
import org.agrona.collections.LongArrayList;

/**
 * The buckets that start in some parts of each week on the wall clock, as intervals of coordinates. They are worked out
 * for the stretch of time that is needed, and again when that grows by a day. Not thread-safe.
 */
public final class WeeklyHours {
    public static final long WEEK = 7 * TimeGrid.DAY;

    /** The edges that {@link #daily} sets: Sunday has some hours on either side. */
    public static final int DAILY_EDGES = 16;

    /** 1970-01-01 was a Thursday. */
    private static final long MONDAY_TO_EPOCH = 3 * TimeGrid.DAY;

    private final TimeAxis axis;
    private final long[] week;
    private long[] edges = {Long.MAX_VALUE, Long.MAX_VALUE};
    private int size;
    private LongArrayList skipped = new LongArrayList();

    // The coordinates that the edges cover.
    private long from = Long.MAX_VALUE;
    private long to = Long.MIN_VALUE;

    /** Takes the edges of ascending intervals of nanoseconds since Monday's midnight. */
    public WeeklyHours(TimeAxis axis, long[] week) {
        this.axis = axis;
        this.week = week;
    }

    /** Sets the edges of a week to a part of each day, which is at most a day long and starts within two days of midnight. Some intervals may be empty. */
    public static long[] daily(long from, long to, long[] week) {
        long shift = from >= TimeGrid.DAY ? TimeGrid.DAY : 0;
        for (int i = 0; i < week.length; i++) {
            week[i] = Math.clamp((i / 2 - 1) * TimeGrid.DAY + (i % 2 == 0 ? from : to) - shift, 0, WEEK);
        }
        return week;
    }

    /** Leaves out some stretches of time from now on. The list has the edges of their instants, ascending, and is kept. */
    public void skip(LongArrayList stretches) {
        skipped = stretches;
        forget();
    }

    /** Comes after a change to the intervals of the week. */
    public void forget() {
        Arrays.fill(edges, 0, size, Long.MAX_VALUE);
        from = Long.MAX_VALUE;
        to = Long.MIN_VALUE;
    }

    /** The edges of the intervals within at least some coordinates, and then only the largest long. The array is reused. */
    public long[] covering(long first, long end) {
        if (first < end && (first < from || end > to)) {
            from = Math.min(from, first);
            to = Math.max(to, axis.coordinate(axis.endBefore(end) + TimeGrid.DAY));
            build();
        }
        return edges;
    }

    private void build() {
        ZoneOffsets zone = axis.zone();
        long end = axis.endBefore(to);
        size = 0;
        int next = 0;
        for (long start = axis.start(from), stop; start < end; start = stop) {
            long limit = next < skipped.size() ? Math.min(end, skipped.getLong(next)) : end;
            if (start >= limit) {
                stop = Math.max(start, skipped.getLong(next + 1));
                next += 2;
                continue;
            }
            int span = zone.spanAt(start);
            long monday = start - Math.floorMod(start + zone.offset(span) + MONDAY_TO_EPOCH, WEEK);
            stop = Math.min(Math.min(limit, zone.end(span)), monday + WEEK);
            for (int i = 0; i < week.length; i += 2) {
                add(
                        axis.ceiling(Math.clamp(monday + week[i], start, stop)),
                        axis.ceiling(Math.clamp(monday + week[i + 1], start, stop)));
            }
        }
        Arrays.fill(edges, size, edges.length, Long.MAX_VALUE);
    }

    private void add(long low, long high) {
        if (low >= high) {
            return;
        }
        if (size > 0 && edges[size - 1] == low) {
            edges[size - 1] = high;
            return;
        }
        if (size == edges.length) {
            edges = Arrays.copyOf(edges, 4 * size);
        }
        edges[size++] = low;
        edges[size++] = high;
    }
}
