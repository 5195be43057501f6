package io.rangecube.index.dense;

import io.rangecube.index.array.Grid;
import io.rangecube.index.array.Runs;

/** Adds up every cell of the box. */
final class Scan extends RangeSum {
    final long[] cells;
    final Grid grid;

    /** The cells read so far. */
    long reads;

    private final Runs runs;

    /** Keeps the cells without copying them. */
    public Scan(long[] cells, long... extents) {
        this.cells = cells;
        grid = new Grid(extents.length);
        grid.reshape(extents);
        runs = new Runs(extents.length);
    }

    @Override
    public long sum(long[] lo, long[] hi) {
        long sum = 0;
        runs.start(grid, lo, hi);
        do {
            for (int i = (int) runs.index(), end = i + (int) runs.length(); i < end; i++) {
                sum += cells[i];
            }
            reads += runs.length();
        } while (runs.next());
        return sum;
    }
}
