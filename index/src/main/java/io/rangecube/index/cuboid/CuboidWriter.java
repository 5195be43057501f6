package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Changes one cuboid. It rolls events and finer cells up to the cuboid's dimensions, and hands them to its routers. Not thread-safe. */
public final class CuboidWriter {
    private final CuboidShape shape;
    private final Lanes lanes;
    private final CellRouter cellRouter;
    private final RowSorter sorter;
    private final CellBatch cells;
    private final @Nullable EventRouter eventRouter;

    /** Buffers that the writers of one schema share, since only one of them works at a time. */
    public record Scratch(RowSorter sorter, Columns events) {
        public Scratch(CompiledSchema schema) {
            this(new RowSorter(), new Columns(EventRows.FIRST_INPUT + schema.inputCount()));
        }
    }

    /** One with buffers of its own. */
    public CuboidWriter(CuboidShape shape, BlockWriter store) {
        this(shape, store, new Scratch(shape.schema));
    }

    public CuboidWriter(CuboidShape shape, BlockWriter store, Scratch scratch) {
        this.shape = shape;
        sorter = scratch.sorter;
        lanes = shape.schema.lanes();
        cellRouter = new CellRouter(shape, store);
        cells = newBatch();
        eventRouter = shape.layout() instanceof Timeline timeline
                ? new EventRouter(shape, timeline, store, cellRouter, sorter, scratch.events)
                : null;
    }

    private CellBatch newBatch() {
        return new CellBatch(shape.schema.dimensionCount(), lanes);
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
    public RowSorter group(long[][] coordinates, int count) {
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

    /** Adds numbered and surveyed events to a timeline, and returns its new directory. */
    public long append(long directory, Events events, EventRouter.@Nullable Listener listener) {
        return Objects.requireNonNull(eventRouter).append(directory, events, listener);
    }

    /** Takes out numbered and surveyed events, once {@link #cells} has the changes to the cells that they were grouped into. */
    public long remove(long directory, Events events) {
        return eventRouter == null
                ? cellRouter.apply(directory, cells, false)
                : eventRouter.remove(directory, events, cells);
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

    /** Adds the selected cells of a finer cuboid to a directory, which is none for a new one, and returns the new directory. */
    public long build(long start, CuboidReader finer, Selection selection) {
        long[] directory = {start};
        BiConsumer<CellVisitor, EventVisitor> scan = (cellVisitor, eventVisitor) -> {
            if (eventRouter == null) {
                finer.scan(selection, cellVisitor);
            } else {
                finer.scanRows(selection, cellVisitor, eventVisitor);
            }
        };
        Consumer<CellBatch> addCells = chunk -> {
            gather(chunk);
            directory[0] = cellRouter.apply(directory[0], cells, true);
        };
        new RowChunks(shape.schema).run(scan, addCells, events -> directory[0] = append(directory[0], events, null));
        return cellRouter.settle(directory[0]);
    }

    /** Removes the buckets {@code [from, to)} from a timeline along time, and returns the new directory. */
    public long drop(long directory, long from, long to) {
        return Objects.requireNonNull(eventRouter).drop(directory, from, to);
    }
}
