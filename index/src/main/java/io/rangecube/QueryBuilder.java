package io.rangecube;

import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalTime;
import java.util.Collection;
import java.util.Set;

/**
 * Describes a query; conditions combine with AND. A wrong name or bound is an {@link IllegalArgumentException}. A bound inside a
 * step of a range is wrong, and so is one inside a bucket unless the cube keeps events: the message names the nearest two. Not
 * thread-safe; allocates. Only this library implements it.
 */
public interface QueryBuilder {
    /** Keeps the listed members of a category, or numbers of a range. An unknown member matches nothing until it appears. */
    QueryBuilder where(String dimension, String... values);

    /** Drops the listed members of a category, or numbers of a range. */
    QueryBuilder whereNot(String dimension, String... values);

    /** Keeps the steps of a range whose lower edge compares so with the number. */
    QueryBuilder where(String range, Comparison comparison, BigDecimal number);

    /** Keeps time from an instant on. */
    QueryBuilder from(Instant inclusive);

    /** Keeps time before an instant. */
    QueryBuilder to(Instant exclusive);

    /**
     * Keeps these hours of every day on the cube's wall clock, the end excluded. Hours whose end is
     * not after their start run across midnight.
     */
    QueryBuilder hours(LocalTime from, LocalTime to);

    /** Keeps these days of the week, from midnight to midnight on the cube's wall clock. */
    QueryBuilder days(Set<DayOfWeek> days);

    /** Makes groups of time count from this time of day, and not from midnight. A day, and so a week or a month, starts then. */
    QueryBuilder origin(LocalTime start);

    /** Groups by each member, step or bucket of a dimension. Rows come in order of the first grouping, then the next. */
    QueryBuilder by(String dimension);

    /** Groups a range by a multiple of its step. Groups start at multiples of it, where those are edges of steps. */
    QueryBuilder by(String range, BigDecimal step);

    /** Groups time by a step, which in a cube of aggregates only is a multiple of the bucket. */
    QueryBuilder by(TimeStep step);

    /** Gives empty groups too. Time then runs over the query's bounds, or where it has none over the cube's. */
    QueryBuilder fill();

    /**
     * With {@link #fill}, gives a group of time that has no {@code last} value the latest earlier one, even from before the query's
     * start. The first, the minimum and the maximum of the same expression take it too.
     */
    QueryBuilder carry();

    /** Gives only the groups with the largest first measure, largest first; ties keep their order, and no value is last. */
    QueryBuilder top(int count);

    /** As {@link #top}, but the smallest, smallest first. No value is still last. */
    QueryBuilder bottom(int count);

    /** Makes each time group cover the span that ends where the group does, even if that reaches before the query's start. */
    QueryBuilder rolling(TimeStep span);

    /** Makes {@link Row#location} available for the {@code min} and {@code max} measures, at the cost of a search each. */
    QueryBuilder locate();

    /** Reads only the index's blocks, giving {@link Row#lowerBound} and {@link Row#upperBound} in place of values. */
    QueryBuilder bounds();

    /**
     * Applies splits and new names as the query runs, and changes nothing that is stored. Conditions and groups then go by the latest names.
     * With any split, prices and sizes have the decimals of an average and are rounded as one is, and {@link #prepare} refuses a
     * measure that is not a sum, an average or an extreme of them. Such a query allocates.
     */
    QueryBuilder actions(Collection<Action> actions);

    /** Makes {@link Query#events()} list in the reverse order. */
    QueryBuilder newestFirst();

    /** Resolves the names. The builder may be changed and used again. */
    Query prepare();
}
