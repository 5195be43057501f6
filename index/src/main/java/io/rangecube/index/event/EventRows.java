package io.rangecube.index.event;

import io.rangecube.index.schema.FoldPlan;
import io.rangecube.index.time.TimeAxis;

/**
 * The events of one series in order of their time coordinates, packed or not. Each is a row of these columns:
 *
 * <pre>
 *   coordinate | offset | stamp | an unscaled value per input, or missing
 * </pre>
 *
 * <p>The offset is the event's time less a round time near its bucket, which takes far fewer bits than the time; see
 * {@link #origin}. Ranges of rows are half-open and not empty.
 */
public interface EventRows {
    int COORDINATE = 0;
    int OFFSET = 1;
    int STAMP = 2;
    int FIRST_INPUT = FoldPlan.FIRST_INPUT;

    /** The bit of a stamp that marks an event that no selector sees. */
    long VOLUME_ONLY = 1;

    /** The length of a coordinate that is the event's time itself, so that its offset is 0. */
    long INSTANTS = 1;

    /** An arrival number and the one flag of {@link Events} that outlasts a batch. Stamps sort as arrivals do. */
    static long stamp(long arrival, long flags) {
        return arrival << 1 | (flags & Events.VOLUME_ONLY) >>> 1;
    }

    static long arrival(long stamp) {
        return stamp >> 1;
    }

    /** The time that offsets at a coordinate count from, given a coordinate's length. It may wrap. */
    static long origin(long coordinate, long coordinateNanos) {
        return coordinateNanos == INSTANTS ? coordinate : (coordinate - TimeAxis.EPOCH_COORDINATE) * coordinateNanos;
    }

    long value(int row, int column);

    /** Copies some rows of a column to an array. */
    void read(int column, int from, int to, long[] into);

    /** Copies a column of some rows, in the order given, to an array from an index on. */
    void gather(int column, int[] rows, int count, long[] into, int at);

    /** Lists the rows in which a column lies in a window of some length, and returns their number. */
    default int select(int column, int from, int to, long start, long length, int[] selected) {
        int kept = 0;
        for (int row = from; row < to; row++) {
            selected[kept] = row;
            kept += Long.compareUnsigned(value(row, column) - start, length) < 0 ? 1 : 0;
        }
        return kept;
    }

    /** Summarizes two columns, which may be the same. */
    void summarize(int x, int y, int from, int to, PairSummary into);

    /** The row of the latest event for a sign of 1, and of the earliest for -1. Arrival settles a tie. */
    int extremeInTime(int from, int to, int sign);

    /** Lists all the rows {@code [from, to)}, and returns their number. */
    static int selectAll(int from, int to, int[] selected) {
        for (int row = from; row < to; row++) {
            selected[row - from] = row;
        }
        return to - from;
    }
}
