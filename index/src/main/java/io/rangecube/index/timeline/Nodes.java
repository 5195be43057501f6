package io.rangecube.index.timeline;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import java.util.Arrays;

/**
 * New nodes of one level on their way into a branch. Each is a row: its first coordinate, its last, its link, and then
 * its own lanes, and for each selector the {@linkplain Branch#place place} of its extreme. A reused flyweight; not thread-safe.
 */
final class Nodes {
    private static final int FIRST = 0;
    private static final int LAST = 1;
    private static final int LINK = 2;
    private static final int LANES = 3;

    private final int places;
    private final int rowLongs;
    private long[] longs = {};
    int size;

    Nodes(Lanes lanes) {
        places = LANES + lanes.count();
        rowLongs = places + lanes.selectors();
    }

    void add(long first, long last, long link, long[] lanes) {
        int at = size++ * rowLongs;
        if (at + rowLongs > longs.length) {
            longs = Arrays.copyOf(longs, CellBatch.capacityFor(size) * rowLongs);
        }
        longs[at + FIRST] = first;
        longs[at + LAST] = last;
        longs[at + LINK] = link;
        System.arraycopy(lanes, 0, longs, at + LANES, lanes.length);
    }

    long first(int node) {
        return longs[node * rowLongs + FIRST];
    }

    long last(int node) {
        return longs[node * rowLongs + LAST];
    }

    long link(int node) {
        return longs[node * rowLongs + LINK];
    }

    long lane(int node, int lane) {
        return longs[node * rowLongs + LANES + lane];
    }

    long place(int node, int selector) {
        return longs[node * rowLongs + places + selector];
    }

    /** Sets a place of the node that was added last. */
    void setPlace(int selector, long coordinate) {
        longs[(size - 1) * rowLongs + places + selector] = coordinate;
    }
}
