package io.rangecube.index.update;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.EventRouter;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.slice.Disorder;
import io.rangecube.index.slice.SliceBuilder;
import io.rangecube.index.slice.SliceWriter;
import io.rangecube.index.slice.Slices;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Keeps the {@link Slices} of those cuboids of a plan that have them, and starts them once they are worth having. */
final class SliceUpdater {
    private final State state;
    private final Root root;
    private final Dictionaries dictionaries;
    private final @Nullable SliceWriter[] writers;
    private final @Nullable Disorder[] disorders;
    /** The cuboids whose members have the series of events, and the writers of those that have slices. */
    private final int[] ofSeries;

    private final List<SliceWriter> following = new ArrayList<>();
    private final EventRouter.Listener tellAll = this::tellAll;
    private final long[] point;
    private final long[] cell;

    SliceUpdater(State state, BlockWriter store, Dictionaries dictionaries) {
        this.state = state;
        this.dictionaries = dictionaries;
        root = state.root();
        writers = new SliceWriter[state.planner().cuboidCount()];
        disorders = new Disorder[writers.length];
        for (int cuboid = 0; cuboid < writers.length; cuboid++) {
            int category = state.planner().cuboid(cuboid).shape().onlyCategory();
            writers[cuboid] = category < 0 ? null : new SliceWriter(state.schema(), category, store);
        }
        ofSeries = IntStream.range(0, writers.length)
                .filter(i ->
                        writers[i] != null && state.planner().cuboid(i).shape().isInSeries())
                .toArray();
        point = new long[state.schema().dimensionCount()];
        cell = new long[state.schema().lanes().count()];
    }

    private @Nullable SliceWriter started(int cuboid) {
        return root.slices(cuboid) == Blocks.NONE ? null : writers[cuboid];
    }

    private int members(SliceWriter writer) {
        return dictionaries.of(writer.dimension()).size();
    }

    /** Starts a batch of events with a noted span, and returns what must learn of them, if the cuboid has slices. */
    @Nullable
    SliceWriter begin(int cuboid, Events events) {
        SliceWriter writer = begin(cuboid);
        if (writer != null) {
            disorder(cuboid, writer).before(events, members(writer));
        }
        return writer;
    }

    private @Nullable SliceWriter begin(int cuboid) {
        SliceWriter writer = started(cuboid);
        if (writer != null) {
            writer.begin(root.slices(cuboid));
        }
        return writer;
    }

    private Disorder disorder(int cuboid, SliceWriter writer) {
        Disorder disorder = disorders[cuboid];
        if (disorder == null) {
            disorder = new Disorder(writer, root.timeTo() - 1);
            disorders[cuboid] = disorder;
        }
        return disorder;
    }

    void end(int cuboid, Events events) {
        SliceWriter writer = started(cuboid);
        if (writer != null) {
            root.slices(cuboid, writer.end(events.least, events.greatest, events.size, members(writer)));
            disorder(cuboid, writer).after();
        }
    }

    /** Gives numbered events with a noted span to their series, and counts them on the way. */
    void follow(EventStore series, Events events) {
        following.clear();
        for (int cuboid : ofSeries) {
            SliceWriter writer = begin(cuboid, events);
            if (writer != null) {
                following.add(writer);
            }
        }
        series.add(events, tellAll);
        for (int cuboid : ofSeries) {
            end(cuboid, events);
        }
    }

    private void tellAll(long member, Columns rows, int from, int to) {
        for (int i = 0; i < following.size(); i++) {
            following.get(i).accept(member, rows, from, to);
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
        if (writer != null && events > 0) {
            root.slices(cuboid, writer.end(first, last, events, members(writer)));
        }
    }

    /**
     * Builds the slices of the cuboids that have come to enough members, and those that events out of order have left loose. Every
     * cuboid must be readable.
     *
     * @param resting whether no more events are to be expected for now
     */
    void keepUp(boolean resting) {
        for (int cuboid = 0; cuboid < writers.length; cuboid++) {
            SliceWriter writer = writers[cuboid];
            Disorder disorder = disorders[cuboid];
            if (writer != null && root.slices(cuboid) == Blocks.NONE && members(writer) >= Slices.MIN_MEMBERS) {
                root.slices(cuboid, builder(cuboid, writer).buildAll());
            } else if (writer != null && disorder != null && disorder.hasRuns(resting)) {
                writer.begin(root.slices(cuboid));
                for (Disorder.Run run : disorder.takeRuns()) {
                    root.slices(cuboid, builder(cuboid, writer).mend(root.slices(cuboid), run));
                }
            }
        }
    }

    /** Whether {@link #keepUp} has something to mend once the writer rests. */
    boolean areLoose() {
        boolean loose = false;
        for (Disorder disorder : disorders) {
            loose |= disorder != null && disorder.hasRuns(true);
        }
        return loose;
    }

    private SliceBuilder builder(int cuboid, SliceWriter writer) {
        state.follow();
        return new SliceBuilder(writer, state, state.planner().cuboid(cuboid), members(writer));
    }

    /** Comes when the cuboids have been trimmed. */
    void trim(long before) {
        for (int cuboid = 0; cuboid < writers.length; cuboid++) {
            SliceWriter writer = started(cuboid);
            if (writer != null) {
                root.slices(cuboid, builder(cuboid, writer).trim(root.slices(cuboid), before));
            }
        }
        keepUp(true);
    }

    /** Comes when the cuboids have lost rows in the buckets {@code [from, to)}. */
    void shrink(long from, long to) {
        for (int cuboid = 0; cuboid < writers.length; cuboid++) {
            SliceWriter writer = started(cuboid);
            if (writer != null) {
                root.slices(cuboid, builder(cuboid, writer).shrink(root.slices(cuboid), from, to - 1));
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
