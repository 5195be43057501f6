package io.rangecube.index.cell;

import java.util.Arrays;

/**
 * Ranges of time that follow one another, each with its own accumulator, as the bars of a chart do. Step {@code i} covers
 * the coordinates {@code [edges[i], edges[i + 1])}. All the accumulators want the same lanes. A reused flyweight.
 */
public final class Steps {
    public final long[] edges;
    public final Accumulator[] values;
    /** The steps that are only gaps between others, and whose aggregates are left empty. */
    public final boolean[] gaps;

    public int count;

    private final long[] empty;

    /** Makes room for so many steps, which want the lanes that an accumulator wants. */
    public Steps(int capacity, Accumulator wanted) {
        edges = new long[capacity + 1];
        gaps = new boolean[capacity];
        empty = Accumulator.ofAll(wanted.lanes).values;
        values = new Accumulator[capacity];
        Arrays.setAll(values, _ -> new Accumulator(wanted.lanes, wanted.sumLanes, wanted.selectors));
    }

    /** Drops all the steps, so that the next starts at a coordinate. */
    public void startAt(long coordinate) {
        count = 0;
        edges[0] = coordinate;
    }

    public void add(long end, boolean gap) {
        gaps[count] = gap;
        edges[++count] = end;
    }

    /** Empties the steps' accumulators. */
    public void clear() {
        for (int step = 0; step < count; step++) {
            System.arraycopy(empty, 0, values[step].values, 0, empty.length);
            values[step].reads = 0;
        }
    }

    public long reads() {
        long reads = 0;
        for (int step = 0; step < count; step++) {
            reads += values[step].reads;
        }
        return reads;
    }

    public long from() {
        return edges[0];
    }

    public long to() {
        return edges[count];
    }

    /** The step that holds a coordinate, or else the nearest. */
    public int stepOf(long coordinate) {
        int found = Arrays.binarySearch(edges, 1, count, coordinate);
        return found >= 0 ? found : -found - 2;
    }

    /** The step that holds a coordinate, which is a given one or a little later. */
    public int stepFrom(int least, long coordinate) {
        int step = least;
        while (edges[step + 1] <= coordinate) {
            step++;
        }
        return step;
    }
}
