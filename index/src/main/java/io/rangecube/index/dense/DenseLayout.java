package io.rangecube.index.dense;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesLayout;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.SeriesWriter;
import java.util.List;

/**
 * A series as one {@link DenseArray}, with time, if it is an axis, ranked by {@link TimeRanks}.
 *
 * <pre>
 *   entry   long 0..r-1   the DenseArray's roots
 *           long r        1 once the series exists; 2 while a bulk build has staged it, which is never published
 *           long r+1..    with time, the TimeRanks
 * </pre>
 */
public final class DenseLayout implements SeriesLayout {
    static final long BUILT = 1;
    static final long STAGED = 2;

    private static final double PAGE_BYTES = 4096;

    /** Block headers, page tables and the allocator's rounding. */
    private static final double OVERHEAD = 1.03;

    final Lanes lanes;
    final int dimensionCount;
    final boolean timed;

    /** By axis. */
    final int[] dimensions;

    /** Where an entry holds the series' state. */
    final int state;

    private final long[] extents;
    private final long[] blockSizes;

    public DenseLayout(Lanes lanes, int dimensionCount, List<Axis> axes) {
        this.lanes = lanes;
        this.dimensionCount = dimensionCount;
        timed = axes.getFirst().isOpen();
        dimensions = axes.stream().mapToInt(Axis::dimension).toArray();
        extents = axes.stream().mapToLong(axis -> axis.isOpen() ? TimeRanks.MAX_SLICES : axis.extent()).toArray();
        blockSizes = axes.stream().mapToLong(Axis::blockSize).toArray();
        state = DenseArray.rootLongs(lanes);
    }

    /** About what one series takes once every page is in use, with so many non-empty buckets if it has time. */
    public static long estimateBytes(Lanes lanes, List<Axis> axes, long timeSlices) {
        double cells = 1;
        double blocks = 1;
        double nodes = 1;
        double fanOut = 1;
        for (Axis axis : axes) {
            long extent = axis.isOpen() ? timeSlices : axis.extent();
            long children = TreeShape.fanOut(axis.blockSize(), axes.size());
            cells *= (double) extent;
            blocks *= (double) Math.ceilDiv(extent, axis.blockSize());
            nodes *= (double) Math.ceilDiv(extent, children);
            fanOut *= (double) Math.clamp(extent, 1, children);
        }
        boolean blocked = axes.stream().anyMatch(axis -> axis.blockSize() > 1);
        double longs = lanes.sums() * (blocked ? cells + blocks : cells);
        int arrays = blocked ? 3 : 2;
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            longs += lanes.width(selector) * cells + (lanes.width(selector) + 1) * nodes * fanOut / Math.max(1, fanOut - 1);
            arrays += 1 + (int) (Math.log(Math.max(1, cells)) / Math.log(Math.max(2, fanOut)));
        }
        boolean timed = axes.getFirst().isOpen();
        return (long) ((longs + (double) (timed ? timeSlices : 0)) * Long.BYTES * OVERHEAD + (timed ? arrays * PAGE_BYTES : 0));
    }

    @Override
    public int entryLongs() {
        return state + 1 + (timed ? TimeRanks.LONGS : 0);
    }

    @Override
    public SeriesReader newReader() {
        return new DenseReader(this);
    }

    @Override
    public SeriesWriter newWriter() {
        return new DenseWriter(this);
    }

    /**
     * For sums, 2^d + S * F(b) (§8), side by side: a side at the array's edge costs nothing. For each extreme, the
     * children of the nodes that a search opens, which are a few on each side of the box (Theorem 3).
     */
    @Override
    public double predictReads(long[] lo, long[] hi, Aggregate wanted) {
        double volume = 1;
        double corners = 1;
        double boundaryShare = 0;
        double children = 1;
        int cutSides = 0;
        for (int axis = 0; axis < dimensions.length; axis++) {
            long from = lo[dimensions[axis]];
            long to = hi[dimensions[axis]];
            double length = (double) (to - from);
            int sides = (from > 0 ? 1 : 0) + (to < extents[axis] ? 1 : 0);
            volume *= length;
            corners *= from > 0 ? 2 : 1;
            boundaryShare += sides * boundaryCells(blockSizes[axis]) / length;
            children *= Math.min(length, 0.75 * (double) TreeShape.fanOut(blockSizes[axis], dimensions.length));
            cutSides += sides;
        }
        double sumReads = boundaryShare == 0 ? corners : Math.min(volume, corners + volume * boundaryShare);
        double extremeReads = 1 + Math.min(volume - 1, children * cutSides * dimensions.length / 2);
        return (wanted.sumLanes.length > 0 ? sumReads : 0) + wanted.selectors.length * extremeReads;
    }

    /** F(b): the mean distance from a side of a box to the nearest edge of a block. */
    public static double boundaryCells(long blockSize) {
        double b = (double) blockSize;
        return blockSize % 2 == 0 ? b / 4 : b / 4 - 1 / (4 * b);
    }

    DenseArray newArray() {
        return new DenseArray(lanes, blockSizes, extents, timed);
    }

    TimeRanks newRanks() {
        return new TimeRanks(state + 1);
    }

    /** The extents by axis, of which that of time is the caller's to keep. */
    long[] newExtents() {
        return extents.clone();
    }
}
