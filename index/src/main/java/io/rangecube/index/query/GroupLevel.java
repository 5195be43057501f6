package io.rangecube.index.query;

/** The groups of one dimension, which it selects in turn by moving that dimension's window. Not thread-safe. */
sealed interface GroupLevel permits CategoryLevel, OrderedLevel {
    int dimension();

    /** The coordinates in a typical group. */
    long length();

    /** Notes the query's window and the state, at the start of a cursor. */
    void open();

    /** About how many groups it has at most, once it is open. */
    long count();

    /** Goes before the first group that may have rows under the windows of the other levels. */
    void reset();

    /** Selects the next group. After the last it {@linkplain #restore restores} and returns false. */
    boolean advance();

    /** Learns that the group is empty, and may skip on to where there are rows. */
    void skipGap();

    /** The selected group, for {@link #moveTo}. */
    long position();

    void moveTo(long position);

    /** Selects the query's whole window again. */
    void restore();
}
