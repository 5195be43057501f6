package io.rangecube.index.update;

/** Tells what extremes a cell has once some events are gone from it. An extreme has no inverse, so it must be found anew. */
public interface RemainingExtremes {
    /**
     * Sets the selector lanes of the cell that agrees with a point in the dimensions of a mask, or returns false to have
     * them read from a finer cuboid. The first cuboid has no finer one.
     *
     * @param finerSeries at most how many series that would read
     */
    boolean find(long[] point, int mask, double finerSeries, long[] cell);

    /** Learns the lanes, whichever way they were found. */
    void found(long[] cell);
}
