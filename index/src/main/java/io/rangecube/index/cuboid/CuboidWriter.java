package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Changes one cuboid. It rolls events and finer cells up to cells of its own, and hands those to its series. Not thread-safe. */
public sealed class CuboidWriter permits TimelineCuboidWriter {
    final CuboidShape shape;
    final CellRouter cellRouter;
    private final Lanes lanes;
    private final RowSorter sorter;
    private final Coalescer coalescer;
    private final CellBatch cells;

    /** Buffers that the writers of one schema share, since only one of them works at a time. */
    public static final class Scratch {
        final RowSorter sorter = new RowSorter();
        final Columns events;
        private final Coalescer coalescer;

        public Scratch(CompiledSchema schema) {
            events = new Columns(EventRows.FIRST_INPUT + schema.inputCount());
            coalescer = new Coalescer(schema);
        }
    }

    CuboidWriter(CuboidShape shape, SeriesWriter series, BlockWriter store, Scratch scratch) {
        this.shape = shape;
        sorter = scratch.sorter;
        coalescer = scratch.coalescer;
        lanes = shape.schema.lanes();
        cellRouter = new CellRouter(shape, series, store);
        cells = new CellBatch(shape.schema.dimensionCount(), lanes);
    }

    public CuboidShape shape() {
        return shape;
    }

    /**
     * Applies the changes last gathered, and returns the new directory.
     *
     * @param staged whether the cuboid may stay unreadable until it is {@linkplain #settle settled}
     */
    public long apply(long directory, boolean staged) {
        return cellRouter.apply(directory, cells, staged);
    }

    /** Ends a bulk build, and returns the new directory. */
    public long settle(long directory) {
        return cellRouter.settle(directory);
    }

    /** Frees the directory and every series. */
    public void free(long directory) {
        cellRouter.free(directory);
    }

    /** The changes last gathered, to distinct cells and in the cuboid's order. */
    public CellBatch cells() {
        return cells;
    }

    /** Finds the cells that some coordinates fall in and leaves them empty, for the caller to fill. */
    RowSorter group(long[][] coordinates, int count) {
        sorter.sort(coordinates, count, shape.order, shape.order.length, shape.order.length);
        cells.resetTo(sorter.groups(), lanes);
        for (int position = 0; position < shape.order.length; position++) {
            int dimension = shape.order[position];
            for (int cell = 0; cell < cells.size; cell++) {
                cells.coordinates[dimension][cell] =
                        sorter.coordinate(sorter.start(cell), coordinates[dimension], position);
            }
        }
        return sorter;
    }

    /** Combines finer changes into the cuboid's cells. One that assigns makes its cell assign. */
    public void gather(CellBatch finer) {
        int[] targets = group(finer.coordinates, finer.size).groupsByRow();
        for (int i = 0; finer.anyAssigns && i < finer.size; i++) {
            cells.assigns[targets[i]] |= finer.assigns[i];
        }
        cells.anyAssigns = finer.anyAssigns;
        lanes.mergeColumns(cells.lanes, targets, 0, finer.lanes, 0, finer.size);
    }

    /** Combines events into the cuboid's cells. */
    public void coalesce(Events events) {
        coalescer.coalesce(events, this);
    }

    /**
     * Gathers the cells of a batch of new events, or says that it would rather {@link #append} them as they are.
     *
     * @param parent a finer cuboid that has gathered the same batch, if there is one
     */
    public boolean gather(Events events, @Nullable CuboidWriter parent) {
        if (parent == null) {
            coalesce(events);
        } else {
            gather(parent.cells);
        }
        return true;
    }

    /** Adds the events that it has declined to gather, and returns the new directory. */
    public long append(long directory, Events events, EventRouter.@Nullable Listener listener) {
        throw new IllegalStateException(shape.cuboid() + " gathers every batch");
    }

    /** Takes out events, once {@link #cells} has the changes to the cells that they were {@linkplain #coalesce coalesced} into. */
    public long remove(long directory, Events events) {
        return apply(directory, false);
    }

    /** Adds the selected cells of a finer cuboid to a directory, which is none for a new one, and returns the new directory. */
    public long build(long start, CuboidReader finer, Selection selection) {
        long[] directory = {start};
        Consumer<CellBatch> addCells = chunk -> {
            gather(chunk);
            directory[0] = apply(directory[0], true);
        };
        new RowChunks(shape.schema)
                .run(scan(finer, selection), addCells, events -> directory[0] = append(directory[0], events, null));
        return settle(directory[0]);
    }

    BiConsumer<CellVisitor, EventVisitor> scan(CuboidReader finer, Selection selection) {
        return (cellVisitor, _) -> finer.scan(selection, cellVisitor);
    }

    /** Whether it can give up a stretch of time by itself. If not, {@link #trim} and {@link #rebuild} build all of it again. */
    public boolean dropsTime() {
        return false;
    }

    /** Removes the buckets before one, which a finer cuboid may still have, and returns the new directory. */
    public long trim(long directory, long before, CuboidReader finer) {
        Selection rest = new Selection(shape.schema);
        rest.window(CompiledSchema.TIME, before, shape.schema.extent(CompiledSchema.TIME));
        return buildAfresh(directory, finer, rest);
    }

    /** Makes a stretch of time what a finer cuboid has there, and returns the new directory. */
    public long rebuild(long directory, CuboidReader finer, Selection stretch) {
        return buildAfresh(directory, finer, new Selection(shape.schema));
    }

    /** Emptying cells would not give their space back. */
    private long buildAfresh(long directory, CuboidReader finer, Selection selection) {
        long built = build(Blocks.NONE, finer, selection);
        free(directory);
        return built;
    }
}
