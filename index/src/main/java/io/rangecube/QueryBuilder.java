package io.rangecube;

import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.util.Collection;
import java.util.Map;
import java.util.Set;

/**
 * Describes a query; conditions combine with AND. A wrong name or bound is an {@link IllegalArgumentException}. A bound inside a
 * step of a range is wrong, and so is one inside a bucket unless the cube keeps events: the message names the nearest two. Not
 * thread-safe; allocates. Only this library implements it.
 *
 * <p>A query with hours, days or sessions costs one plain query for each stretch of time that it selects. One that
 * groups events by hundreds of values of a dimension other than the first category may copy them off the heap while it
 * runs. Where a query scans, each row scans what it covers, so cumulative rows read their events many times. So do the
 * groups of an input, unless that is the last grouping and the measures are the cube's own.
 */
public interface QueryBuilder {
    /** Keeps the listed members of a category, groups of a {@link #group grouping}, or numbers of a range or an input. An unknown member matches nothing until it appears. */
    QueryBuilder where(String dimension, String... values);

    /** Drops the same. */
    QueryBuilder whereNot(String dimension, String... values);

    /**
     * Keeps the steps of a range whose lower edge compares so with the number. A name that no dimension has may be that of an input, in a cube that
     * keeps events. The query then scans, and leaves out the events that lack the input.
     */
    QueryBuilder where(String range, Comparison comparison, BigDecimal number);

    /** Keeps time from an instant on. */
    QueryBuilder from(Instant inclusive);

    /** Keeps time before an instant. */
    QueryBuilder to(Instant exclusive);

    /** Keeps a length of time that ends at each run, by the clock. In a cube of aggregates only, it ends with the present bucket. */
    QueryBuilder last(Duration length);

    /**
     * Ends the window with the event that brings a sum or a count to an amount or above. In a query that groups by the first category, each member
     * has an end of its own. The measure is named as in {@link Cube#query}.
     */
    QueryBuilder until(String measure, BigDecimal amount);

    /** Keeps the time that is in any of several ranges of hours. */
    QueryBuilder hours(Collection<Hours> ranges);

    /** Keeps the time within some sessions, which may not overlap. Steps of time then count from the start of each, and end with it. */
    QueryBuilder sessions(Collection<Session> sessions);

    /**
     * Puts the members of the first category in groups, such as sectors, so that later calls can give the name to {@code where} and {@code by}. Members
     * that the map lacks form the group whose name is empty.
     */
    QueryBuilder group(String name, Map<String, String> groupsByMember);

    /**
     * Keeps these hours of every day on the cube's wall clock, the end excluded. Hours whose end is
     * not after their start run across midnight.
     */
    QueryBuilder hours(LocalTime from, LocalTime to);

    /** Keeps these days of the week, from midnight to midnight on the cube's wall clock. */
    QueryBuilder days(Set<DayOfWeek> days);

    /** Makes groups of time count from this time of day, and not from midnight. A day, and so a week or a month, starts then. */
    QueryBuilder origin(LocalTime start);

    /** Groups by each member, step or bucket of a dimension, each value of an input, or each group of a {@link #group grouping}. Rows come in order of the first grouping, then the next. */
    QueryBuilder by(String dimension);

    /** Groups a range by a multiple of its step, or an input by any. Groups start at multiples of it, where those are edges of steps. */
    QueryBuilder by(String range, BigDecimal step);

    /** Groups time by a step, which in a cube of aggregates only is a multiple of the bucket. */
    QueryBuilder by(TimeStep step);

    /** Groups the same time of day of all days together, by a step under a day. */
    QueryBuilder byTimeOfDay(TimeStep step);

    /** Groups by the names of the {@link #sessions}, in the order in which they first start. */
    QueryBuilder bySession();

    /**
     * Makes bars of an amount of a sum or a count, for one member of the first category at a time. A bar ends with the event that brings it to the amount
     * or above, and the next starts from zero. Its time is that of its first event. The measure is named as in {@link Cube#query}.
     *
     * <p>This and {@link #until} search the prefix sums. They scan instead if the sum is not the cube's own, if it has had a
     * negative value, or if the query has a condition on an input.
     */
    QueryBuilder byAmount(String measure, BigDecimal amount);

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

    /** Makes each time group cover all from the start of the query. */
    QueryBuilder cumulative();

    /** Makes each time group cover all from the start of its period, such as its day, even if that is before the query's start. */
    QueryBuilder cumulative(TimeStep period);

    /** The same from the start of its session. */
    QueryBuilder cumulativeInSession();

    /** Makes {@link Row#location} available for the {@code min} and {@code max} measures, at the cost of a search each. */
    QueryBuilder locate();

    /** Reads only the index's blocks, giving {@link Row#lowerBound} and {@link Row#upperBound} in place of values. */
    QueryBuilder bounds();

    /**
     * Applies splits and new names as the query runs, and changes nothing that is stored. Conditions and groups then go by the latest names.
     * With any split, prices and sizes have the decimals of an average and are rounded as one is, and {@link #prepare} refuses a
     * measure that is not a sum, an average or an extreme of them. It refuses quantiles, time-weighted averages, amounts and groups of inputs with any action. Such a query allocates.
     *
     * <p>Prices are the inputs of {@code open}, {@code high}, {@code low} and {@code close}, and the size is that of {@code
     * volume}. A listing gives other inputs as they are stored. A split also rules out conditions on ranges or inputs and
     * groups of ranges, and any action rules out {@link #locate} and {@link #bounds}. In a cube of aggregates only, an
     * action's time must be the edge of a bucket. The query reads one more range for each piece of time that the actions
     * change, and ranks by visiting every member.
     */
    QueryBuilder actions(Collection<Action> actions);

    /** Makes {@link Query#events()} list in the reverse order. */
    QueryBuilder newestFirst();

    /** Resolves the names. The builder may be changed and used again. */
    Query prepare();
}
