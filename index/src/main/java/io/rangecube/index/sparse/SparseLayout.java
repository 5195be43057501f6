package io.rangecube.index.sparse;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesLayout;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.SeriesWriter;
import java.util.List;

/**
 * A series as dense regions and outlying cells in one R*-tree (§10.2). Beyond the paper, each entry of the tree also
 * holds the sums of all that is below it, so a query opens only the nodes that its sides cut.
 *
 * <p>Regions are found when a series is built in bulk. A later cell joins the region that it falls in, or else the tree.
 *
 * <pre>
 *   entry   long 0   the root {@link Node}, on level 1 or higher; 0 if there is none
 *           long 1   the changes that a bulk load may still apply one by one before it rebuilds the series instead
 *           long 2   during a bulk build, the root of the staged cells; never published
 *           long 3   their number
 *           long 4.. the {@link OutlierRanks}
 * </pre>
 */
public final class SparseLayout implements SeriesLayout {
    static final int ROOT = 0;
    static final int ALLOWANCE = 1;
    static final int STAGED_ROOT = 2;
    static final int STAGED_COUNT = 3;
    static final int RANKS = 4;

    /** Nodes, headers and the room that splits leave, as a share of the cells' own longs. */
    private static final double OVERHEAD = 1.2;

    /** About how many nodes a search for an extreme opens before it has pruned the rest. */
    private static final double EXTREME_NODES = 6;

    /** What to assume of a series when nothing says how many cells it has. */
    private static final double TYPICAL_CELLS = 100_000;

    final Lanes lanes;
    final int dimensionCount;
    final int axes;

    /** By axis. */
    final int[] dimensions;

    final long[] extents;
    final long[] blockSizes;

    /** The columns of an entry in the tree: the lowest coordinates are first, and the lanes follow them. */
    final int highest;

    final int link;
    final int columnCount;

    public SparseLayout(Lanes lanes, int dimensionCount, List<Axis> axes) {
        this.lanes = lanes;
        this.dimensionCount = dimensionCount;
        this.axes = axes.size();
        dimensions = axes.stream().mapToInt(Axis::dimension).toArray();
        extents = axes.stream().mapToLong(Axis::extent).toArray();
        blockSizes = axes.stream().mapToLong(Axis::blockSize).toArray();
        highest = this.axes + lanes.count();
        link = highest + this.axes;
        columnCount = link + 1;
    }

    /** About what a series takes if all of its cells are outliers. */
    public static double estimateBytes(Lanes lanes, int axes, double cells) {
        return (cells + 2) * (axes + lanes.count()) * Long.BYTES * OVERHEAD;
    }

    /** The reads for a box that cuts so many axes of a series of evenly spread cells, and has this share of each. */
    public static double predictReads(double cells, int axes, int cutAxes, double share, Accumulator wanted) {
        double reads = Math.min(cells, Node.CAPACITY);
        for (double nodes = cells / Node.CAPACITY; nodes > 1 && cutAxes > 0; nodes /= Node.CAPACITY) {
            double across = Math.pow(nodes, 1.0 / axes);
            double touched = Math.pow(Math.min(across, share * across + 1), cutAxes);
            double inside = Math.pow(Math.max(0, share * across - 1), cutAxes);
            reads += Node.CAPACITY * (touched - inside) * Math.pow(across, axes - cutAxes);
        }
        double extreme = Math.min(reads, EXTREME_NODES * Node.CAPACITY);
        return (wanted.sumLanes.length > 0 ? reads : 0) + wanted.selectors.length * extreme;
    }

    /** One of the columns that an entry starts with, its coordinates and then its lanes, as a batch has it. */
    long[] column(CellBatch cells, int column) {
        return column < axes ? cells.coordinates[dimensions[column]] : cells.lanes[column - axes];
    }

    @Override
    public int entryLongs() {
        return RANKS + OutlierRanks.LONGS;
    }

    @Override
    public SeriesReader newReader() {
        return new SparseReader(this);
    }

    @Override
    public SeriesWriter newWriter() {
        return new SparseWriter(this);
    }

    /** A rough figure, since the cost depends on where the cells are. */
    @Override
    public double predictReads(long[] lo, long[] hi, Accumulator wanted) {
        double volume = 1;
        double shares = 0;
        int cutAxes = 0;
        for (int axis = 0; axis < axes; axis++) {
            long length = hi[dimensions[axis]] - lo[dimensions[axis]];
            volume *= (double) length;
            if (length < extents[axis]) {
                shares += (double) length / (double) extents[axis];
                cutAxes++;
            }
        }
        double reads = predictReads(TYPICAL_CELLS, axes, cutAxes, shares / Math.max(1, cutAxes), wanted);
        return Math.min(volume + EXTREME_NODES * Node.CAPACITY, reads);
    }
}
