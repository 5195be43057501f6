package io.rangecube.index.dense;

import io.rangecube.index.array.PagedArray;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesLayout;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.SeriesWriter;
import java.util.Arrays;
import java.util.List;

/**
 * A series as one {@link DenseArray}, with time, if it is an axis, ranked by {@link TimeRanks}. With blocks, only
 * the prefix sums and the trees are stored in full, and the pages of the cells are packed.
 *
 * <pre>
 *   entry   long 0..r-1   the DenseArray's roots
 *           long r        1 once the series exists; 2 while a bulk build has staged it, which is never published
 *           long r+1..    with time, the TimeRanks
 * </pre>
 *
 * <p>Where P, or one time plane of it, has 2^18 longs or more, its pages have L = 8,192 longs.
 */
public final class DenseLayout implements SeriesLayout {
    static final long BUILT = 1;
    static final long STAGED = 2;

    /** What the last page and the tables of an array that may grow leave unused. */
    private static final double PAGE_BYTES = 4096;

    private static final int LARGE_PAGE_LONGS = 1 << 13;
    private static final int LARGE_PREFIX_LONGS = 1 << 18;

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
        extents = axes.stream()
                .mapToLong(axis -> axis.isOpen() ? TimeRanks.MAX_PLANES : axis.extent())
                .toArray();
        blockSizes = axes.stream().mapToLong(Axis::blockSize).toArray();
        state = DenseArray.rootLongs(lanes);
    }

    /** About what one series takes, with so many non-empty buckets if it has time, and so many non-empty cells. */
    public static double estimateBytes(Lanes lanes, List<Axis> axes, double timePlanes, double usedCells) {
        double cells = 1;
        double blocks = 1;
        double nodes = 1;
        double fanOut = 1;
        for (Axis axis : axes) {
            double extent = axis.isOpen() ? timePlanes : (double) axis.extent();
            double children = (double) TreeShape.fanOut(axis.blockSize(), axes.size());
            cells *= extent;
            blocks *= Math.ceil(extent / axis.blockSize());
            nodes *= Math.ceil(extent / children);
            fanOut *= Math.min(extent, children);
        }
        boolean blocked = axes.stream().anyMatch(axis -> axis.blockSize() > 1);
        double bytes = PagedArray.estimateBytes(lanes.sums(), false, blocks, blocks)
                + (blocked ? PagedArray.estimateBytes(lanes.sums(), true, cells, usedCells) : 0);
        double arrays = 2;
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            bytes += PagedArray.estimateBytes(lanes.width(selector), blocked, cells, usedCells)
                    + PagedArray.estimateBytes(lanes.width(selector) + 1, false, nodes, usedCells)
                            * fanOut
                            / Math.max(1, fanOut - 1);
            arrays += 1 + Math.log(cells) / Math.log(Math.max(2, fanOut));
        }
        return axes.getFirst().isOpen() ? bytes + timePlanes * Long.BYTES + arrays * PAGE_BYTES : bytes;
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
    public double predictReads(long[] lo, long[] hi, Accumulator wanted) {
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
        return new DenseArray(
                lanes,
                blockSizes,
                extents,
                timed,
                prefixPageLongs(),
                Arrays.stream(blockSizes).anyMatch(size -> size > 1));
    }

    /** An update rewrites much of P, or of a plane of it, so where that is large its pages are too. */
    private int prefixPageLongs() {
        double longs = lanes.sums();
        for (int axis = timed ? 1 : 0; axis < extents.length; axis++) {
            longs *= (double) Math.ceilDiv(extents[axis], blockSizes[axis]);
        }
        return longs >= LARGE_PREFIX_LONGS ? LARGE_PAGE_LONGS : PagedArray.PAGE_LONGS;
    }

    TimeRanks newRanks() {
        return new TimeRanks(state + 1);
    }

    /** The extents by axis, of which that of time is the caller's to keep. */
    long[] newExtents() {
        return extents.clone();
    }
}
