package io.rangecube.ingest;

import io.rangecube.CubeException;

/**
 * One producer's way into the live pipeline: set the fields of an event, then send it with one of the methods here.
 * Sending makes it <em>accepted</em>, clears the fields, and returns a ticket for {@link CubeWriter#awaitVisible} and
 * {@link CubeWriter#awaitDurable}.
 *
 * <p>For one thread at a time; take one for each thread. Allocates nothing, except to cancel. Only this library
 * implements it.
 */
public interface Appender extends EventBuilder<Appender> {
    /** What {@link #tryAppend()} returns when the ring is full. */
    long BACK_PRESSURED = -1;

    /**
     * Names the event's place in a feed. It is dropped as a duplicate unless the sequence number, which is not
     * negative, exceeds the last one applied from that source.
     *
     * @param sourceId from {@link CubeWriter#sourceId}
     */
    Appender source(int sourceId, long sequence);

    /** Adds the event to its cell, waiting while the ring is full. */
    long append();

    /** Adds the event to its cell, or returns {@link #BACK_PRESSURED} and keeps the fields for another try. */
    long tryAppend();

    /** Makes the event the only one in its cell, waiting while the ring is full. */
    long overwrite();

    /**
     * Takes back the latest event with exactly these fields, and waits until that is visible.
     *
     * @throws CubeException {@link CubeException.Reason#REFUSED} if there is no such event, or if the journal that is
     *     kept cannot show what its cell would be without it. An event that is alone in its cell needs no journal; any
     *     other must be in it, and so must the rest of its cell if it set one of the cell's extremes
     */
    long cancel();

    /**
     * Marks the fields set so far as those of an event to cancel, and starts on the event that takes its place. The
     * next {@link #append()} does both in one batch or, as {@link #cancel()} would refuse, neither.
     */
    Appender correctTo();
}
