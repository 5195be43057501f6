package io.rangecube.index.format1;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesLayout;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Arrays;

/**
 * The timeline of format 1: prefix sums and a max tree over the non-empty buckets, cut by the clock.
 *
 * <p>A {@link ClockNode} covers 60 slots: buckets in a leaf, and nodes of the level below in a branch. A bitmap says which
 * slots are used, and prefix sums start again in each node.
 *
 * <pre>
 *   entry   long 0..2  the root's link: its reference, bitmap and, for a leaf, the widths of its sums
 *           long 3     the root's first coordinate, times 16, plus its level (0 for a leaf)
 * </pre>
 *
 * @param lanes the shape of a cell
 * @param timed whether the series has time, as dimension 0; without it a series is the one cell at coordinate 0
 */
public record ClockTimeline(Lanes lanes, boolean timed) implements SeriesLayout {
    @Override
    public int entryLongs() {
        return ClockNode.LINK_LONGS + 1;
    }

    @Override
    public SeriesReader newReader() {
        return new ClockTimelineReader(this);
    }

    @Override
    public SeriesWriter newWriter() {
        ClockTimelineReader reader = new ClockTimelineReader(this);
        return new SeriesWriter() {
            @Override
            public void apply(BlockWriter store, long[] entry, CellBatch cells, int from, int to) {
                throw new IllegalStateException("a cube of format 1 must be upgraded before it is changed");
            }

            @Override
            public void free(BlockWriter store, long[] entry) {
                reader.free(store, entry);
                Arrays.fill(entry, 0);
            }
        };
    }

    @Override
    public double predictReads(long[] lo, long[] hi, Accumulator wanted) {
        double length = timed ? (double) (hi[0] - lo[0]) : 1;
        double levels = 1 + Math.floor(Math.log(length) / Math.log(ClockNode.FAN_OUT));
        return levels
                * ((wanted.sumLanes.length == 0 ? 0 : 2)
                        + wanted.selectors.length * Math.min(length, ClockNode.FAN_OUT));
    }
}
