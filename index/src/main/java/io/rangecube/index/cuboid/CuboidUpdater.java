package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;

/** Rolls changes to finer cells up to one cuboid's cells, and applies them. Not thread-safe. */
public final class CuboidUpdater {
    private final CuboidShape shape;
    private final Lanes lanes;
    private final CuboidWriter writer;
    private final CellGrouper grouper;
    private final CellBatch cells;

    public CuboidUpdater(CuboidShape shape, BlockWriter store, CellGrouper grouper) {
        this.shape = shape;
        this.grouper = grouper;
        lanes = shape.schema.lanes();
        writer = new CuboidWriter(shape, store);
        cells = newBatch();
    }

    private CellBatch newBatch() {
        return new CellBatch(shape.schema.dimensionCount(), lanes);
    }

    public CuboidShape shape() {
        return shape;
    }

    public CuboidWriter writer() {
        return writer;
    }

    /** The changes last gathered, to distinct cells and in the cuboid's order. */
    public CellBatch cells() {
        return cells;
    }

    /** Finds the cells that some coordinates fall in and leaves them empty, for the caller to fill. */
    public CellGrouper group(long[][] coordinates, int count) {
        grouper.group(coordinates, count, shape, cells);
        return grouper;
    }

    /** Combines finer changes into the cuboid's cells. One that assigns makes its cell assign. */
    public void gather(CellBatch finer) {
        int[] targets = group(finer.coordinates, finer.size).cellOfRow(finer.size);
        for (int i = 0; finer.anyAssigns && i < finer.size; i++) {
            cells.assigns[targets[i]] |= finer.assigns[i];
        }
        cells.anyAssigns = finer.anyAssigns;
        lanes.mergeColumns(cells.lanes, targets, 0, finer.lanes, 0, finer.size);
    }

    /** Builds the cuboid anew from the selected cells of a finer one, and returns its directory. */
    public long build(CuboidReader finer, Selection selection) {
        long[] directory = {Blocks.NONE};
        newBatch().inChunks(visitor -> finer.scan(selection, visitor), false, chunk -> {
            gather(chunk);
            directory[0] = writer.apply(directory[0], cells, true);
        });
        return writer.settle(directory[0]);
    }

    /** Empties the selected cells of a published directory, which the reader is at, and returns the new directory. */
    public long erase(long published, CuboidReader reader, Selection selection) {
        long[] directory = {published};
        long[] change = new long[lanes.count()];
        Arrays.fill(change, Lanes.NONE);
        Consumer<CellVisitor> scan = visitor -> reader.scan(selection, (point, cell) -> {
            for (int lane = 0; lane < lanes.sums(); lane++) {
                change[lane] = lanes.minus(lane, 0, cell[lane]);
            }
            visitor.visit(point, change);
        });
        newBatch().inChunks(scan, true, chunk -> directory[0] = writer.apply(directory[0], chunk, false));
        return directory[0];
    }
}
