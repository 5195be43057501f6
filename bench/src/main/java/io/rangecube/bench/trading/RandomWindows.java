package io.rangecube.bench.trading;

import io.rangecube.Query;
import io.rangecube.bench.harness.Draws;

/**
 * Turns a draw into a uniformly random symbol and window of whole seconds.
 *
 * @param start the first of the workload's seconds that a window may hold
 * @param seconds how many from there on it may hold
 * @param width every window's length, or 0 for two random ends
 */
public record RandomWindows(Workload workload, int start, int seconds, int width) {
    /** Any window of a workload. */
    public static RandomWindows of(Workload workload) {
        return new RandomWindows(workload, 0, workload.seconds(), 0);
    }

    public int symbol(long draw) {
        return choice(draw, workload.symbols());
    }

    /** One of so many, independent of the window. */
    public static int choice(long draw, int count) {
        return Draws.below(draw, 44, 20, count);
    }

    /** The window's first second. */
    public int from(long draw) {
        return start
                + (width == 0 ? Math.min(end(draw, 0), end(draw, 22)) : Draws.below(draw, 0, 22, seconds - width + 1));
    }

    /** The second after the window's last. */
    public int to(long draw) {
        return width == 0 ? start + Math.max(end(draw, 0), end(draw, 22)) + 1 : from(draw) + width;
    }

    private int end(long draw, int shift) {
        return Draws.below(draw, shift, 22, seconds);
    }

    /** Sets a query's bounds to a draw's window. */
    public Query bound(Query query, long draw) {
        return query.between(workload.nanos(from(draw)), workload.nanos(to(draw)));
    }
}
