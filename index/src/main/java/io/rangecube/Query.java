package io.rangecube;

import java.nio.ByteBuffer;
import java.util.List;

/**
 * A prepared query, to be run any number of times. Each run sees whole batches, and never an older state than the run
 * before it.
 *
 * <p>For one thread at a time. Running it and changing its bounds allocate nothing in steady state, and it has one
 * {@link Row} or {@link Cursor} that each run reuses. Only this library implements it.
 */
public interface Query {
    /**
     * Replaces the time bounds, in nanoseconds since the epoch, with {@link Long#MIN_VALUE} or {@link Long#MAX_VALUE} for no bound.
     * In a cube of aggregates only, each is the start of a bucket; see {@link #floor}.
     */
    Query between(long fromEpochNanos, long toEpochNanos);

    /** The start of the time bucket that holds an instant, both in nanoseconds since the epoch. */
    long floor(long epochNanos);

    /** Replaces the conditions on a category, given by {@link Schema#dimension}, with one member. */
    Query member(int category, CharSequence member);

    /** The same with the member's name as bytes of UTF-8. */
    Query member(int category, byte[] utf8, int offset, int length);

    /** The same from a buffer, whose position it leaves alone. */
    Query member(int category, ByteBuffer utf8, int index, int length);

    /** Replaces the conditions on a category with a list of members. It keeps neither the list, which it reads by index, nor the names. */
    Query members(int category, List<? extends CharSequence> members);

    /** Replaces the conditions on a range, given by {@link Schema#dimension}, with whole numbers, both included. */
    default Query range(int range, long min, long max) {
        return range(range, min, max, 0);
    }

    /** The same for decimals: {@code range(discount, 5, 7, 2)} is 0.05 to 0.07. */
    Query range(int range, long unscaledMin, long unscaledMax, int decimals);

    /** Answers a query without groups on the current state. It never waits for the writer. */
    Row run();

    /** Answers a query without groups on a snapshot. */
    Row run(Snapshot snapshot);

    /** Streams the groups, or the one row of a query without any, from the state as it is now. */
    Cursor cursor();

    /** Streams the groups of a snapshot. */
    Cursor cursor(Snapshot snapshot);

    /**
     * Lists the selected events in order of time and then of arrival, from the state as it is now. The query's measures play no
     * part, and it must have no groups.
     *
     * @throws IllegalStateException if the cube keeps no events
     */
    EventCursor events();

    /** Lists the selected events of a snapshot. */
    EventCursor events(Snapshot snapshot);

    /**
     * Makes an empty list of windows, each of which will name a member of these categories, given by {@link Schema#dimension}. Allocates.
     *
     * @throws IllegalStateException if the query has groups
     */
    Windows windows(int... categories);

    /** Runs the query to its end and tells how it was answered. Allocates. */
    Explanation explain();
}
