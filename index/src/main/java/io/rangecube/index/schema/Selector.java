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
    /** The time of the event that set a first or a last. */
    public long time(long[] cell) {
        return sign * cell[lane];
    }

    /** Gives a cell the candidate that a last of the same formula has in another. */
    public void setFrom(Selector last, long[] other, long[] cell) {
        cell[lane] = sign * (timed ? other[last.lane] : last.value(other));
        if (timed) {
            cell[lane + 1] = sign * other[last.lane + 1];
            cell[lane + 2] = last.value(other);
        }
    }

    /** The selected value of a cell that has one. */
    public long value(long[] cell) {
        return timed ? cell[lane + 2] : sign * cell[lane];
    }
}
