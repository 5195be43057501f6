package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import java.util.Arrays;
import org.agrona.collections.LongArrayList;

/** Sets of coordinates, as the edges of ascending half-open intervals that do not touch. */
final class Intervals {
    private Intervals() {}

    static long[] between(long from, long to) {
        return from < to ? new long[] {from, to} : new long[0];
    }

    /** The given coordinates, but for negative ones. */
    static long[] of(long[] coordinates) {
        LongArrayList edges = new LongArrayList();
        for (long coordinate : Arrays.stream(coordinates)
                .filter(c -> c >= 0)
                .sorted()
                .distinct()
                .toArray()) {
            if (!edges.isEmpty() && edges.getLong(edges.size() - 1) == coordinate) {
                edges.setLong(edges.size() - 1, coordinate + 1);
            } else {
                edges.addLong(coordinate);
                edges.addLong(coordinate + 1);
            }
        }
        return edges.toLongArray();
    }

    /** The coordinates of {@code a} that are in {@code b}, or those that are not. */
    static long[] filter(long[] a, long[] b, boolean inB) {
        LongArrayList edges = new LongArrayList();
        for (int i = 0, j = 0; i < a.length; ) {
            long edge = j < b.length ? Math.min(a[i], b[j]) : a[i];
            i += a[i] == edge ? 1 : 0;
            j += j < b.length && b[j] == edge ? 1 : 0;
            boolean inside = i % 2 == 1 && (j % 2 == 1) == inB;
            if (inside != (edges.size() % 2 == 1)) {
                edges.addLong(edge);
            }
        }
        return edges.toLongArray();
    }

    static long[] union(long[] a, long[] b) {
        long[] all = between(Long.MIN_VALUE, Long.MAX_VALUE);
        return filter(all, filter(filter(all, a, false), b, false), false);
    }

    static void select(long[] edges, Selection selection, int dimension) {
        boolean none = edges.length == 0;
        selection.window(dimension, none ? 0 : edges[0], none ? 0 : edges[edges.length - 1]);
        selection.intervals[dimension] = edges.length > 2 ? edges : null;
    }
}
