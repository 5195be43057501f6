package io.rangecube.index.cell;

import java.util.Arrays;
import java.util.function.Consumer;

/**
 * Changes to cells, by column. Sum lanes hold values to add (§5). Selector lanes hold candidates, or where {@link
 * #assigns} is set the cell's new selectors, which may be smaller or none (§7). A cell whose rows fall to zero is
 * assigned, and ends up empty in every lane. A reused flyweight; not thread-safe.
 */
public final class CellBatch {
    private static final int CHUNK_CELLS = 1 << 15;

    /** By dimension of the schema, then by cell. Columns of dimensions that a cuboid lacks have no meaning. */
    public final long[][] coordinates;

    /** By lane, then by cell. */
    public final long[][] lanes;

    /** By cell. */
    public boolean[] assigns = {};

    /** False only if no cell assigns. */
    public boolean anyAssigns;

    public int size;

    public CellBatch(int dimensionCount, Lanes layout) {
        coordinates = new long[dimensionCount][0];
        lanes = new long[layout.count()][0];
    }

    public void clear() {
        if (anyAssigns) {
            Arrays.fill(assigns, false);
        }
        anyAssigns = false;
        size = 0;
    }

    /** What a buffer grows to when it must hold so many. */
    public static int capacityFor(int count) {
        return Math.max(16, Integer.highestOneBit(count - 1) << 1);
    }

    /** Makes room for so many cells in all, which may replace the columns. */
    public void reserve(int cells) {
        if (cells > assigns.length) {
            int capacity = capacityFor(cells);
            Arrays.setAll(coordinates, d -> Arrays.copyOf(coordinates[d], capacity));
            Arrays.setAll(lanes, lane -> Arrays.copyOf(lanes[lane], capacity));
            assigns = Arrays.copyOf(assigns, capacity);
        }
    }

    /** Makes this a batch of so many empty cells, whose coordinates are still to be set. */
    public void resetTo(int cells, Lanes layout) {
        clear();
        reserve(cells);
        size = cells;
        for (int lane = 0; lane < lanes.length; lane++) {
            Arrays.fill(lanes[lane], 0, cells, lane < layout.sums() ? 0 : Lanes.NONE);
        }
    }

    /** Copies out one change. */
    public void get(int index, long[] point, long[] cell) {
        for (int d = 0; d < coordinates.length; d++) {
            point[d] = coordinates[d][index];
        }
        for (int lane = 0; lane < lanes.length; lane++) {
            cell[lane] = lanes[lane][index];
        }
    }

    /** Appends one change. */
    public void add(long[] point, long[] cell, boolean assign) {
        reserve(size + 1);
        for (int d = 0; d < coordinates.length; d++) {
            coordinates[d][size] = point[d];
        }
        for (int lane = 0; lane < lanes.length; lane++) {
            lanes[lane][size] = cell[lane];
        }
        assigns[size++] = assign;
        anyAssigns |= assign;
    }

    /** Hands on the cells of a scan through this batch, a bounded number at a time. */
    public void inChunks(Consumer<CellVisitor> scan, boolean assign, Consumer<CellBatch> sink) {
        scan.accept((point, cell) -> {
            add(point, cell, assign);
            if (size == CHUNK_CELLS) {
                sink.accept(this);
                clear();
            }
        });
        if (size > 0) {
            sink.accept(this);
            clear();
        }
    }
}
