package io.rangecube.ingest.load;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The parsed rows of one chunk, in arrays that the next chunk reuses. Each row's values lie side by side. */
final class Rows {
    static final int VOLUME_ONLY = 1;
    static final int CANCEL = 2;
    static final int OVERWRITE = 4;
    static final int HAS_MISSING = 8;
    static final int AT_CLOCK_CHANGE = 16;

    /** A cancel of which only the id, the members and the sequence number have been read. */
    static final int BY_ID = 32;
    /** The scale of a missing number. */
    static final byte MISSING = -1;

    private static final int FIRST_CAPACITY = 256;

    /**
     * A row that could not be read.
     *
     * @param column empty if the fault is not in one column
     * @param skippable false if an option has to say how to read it
     */
    record Fault(int line, String column, String reason, boolean skippable) {}

    /** Members in a row: the categories, then the source if there is one. */
    final int memberCount;
    /** Numbers in a row: the inputs, the ranges, then the sequence number if there is one. */
    final int numberCount;

    final List<Fault> faults = new ArrayList<>();
    int count;
    int filtered;
    int lineCount;
    /** Whether the chunk's last row is in these rows, and is labelled as totals. */
    boolean endsInTotals;

    int[] lines = new int[FIRST_CAPACITY];
    byte[] flags = new byte[FIRST_CAPACITY];
    long[] times = new long[FIRST_CAPACITY];
    Member[] members;
    long[] unscaled;
    byte[] scales;

    Rows(int memberCount, int numberCount) {
        this.memberCount = memberCount;
        this.numberCount = numberCount;
        members = new Member[FIRST_CAPACITY * memberCount];
        unscaled = new long[FIRST_CAPACITY * numberCount];
        scales = new byte[FIRST_CAPACITY * numberCount];
    }

    void clear() {
        faults.clear();
        count = 0;
        filtered = 0;
        endsInTotals = false;
    }

    void makeRoomForOne() {
        if (count == lines.length) {
            int capacity = 2 * count;
            lines = Arrays.copyOf(lines, capacity);
            flags = Arrays.copyOf(flags, capacity);
            times = Arrays.copyOf(times, capacity);
            members = Arrays.copyOf(members, capacity * memberCount);
            unscaled = Arrays.copyOf(unscaled, capacity * numberCount);
            scales = Arrays.copyOf(scales, capacity * numberCount);
        }
    }
}
