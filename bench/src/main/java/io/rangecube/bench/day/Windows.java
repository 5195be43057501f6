package io.rangecube.bench.day;

import io.rangecube.bench.harness.Draws;

/**
 * Turns a draw into a uniformly random symbol and window of whole seconds.
 *
 * @param symbols how many there are
 * @param start the first second of the session that a window may hold
 * @param seconds how many from there on it may hold
 * @param width every window's length, or 0 for two random ends
 */
public record Windows(int symbols, int start, int seconds, int width) {
    /** Any window of the day. */
    public static Windows of(Day day) {
        return new Windows(day.symbols(), 0, day.seconds(), 0);
    }

    public int symbol(long draw) {
        return Draws.below(draw, 48, 8, symbols);
    }

    /** The window's first second. */
    public int from(long draw) {
        return start
                + (width == 0 ? Math.min(end(draw, 0), end(draw, 24)) : Draws.below(draw, 0, 24, seconds - width + 1));
    }

    /** The second after the window's last. */
    public int to(long draw) {
        return width == 0 ? start + Math.max(end(draw, 0), end(draw, 24)) + 1 : from(draw) + width;
    }

    private int end(long draw, int shift) {
        return Draws.below(draw, shift, 24, seconds);
    }
}
