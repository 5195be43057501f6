package io.rangecube;

import java.math.BigDecimal;
import java.time.LocalTime;

/**
 * The rows of a query, one at a time and all from one state, which it holds like a {@link Snapshot} until it ends, is
 * closed or its query runs again. A flyweight for one thread; only {@link #number} and {@link #timeOfDay} allocate. Only this library
 * implements it.
 */
public interface Cursor extends Row, AutoCloseable {
    /** Moves to the next row, and says whether there is one. */
    boolean next();

    /** The start of the row's time group, in nanoseconds since the epoch. Of a step and a bar of an amount, it is that of the bar. */
    long time();

    /** The same for one grouping, by its position in the query: the start of a step or a session, or the time of a bar's first event. */
    long time(int grouping);

    /** The start of the row's group of times of day, by the position of that grouping in the query. */
    LocalTime timeOfDay(int grouping);

    /** The row's member of a category, or the name of its group or session, by the position of that grouping in the query. */
    String member(int grouping);

    /** The lower edge of the row's group of a range or an input, by the position of that grouping in the query. */
    BigDecimal number(int grouping);

    /** Stops early. The query can still be run again. */
    @Override
    void close();
}
