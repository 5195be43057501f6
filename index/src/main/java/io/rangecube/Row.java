package io.rangecube;

import java.math.BigDecimal;
import java.util.NoSuchElementException;
import java.util.Optional;

/**
 * The measures of one result, by their position in the query. Over no events, counts, sums and xors are 0 and the rest
 * have no value; so has an average of zero weight.
 *
 * <p>A flyweight for one thread, valid until its query runs again or its cursor moves. Methods that return objects
 * allocate, and the others do not. Only this library implements it.
 */
public interface Row {
    /** Whether the measure has a value. */
    boolean has(int measure);

    /** The digits after the point in {@link #asLong}. Averages, statistics and quotients are rounded, half to even, to at least 8. */
    int decimals(int measure);

    /**
     * The value, unscaled. Allocates only for a product, or for a rounded measure whose numbers are too large for a long.
     *
     * @throws NoSuchElementException if there is no value
     * @throws ArithmeticException if it does not fit in a long
     */
    long asLong(int measure);

    /**
     * The value, to within a few units in the last place; never NaN.
     *
     * @throws NoSuchElementException if there is no value
     */
    double asDouble(int measure);

    /**
     * The value.
     *
     * @throws NoSuchElementException if there is none
     */
    BigDecimal asDecimal(int measure);

    /**
     * The time of the event that set a {@code first} or a {@code last}, in nanoseconds since the epoch.
     *
     * @throws NoSuchElementException if there is no value
     */
    long eventTime(int measure);

    /** The first cell that holds a minimum or maximum, after {@link QueryBuilder#locate()}; empty for other measures. */
    Optional<Location> location(int measure);

    /** After {@link QueryBuilder#bounds()}, a number that the value is not below, if the blocks show one. */
    Optional<BigDecimal> lowerBound(int measure);

    /** After {@link QueryBuilder#bounds()}, a number that the value is not above, if the blocks show one. */
    Optional<BigDecimal> upperBound(int measure);
}
