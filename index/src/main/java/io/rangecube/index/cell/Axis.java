package io.rangecube.index.cell;

/**
 * A dimension along which a series keeps prefix sums and trees: an active one, in the words of §9.1.
 *
 * @param dimension its index in the schema, and so in points, boxes and batches
 * @param extent coordinates lie in {@code [0, extent)}; {@link #OPEN} for time, which if present is the first axis
 * @param blockSize the paper's b along this axis
 */
public record Axis(int dimension, long extent, int blockSize) {
    /** The extent of time: coordinates are large, mostly unused, and may arrive in any order. */
    public static final long OPEN = 1L << 61;

    public boolean isOpen() {
        return extent == OPEN;
    }
}
