package io.rangecube.index.schema;

/**
 * An extreme that cells keep; see {@link io.rangecube.index.cell.Lanes}.
 *
 * @param formula a row's value
 * @param timed whether it goes by event time (first, last) rather than by value (min, max)
 * @param sign 1 to keep the largest, or -1 to keep the smallest by negating the keys
 * @param index its number among the selectors
 * @param lane its first lane
 * @param measure the name of a measure that uses it, for messages
 */
public record Selector(Formula formula, boolean timed, int sign, int index, int lane, String measure) {
    /** The selected value of a cell that has one. */
    public long value(long[] cell) {
        return timed ? cell[lane + 2] : sign * cell[lane];
    }
}
