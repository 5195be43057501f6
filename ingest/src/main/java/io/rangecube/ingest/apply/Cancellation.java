package io.rangecube.ingest.apply;

/**
 * A cancel as the journals of formats 1 and 2 have some: by what its cell holds afterwards.
 *
 * @param arrival the event's arrival number, or -1 if the journal did not hold it
 * @param point its cell
 * @param remainder the lanes of the cell without it
 */
@SuppressWarnings("ArrayRecordComponent")
record Cancellation(long arrival, long[] point, long[] remainder) {}
