package io.rangecube.index.timeline;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import java.util.Arrays;

/**
 * New nodes of one level on their way into a branch. Each is a row: its first coordinate, its last, its link, and then
 * its own lanes. A reused flyweight; not thread-safe.
 */
final class Nodes {
    final int rowLongs;
    long[] longs = {};
    int size;

    Nodes(Lanes lanes) {
        rowLongs = Branch.SUMS + lanes.count();
    }

    void add(long first, long last, long link, long[] lanes) {
        int at = size++ * rowLongs;
        if (at + rowLongs > longs.length) {
            longs = Arrays.copyOf(longs, CellBatch.capacityFor(size) * rowLongs);
        }
        longs[at + Branch.FIRST] = first;
        longs[at + Branch.LAST] = last;
        longs[at + Branch.LINK] = link;
        System.arraycopy(lanes, 0, longs, at + Branch.SUMS, lanes.length);
    }

    long get(int node, int field) {
        return longs[node * rowLongs + field];
    }
}
