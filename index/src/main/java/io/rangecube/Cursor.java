package io.rangecube;

import java.math.BigDecimal;

/**
 * The rows of a query, one at a time and all from one state, which it holds like a {@link Snapshot} until it ends, is
 * closed or its query runs again. A flyweight for one thread; only {@link #number} allocates. Only this library
 * implements it.
 */
public interface Cursor extends Row, AutoCloseable {
    /** Moves to the next row, and says whether there is one. */
    boolean next();

    /** The start of the row's time group, in nanoseconds since the epoch. */
    long time();

    /** The row's member of a category, by the position of that grouping in the query. */
    String member(int grouping);

    /** The lower edge of the row's group of a range, by the position of that grouping in the query. */
    BigDecimal number(int grouping);

    /** Stops early. The query can still be run again. */
    @Override
    void close();
}
