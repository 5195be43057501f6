package io.rangecube.index.dense;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.storage.heap.Blocks;
import java.util.function.Consumer;

/** Puts a question about a dense series to its array, in the array's coordinates. */
final class DenseReader implements SeriesReader {
    private final DenseLayout layout;
    private final int[] dimensions;
    private final DenseArray array;
    private final TimeRanks ranks;
    private final long[] extents;
    private final long[] from;
    private final long[] to;

    DenseReader(DenseLayout layout) {
        this.layout = layout;
        dimensions = layout.dimensions;
        array = layout.newArray();
        ranks = layout.newRanks();
        extents = layout.newExtents();
        from = new long[extents.length];
        to = new long[extents.length];
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator into) {
        if (select(blocks, entry, lo, hi)) {
            array.aggregate(from, to, into);
        }
    }

    @Override
    public void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator inner, Accumulator outer) {
        if (select(blocks, entry, lo, hi)) {
            array.bound(from, to, inner, outer);
        }
    }

    @Override
    public void scan(Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor visitor) {
        if (select(blocks, entry, lo, hi)) {
            array.scan(from, to, (at, cell) -> {
                for (int axis = 0; axis < at.length; axis++) {
                    point[dimensions[axis]] = axis == 0 && layout.timed ? ranks.time(at[0]) : at[axis];
                }
                visitor.visit(point, cell);
            });
        }
    }

    @Override
    public void verify(Blocks blocks, long[] entry, Consumer<String> problems) {
        open(blocks, entry);
        if (entry[layout.state] != DenseLayout.BUILT) {
            problems.accept("a dense series is in state " + entry[layout.state] + ", and not built");
        } else if (layout.timed && !ranks.isAscending()) {
            problems.accept("the time planes of a dense series are out of order");
        } else {
            array.verify(problems);
        }
    }

    private void open(Blocks blocks, long[] entry) {
        if (layout.timed) {
            ranks.open(blocks, entry);
            extents[0] = ranks.count();
        }
        array.open(blocks, extents, entry);
    }

    /** Says whether the box holds any plane. */
    private boolean select(Blocks blocks, long[] entry, long[] lo, long[] hi) {
        open(blocks, entry);
        for (int axis = 0; axis < dimensions.length; axis++) {
            from[axis] = lo[dimensions[axis]];
            to[axis] = hi[dimensions[axis]];
        }
        if (layout.timed) {
            from[0] = ranks.rank(from[0]);
            to[0] = ranks.rank(to[0]);
        }
        return from[0] < to[0];
    }
}
