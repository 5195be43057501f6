package io.rangecube.index.update;

/** Tells a cube of cells what extremes a cell has once some events are gone from it. An extreme has no inverse, so it must be found anew. */
public interface RemainingExtremes {
    /** For a cube of events, which finds them itself. */
    RemainingExtremes UNUSED = (_, _, _, _) -> false;
    /**
     * Sets the selector lanes of the cell that agrees with a point in the dimensions of a mask, or returns false to have
     * them read from a finer cuboid. The first cuboid has no finer one.
     *
     * @param finerSeries at most how many series that would read
     */
    boolean find(long[] point, int mask, double finerSeries, long[] cell);

    /** Learns the lanes, whichever way they were found. */
    default void found(long[] cell) {}
}
