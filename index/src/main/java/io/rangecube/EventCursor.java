package io.rangecube;

import java.math.BigDecimal;
import java.util.NoSuchElementException;

/**
 * The events that a query selects, one at a time and all from one state, which it holds like a {@link Snapshot} until it ends, is
 * closed or its query runs again. Cancelled and overwritten events are not among them. Dimensions and inputs are given by {@link
 * Schema#dimension} and {@link Schema#input}.
 *
 * <p>A flyweight for one thread; only the methods that return a {@link BigDecimal} allocate. Only this library implements it.
 */
public interface EventCursor extends AutoCloseable {
    /** Moves to the next event, and says whether there is one. */
    boolean next();

    /** The event's time, in nanoseconds since the epoch. */
    long time();

    /** The event's member of a category. */
    String member(int category);

    /** The event's number in a range, as it was given. */
    BigDecimal number(int range);

    /** The digits after the point in an input's {@link #value}. They are the schema's unless the query has splits. */
    int decimals(int input);

    /** Whether the event has an input. */
    boolean has(int input);

    /**
     * An input, unscaled: with 4 decimals, 167.41 is 1,674,100.
     *
     * @throws NoSuchElementException if the event lacks it
     */
    long value(int input);

    /**
     * An input.
     *
     * @throws NoSuchElementException if the event lacks it
     */
    BigDecimal decimal(int input);

    /** Whether the event counts only for sums and averages, as an odd lot does. */
    boolean isVolumeOnly();

    /** Stops early. The query can still be run again. */
    @Override
    void close();
}
