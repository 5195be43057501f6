package io.rangecube.index.update;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.CuboidWriter;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.series.BlockSumsWriter;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.series.Replacements;
import io.rangecube.index.series.SeriesShape;
import io.rangecube.index.slice.SliceWriter;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Carries one batch to the events, if the cube keeps them, and through every cuboid of its plan that has cells. A timeline takes
 * events as they are. Changes to cells go to the first cuboid, which has all dimensions, and then to each roll-up from the
 * smallest batch of an earlier cuboid that it can be made from. Not thread-safe.
 */
final class PlanUpdater {
    /** Null in a cube of cells. */
    final @Nullable EventStore series;

    /** What overwrites the series, once there has been an overwrite. */
    @Nullable
    Replacements replacements;

    private final State state;
    private final BlockWriter store;
    private final Lanes lanes;

    private final CuboidWriter[] cuboids;

    /** By cuboid, whether its writer has the cells of the current batch. */
    private final boolean[] hasCells;

    private final SliceUpdater slices;
    private final Selection selection;
    private final Accumulator stored;
    private final long[] point;
    private final long[] cell;
    private final long[] bucketPoint;
    private final int smallestByBucket;

    PlanUpdater(State state, BlockWriter store, Dictionaries dictionaries) {
        this.state = state;

        lanes = state.schema().lanes();
        CuboidWriter.Scratch scratch = new CuboidWriter.Scratch(state.schema());
        cuboids = new CuboidWriter[state.planner().cuboidCount()];
        Arrays.setAll(cuboids, i -> state.planner().cuboid(i).shape().newWriter(store, scratch));
        this.store = store;
        SeriesShape shape = SeriesShape.of(state.schema());
        series = state.hasSeries() ? new EventStore(shape, store, state.root().series()) : null;

        hasCells = new boolean[cuboids.length];
        for (int i = 0; series != null && i < cuboids.length; i++) {
            CuboidShape cuboid = cuboids[i].shape();
            if (cuboid.isInSeries()) {
                series.keep(newSums(cuboid), state.root().longs, state.root().directoryIndex(i));
            }
        }
        slices = new SliceUpdater(state, store, dictionaries);
        selection = new Selection(state.schema());
        stored = Accumulator.ofAll(lanes);
        point = new long[state.schema().dimensionCount()];
        cell = new long[lanes.count()];
        bucketPoint = point.clone();
        smallestByBucket = IntStream.range(0, cuboids.length)
                .filter(i -> cuboids[i].shape().has(0))
                .boxed()
                .min(Comparator.comparingInt(
                        i -> Integer.bitCount(cuboids[i].shape().mask())))
                .orElseThrow();
    }

    private BlockSumsWriter newSums(CuboidShape cuboid) {
        return new BlockSumsWriter(SeriesShape.of(state.schema()), cuboid, store, store.blocks());
    }

    /** Builds any cuboid from a finer one or from the events, and returns its directory. */
    long build(CuboidShape shape, CuboidReader finer) {
        return shape.isInSeries()
                ? newSums(shape).build(state.root().series())
                : shape.newWriter(store).build(Blocks.NONE, finer, new Selection(state.schema()));
    }

    /** Frees what one cuboid of the plan has of its own. */
    void free(int index) {
        if (cuboids[index].shape().isInSeries()) {
            newSums(cuboids[index].shape()).free(state.root().directory(index));
        } else {
            cuboids[index].free(state.root().directory(index));
        }
        state.root().directory(index, Blocks.NONE);
    }

    CuboidWriter cuboid(int index) {
        return cuboids[index];
    }

    int count() {
        return cuboids.length;
    }

    SliceUpdater slices() {
        return slices;
    }

