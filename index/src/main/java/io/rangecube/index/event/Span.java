package io.rangecube.index.event;

import io.rangecube.index.time.TimeAxis;

/**
 * The events from one through another, in order of time and then of arrival. Unlike a window of time, it can part events that tie. A stamp
 * that is the least or the largest long takes in all of its instant. A reused flyweight; not thread-safe.
 */
public final class Span {
    public long fromTime;
    public long fromStamp;
    public long lastTime;
    public long lastStamp;

    public Span() {
        everything();
    }

    public void everything() {
        from(TimeAxis.MIN, Long.MIN_VALUE);
        through(TimeAxis.END - 1, Long.MAX_VALUE);
    }

    public void from(long time, long stamp) {
        fromTime = time;
        fromStamp = stamp;
    }

    public void through(long time, long stamp) {
        lastTime = time;
        lastStamp = stamp;
    }

    public void set(Span other) {
        from(other.fromTime, other.fromStamp);
        through(other.lastTime, other.lastStamp);
    }

    /** The start of the instants that it has whole. */
    public long firstWhole() {
        return fromStamp == Long.MIN_VALUE ? fromTime : fromTime + 1;
    }

    /** The end of those. */
    public long endOfWhole() {
        return lastStamp == Long.MAX_VALUE ? lastTime + 1 : lastTime;
    }

    /** Whether it leaves out anything of a window. */
    public boolean cuts(long from, long to) {
        return from < to && (from < firstWhole() || to > endOfWhole());
    }

    boolean has(EventRows rows, int row) {
        long time = rows.value(row, EventRows.COORDINATE);
        return (time != fromTime || rows.value(row, EventRows.STAMP) >= fromStamp)
                && (time != lastTime || rows.value(row, EventRows.STAMP) <= lastStamp);
    }
}
