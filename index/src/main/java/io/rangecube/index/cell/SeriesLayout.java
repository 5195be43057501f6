package io.rangecube.index.cell;

/**
 * One way to store a series: the cells of a cuboid that share all passive coordinates. A series is reached through
 * its <em>entry</em>, a few longs in the cuboid's directory that are all zero for an empty series. Immutable.
 */
public interface SeriesLayout {
    /** The length of an entry. */
    int entryLongs();

    SeriesReader newReader();

    SeriesWriter newWriter();

    /** The {@link Accumulator#reads} to expect from one series for the box {@code [lo, hi)}. Allocates nothing. */
    double predictReads(long[] lo, long[] hi, Accumulator wanted);
}
