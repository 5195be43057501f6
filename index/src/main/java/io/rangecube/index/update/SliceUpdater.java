package io.rangecube.index.update;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.slice.SliceWriter;
import io.rangecube.index.slice.Slices;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import org.jspecify.annotations.Nullable;

/** Keeps the {@link Slices} of those cuboids of a plan that have them, and starts them once they are worth having. */
final class SliceUpdater {
    private final State state;
    private final Root root;
    private final Dictionaries dictionaries;
    private final @Nullable SliceWriter[] writers;
    private final long[] point;
    private final long[] cell;

    SliceUpdater(State state, BlockWriter store, Dictionaries dictionaries) {
        this.state = state;
        this.dictionaries = dictionaries;
        root = state.root();
        writers = new SliceWriter[state.planner().cuboidCount()];
        for (int cuboid = 0; cuboid < writers.length; cuboid++) {
            int category = state.planner().cuboid(cuboid).shape().onlyCategory();
            writers[cuboid] = category < 0 ? null : new SliceWriter(state.schema(), category, store);
        }
        point = new long[state.schema().dimensionCount()];
        cell = new long[state.schema().lanes().count()];
    }

    private @Nullable SliceWriter started(int cuboid) {
        return root.slices(cuboid) == Blocks.NONE ? null : writers[cuboid];
    }

    private int members(SliceWriter writer) {
        return dictionaries.of(writer.dimension()).size();
    }

    /** Starts a batch, and returns what must learn of its events, if the cuboid has slices. */
    @Nullable
    SliceWriter begin(int cuboid) {
        SliceWriter writer = started(cuboid);
        if (writer != null) {
            writer.begin(root.slices(cuboid));
        }
        return writer;
    }

    void end(int cuboid, long first, long last, long events) {
        SliceWriter writer = started(cuboid);
        if (writer != null) {
            root.slices(cuboid, writer.end(first, last, events, members(writer)));
        }
    }

    /** Counts numbered and surveyed events that no router sorts. */
    void add(int cuboid, Events events) {
        SliceWriter writer = begin(cuboid);
        if (writer != null) {
            writer.add(events, members(writer));
            end(cuboid, events.least, events.greatest, events.size);
        }
    }

    /** Counts changes to a cuboid's cells. Those that take rows away leave the bounds true as they are. */
    void add(int cuboid, CellBatch cells) {
        SliceWriter writer = begin(cuboid);
        long first = Long.MAX_VALUE;
        long last = 0;
        long events = 0;
        for (int i = 0; writer != null && i < cells.size; i++) {
            cells.get(i, point, cell);
            if (cell[Lanes.ROWS] > 0) {
                writer.add((int) point[writer.dimension()], cell);
                first = Math.min(first, point[CompiledSchema.TIME]);
                last = Math.max(last, point[CompiledSchema.TIME]);
                events += cell[Lanes.ROWS];
            }
        }
        if (events > 0) {
            end(cuboid, first, last, events);
        }
    }

    /** Builds the slices of the cuboids that have come to enough members. Every cuboid must be readable. */
    void startWhereDue() {
        for (int cuboid = 0; cuboid < writers.length; cuboid++) {
            SliceWriter writer = writers[cuboid];
            if (writer != null && root.slices(cuboid) == Blocks.NONE && members(writer) >= Slices.MIN_MEMBERS) {
                state.follow();
                Planner planner = state.planner();
                root.slices(
                        cuboid,
                        writer.build(planner, planner.cuboid(cuboid), new Selection(state.schema()), members(writer)));
            }
        }
    }

    void trim(long before) {
        for (int cuboid = 0; cuboid < writers.length; cuboid++) {
            SliceWriter writer = started(cuboid);
            if (writer != null) {
                root.slices(cuboid, writer.trim(root.slices(cuboid), before));
            }
        }
    }

    /** Frees all the slices. */
    void drop() {
        for (int cuboid = 0; cuboid < writers.length; cuboid++) {
            SliceWriter writer = started(cuboid);
            if (writer != null) {
                writer.free(root.slices(cuboid));
                root.slices(cuboid, Blocks.NONE);
            }
        }
    }
}
