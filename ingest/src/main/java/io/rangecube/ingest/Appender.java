package io.rangecube.ingest;

import io.rangecube.CubeException;

/**
 * One producer's way into the live pipeline: set the fields of an event, then send it with one of the methods here.
 * Sending makes it <em>accepted</em>, clears the fields, and returns a ticket for {@link CubeWriter#awaitVisible} and
 * {@link CubeWriter#awaitDurable}.
 *
 * <p>For one thread at a time; take one for each thread. Allocates nothing, except for a cancel that waits. Only this library
 * implements it.
 */
public interface Appender extends EventBuilder<Appender> {
    /** What {@link #tryAppend()} returns when the ring is full. */
    long BACK_PRESSURED = -1;

    /**
     * Names the event's place in a feed, by a number that is not negative. Each number is taken once, in any order within the
     * source's {@linkplain CubeWriter#sourceId(String, int) window}, and a replay is dropped. An event that has a used number but
     * cannot be a replay, as when the feed starts again with later times, is {@linkplain WriterListener#onRefusal refused}. A
     * cancel needs a number of its own.
     *
     * @param sourceId from {@link CubeWriter#sourceId(String)}
     */
    Appender source(int sourceId, long sequence);

    /** Uses up the {@link #source} number of a message that is no event, such as a heartbeat, so that it leaves no gap. */
    long skip();

    /** Adds the event to its cell, waiting while the ring is full. */
    long append();

    /** Adds the event to its cell, or returns {@link #BACK_PRESSURED} and keeps the fields for another try. */
    long tryAppend();

    /** Makes the event the only one in its cell, waiting while the ring is full. */
    long overwrite();

    /**
     * Takes back the latest event with exactly these fields, and waits until that is visible. If the event was an
     * overwrite, what it replaced comes back.
     *
     * <p>A cancel that has a {@link #source} number and finds no event, while that source has a gap below it, returns and
     * <em>waits</em> in the cube. It takes effect when its event comes. If the gap is filled or given up without one, the refusal goes
     * to {@link WriterListener#onRefusal}.
     *
     * <p>A waiting cancel by id takes a match from an earlier day or session only once its gap is gone. Of two corrections
     * of one trade that arrive in the wrong order, the higher number stands. The cube holds up to 65,536 waiting cancels and
     * such corrections, and remembers a correction only while it holds fewer than half of that. A backup keeps them, and any
     * other merge refuses the cube until none waits.
     *
     * @throws CubeException {@link CubeException.Reason#REFUSED} if there is no such event, or if the cube has {@linkplain
     *     io.rangecube.Schema.Builder#aggregatesOnly aggregates only} and the events of its cell are not all among the recent ones in its journal
     */
    long cancel();

    /**
     * Sends a {@link #cancel()} through the ring like an event, waiting only while the ring is full. A refusal goes to
     * {@link WriterListener#onRefusal}.
     */
    long submitCancel();

    /**
     * Makes the next cancel or {@link #correctTo()} find its event by its {@linkplain io.rangecube.Schema.Builder#id id}. It must name
     * the first category, and the event agrees with every category that it names. With a time it takes the latest match at or before
     * that time, and otherwise the last to arrive. It is refused if the matches differ in a member, or if it
     * fills a gap in its {@link #source} and two events of one day match equally. Other fields are ignored.
     */
    Appender byId();

    /**
     * Marks the fields set so far as those of an event to cancel, and starts on the event that takes its place. The
     * next {@link #append()} does both in one batch or, as {@link #cancel()} would refuse, neither. An event that keeps its time and its members keeps its place among ties.
     */
    Appender correctTo();

    /**
     * Ends a correction by sending it through the ring, waiting only while the ring is full. A refusal of its cancel goes to
     * {@link WriterListener#onRefusal}.
     */
    long submitCorrection();
}
