package io.rangecube.index.query;

/** The groups of one grouping, which it selects in turn by narrowing the query's selection. Not thread-safe. */
sealed interface GroupLevel permits CategoryLevel, OrderedLevel, IntervalLevel, InputLevel, AmountLevel, UntilLevel {
    int NO_DIMENSION = -1;

    /** The dimension whose window it moves, if it moves one. */
    default int dimension() {
        return NO_DIMENSION;
    }

    /** The coordinates in a typical group of that. */
    default long length() {
        return 1;
    }

    /** Notes the query's window and the state, at the start of a cursor. */
    void open();

    /** About how many groups it has at most, once it is open. */
    default long count() {
        return 1;
    }

    /** Goes before the first group that may have rows under the windows of the other levels. */
    void reset();

    /** Selects the next group. After the last it {@linkplain #restore restores} and returns false. */
    boolean advance();

    /** Learns that the group is empty, and may skip on to where there are rows. */
    default void skipGap() {}

    /** The selected group, for {@link #moveTo}. */
    long position();

    void moveTo(long position);

    /** Selects the query's whole window again. */
    void restore();

    /** What it has read to find its groups. */
    default long reads() {
        return 0;
    }
}
