package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.index.timeline.TimelineWriter;
import io.rangecube.storage.heap.BlockWriter;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** Changes a cuboid of timelines, which can take events as they are. Not thread-safe. */
final class TimelineCuboidWriter extends CuboidWriter {
    private final EventRouter eventRouter;
    private final boolean timed;

    /** What folds a batch, in a roll-up of a cube's events along time. */
    private final @Nullable BatchFolder folder;

    TimelineCuboidWriter(CuboidShape shape, Timeline timeline, boolean ofEvents, BlockWriter store, Scratch scratch) {
        this(shape, timeline, timeline.newWriter(), ofEvents, store, scratch);
    }

    private TimelineCuboidWriter(
            CuboidShape shape,
            Timeline timeline,
            TimelineWriter series,
            boolean ofEvents,
            BlockWriter store,
            Scratch scratch) {
        super(shape, series, store, scratch);
        eventRouter = new EventRouter(shape, timeline, series, store, cellRouter, scratch);
        timed = timeline.timed();
        folder = ofEvents && timed && !shape.isInSeries() ? new BatchFolder(shape.schema, shape) : null;
    }

    /** Only a roll-up like itself is sure to have few enough cells. */
    @Override
    public boolean gather(Events events, @Nullable CuboidWriter parent) {
        if (folder == null) {
            return false;
        }
        CellBatch folded = parent instanceof TimelineCuboidWriter ? parent.cells() : folder.fold(events);
        if (folded != null) {
            gather(folded);
        }
        return folded != null;
    }

    @Override
    public long append(long directory, Events events, EventRouter.@Nullable Listener listener) {
        return eventRouter.append(directory, events, listener);
    }

    @Override
    public long remove(long directory, Events events) {
        return eventRouter.remove(directory, events, cells());
    }

    /** A timeline is readable after every change. */
    @Override
    public long settle(long directory) {
        return directory;
    }

    @Override
    BiConsumer<CellVisitor, EventVisitor> scan(CuboidReader finer, Selection selection) {
        return (cells, events) -> finer.scanRows(selection, cells, events);
    }

    @Override
    public boolean dropsTime() {
        return timed;
    }

    @Override
    public long trim(long directory, long before, CuboidReader finer) {
        return timed ? eventRouter.drop(directory, 0, before) : super.trim(directory, before, finer);
    }

    @Override
    public long rebuild(long directory, CuboidReader finer, Selection stretch) {
        return timed
                ? build(
                        eventRouter.drop(directory, stretch.lo[CompiledSchema.TIME], stretch.hi[CompiledSchema.TIME]),
                        finer,
                        stretch)
                : super.rebuild(directory, finer, stretch);
    }
}
