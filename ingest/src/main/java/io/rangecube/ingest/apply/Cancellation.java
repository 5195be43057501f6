package io.rangecube.ingest.apply;

/**
 * The outcome of taking an event back from one cell. It is journaled as such, so a replay needs none of the history
 * that led to it.
 *
 * @param arrival the event's arrival number, or {@link #UNKNOWN} if the journal does not hold it
 * @param point its cell
 * @param remainder the lanes of the cell without it
 * @param restores false in a journal of format 1, where the cancel of an overwrite brought nothing back
 */
@SuppressWarnings("ArrayRecordComponent")
record Cancellation(long arrival, long[] point, long[] remainder, boolean restores) {
    static final long UNKNOWN = -1;
}
