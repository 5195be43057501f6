package io.rangecube.bench.feed;

import java.util.concurrent.locks.LockSupport;
import org.HdrHistogram.Histogram;

/**
 * A fixed schedule on {@link System#nanoTime}, which the processes of one machine share. Latency counts from the time
 * an event was due, not from when it was sent, so a stall is charged to every event that it delays.
 */
record Pace(long startNanos, long intervalNanos, int count) {
    private static final long LEAD_NANOS = 50_000_000;

    /** A sleep can overshoot by about this much, so the end of each wait is a spin. */
    private static final long SPIN_NANOS = 250_000;

    /** A schedule that starts in a moment. */
    static Pace of(int perSecond, int count) {
        return new Pace(System.nanoTime() + LEAD_NANOS, 1_000_000_000L / perSecond, count);
    }

    /** Reads what {@link #line} wrote. */
    static Pace parse(String line) {
        String[] fields = line.split(" ", -1);
        return new Pace(Long.parseLong(fields[0]), Long.parseLong(fields[1]), Integer.parseInt(fields[2]));
    }

    /** A histogram of nanoseconds that needs no resizing. */
    static Histogram histogram() {
        return new Histogram(600_000_000_000L, 3);
    }

    String line() {
        return startNanos + " " + intervalNanos + " " + count;
    }

    /** Waits until an event is due. */
    void await(long event) {
        for (long late = since(event); late < 0; late = since(event)) {
            if (-late > SPIN_NANOS) {
                LockSupport.parkNanos(-late - SPIN_NANOS);
            }
        }
    }

    /** The nanoseconds since an event was due. */
    long since(long event) {
        return System.nanoTime() - (startNanos + event * intervalNanos);
    }
}
