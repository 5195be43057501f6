package io.rangecube;

import java.util.List;

/**
 * A list of windows of time, each with its own members, for which a {@link Query} gives its measures all at once. This is how orders are set
 * against the tape. Windows may come in any order, overlap, and be of any width. A value as of an instant is a {@code last} over a window
 * that starts at {@link Long#MIN_VALUE}.
 *
 * <p>A window takes the place of the query's time bounds, and of its conditions on the windows' categories. The query's other
 * conditions and its hours still hold. A member that the cube lacks gives a row of no events, and so does a window that ends before it starts.
 *
 * <p>For the thread that uses the query. It takes about 20 bytes of heap for each window, and allocates nothing once it has held as many. Only this
 * library implements it.
 *
 * <p>Windows across all members of the first category are quick only if their bounds are edges of buckets. Otherwise
 * each visits every member.
 */
public interface Windows {
    /** Removes all the windows, and closes their cursor. */
    Windows clear();

    /**
     * Adds the window {@code [from, to)} of a member, with bounds as {@link Query#between} takes them. It does not keep the name.
     *
     * @throws IllegalArgumentException unless the windows have exactly one category
     */
    Windows add(CharSequence member, long fromEpochNanos, long toEpochNanos);

    /** The same with a member for each of the windows' categories, in their order. It reads the list by index. */
    Windows add(List<? extends CharSequence> members, long fromEpochNanos, long toEpochNanos);

    /**
     * Streams a row for each window, in the order in which they were added, and all from the state as it is now. {@link Cursor#time} is
     * the window's start, and {@link Cursor#member} takes the position of one of the windows' categories.
     */
    Cursor cursor();

    /** The same from a snapshot, which lets several lists of windows see one state. */
    Cursor cursor(Snapshot snapshot);
}