    /** Adds numbered events with a noted span, none of which overwrites. */
    void add(Events events, boolean staged) {
        Root root = state.root();
        if (series != null) {
            slices.follow(series, events);
        }
        for (int index = 0; index < cuboids.length; index++) {
            CuboidWriter cuboid = cuboids[index];
            int parent = parentOf(index);
            hasCells[index] =
                    !cuboid.shape().isInSeries() && cuboid.gather(events, parent < 0 ? null : cuboids[parent]);
            if (hasCells[index]) {
                root.directory(index, cuboid.apply(root.directory(index), staged));
                slices.add(index, cuboid.cells());
            } else if (!cuboid.shape().isInSeries()) {
                SliceWriter bounds = slices.begin(index, events);
                root.directory(index, cuboid.append(root.directory(index), events, bounds));
                slices.end(index, events);
            }
        }
    }

    /** Adds cells to a cube of cells. */
    void add(CellBatch cells, boolean staged) {
        cuboids[0].gather(cells);
        applyAll(staged, cuboids.length);
    }

    /** Gives distinct cells new contents, which may be empty. All of them must assign. */
    void replace(CellBatch contents) {
        replace(contents, true);
    }

    /** The same, perhaps in the first cuboid alone. */
    void replace(CellBatch contents, boolean inRollUps) {
        cuboids[0].gather(contents);
        CellBatch cells = cuboids[0].cells();
        for (int i = 0; i < cells.size; i++) {
            cells.get(i, point, cell);
            subtract(read(0, point, -1), cells, i);
        }
        applyAll(false, inRollUps ? cuboids.length : 1);
    }

    /** The number of events at a first coordinate. */
    long rowsAt(long bucket) {
        bucketPoint[0] = bucket;
        return read(smallestByBucket, bucketPoint, 1)[Lanes.ROWS];
    }

    /** What a cuboid holds where the dimensions of a mask are as in a point. The array is reused. */
    long[] read(int cuboid, long[] at, int mask) {
        selection.point(at, mask);
        stored.clear();
        state.planner()
                .cuboid(cuboid)
                .at(state.root().directory(cuboid), Long.MAX_VALUE)
                .aggregate(selection, stored);
        return stored.values;
    }

    private void subtract(long[] old, CellBatch cells, int index) {
        for (int lane = 0; lane < lanes.sums(); lane++) {
            cells.lanes[lane][index] = lanes.minus(lane, cells.lanes[lane][index], old[lane]);
        }
    }

    private void applyAll(boolean staged, int count) {
        Root root = state.root();
        for (int index = 0; index < count; index++) {
            if (index > 0) {
                rollUp(index);
            }
            CuboidWriter cuboid = cuboids[index];
            hasCells[index] = true;
            root.directory(index, cuboid.apply(root.directory(index), staged));
            slices.add(index, cuboid.cells());
        }
    }

    /** The earlier cuboid with the fewest changes to cells that one can be made from, or -1. */
    private int parentOf(int index) {
        int parent = -1;
        for (int other = 0; other < index; other++) {
            CuboidWriter candidate = cuboids[other];
            if (hasCells[other]
                    && candidate.shape().covers(cuboids[index].shape().mask())
                    && (parent < 0 || candidate.cells().size <= cuboids[parent].cells().size)) {
                parent = other;
            }
        }
        return parent;
    }

    private void rollUp(int index) {
        CuboidWriter cuboid = cuboids[index];
        int mask = cuboid.shape().mask();
        int parent = parentOf(index);
        cuboid.gather(cuboids[parent].cells());
        // An extreme has no inverse, so where one may have fallen it is looked up in the parent, which is up to date.
        CellBatch cells = cuboid.cells();
        for (int i = 0; cells.anyAssigns && lanes.selectors() > 0 && i < cells.size; i++) {
            if (cells.assigns[i]) {
                cells.get(i, point, cell);
                long[] extremes = read(parent, point, mask);
                for (int lane = lanes.sums(); lane < extremes.length; lane++) {
                    cells.lanes[lane][i] = extremes[lane];
                }
            }
        }
    }
}
