package io.rangecube.index.update;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CuboidWriter;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.RowChunks;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.Blocks;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * Drops all time before a coordinate. What goes is counted from the sums, and leaves are freed unread, so it reads the
 * edges and the branches alone. It reads the rows themselves for ids, for members with negative values, and for a category without a roll-up.
 */
final class Trimming {
    private static final int TIME = CompiledSchema.TIME;

    private final CompiledSchema schema;
    private final State state;
    private final Planner planner;
    private final SumMagnitudes magnitudes;
    private final ChangedMembers changed;
    private final long before;
    private final Selection old;
    private final Aggregate sums;
    private final RowChunks chunks;

    Trimming(State state, SumMagnitudes magnitudes, ChangedMembers changed, long before) {
        this.state = state;
        this.magnitudes = magnitudes;
        this.changed = changed;
        this.before = before;
        schema = state.schema();
        planner = state.planner();
        old = new Selection(schema);
        old.window(TIME, 0, before);
        sums = new Aggregate(
                schema.lanes(), IntStream.range(0, schema.lanes().sums()).toArray(), new int[0]);
        chunks = new RowChunks(schema);
    }

    /** Changes the state's root, which must be at a published state. */
    void run(PlanUpdater cuboids) {
        int[] categories = schema.categories();
        if (IntStream.of(categories).anyMatch(d -> planner.keeping(d, old).scansFor(d))) {
            countRows();
        } else if (categories.length == 0) {
            planner.aggregate(old, sums);
            count(-1, 0);
        } else {
            IntStream.of(categories).forEach(this::countMembers);
        }
        // The others may be built from the first, so that goes last.
        for (int i = planner.cuboidCount() - 1; i >= 0; i--) {
            drop(i, cuboids.cuboid(i));
        }
        if (cuboids.series != null) {
            cuboids.series.trim(before);
        }
    }

    private void countMembers(int category) {
        BitSet members = new BitSet();
        planner.keeping(category, old).keys(old, category, member -> members.set((int) member));
        members.stream().forEach(member -> {
            old.window(category, member, member + 1L);
            planner.aggregate(old, sums);
            if (sums.values[Lanes.ROWS] > 0) {
                changed.add(category, member);
                if (category == schema.firstCategory()) {
                    count(category, member);
                }
            }
        });
        old.window(category, 0, schema.extent(category));
    }

    /** Without negative values, the {@link #sums} of the selection are its magnitudes. */
    private void count(int category, int member) {
        if (magnitudes.mayHaveNegatives(category, member)) {
            countRows();
        } else {
            magnitudes.remove(sums.values);
            magnitudes.followCredits();
        }
    }

    private void countRows() {
        if (state.hasSeries()) {
            chunks.run((cells, events) -> planner.finest().scanRows(old, cells, events), _ -> {}, gone -> {
                magnitudes.remove(gone);
                changed.add(gone.coordinates, gone.size);
            });
        } else {
            planner.finest().scan(old, (point, cell) -> {
                magnitudes.remove(cell);
                changed.add(point);
            });
        }
    }

    private void drop(int index, CuboidWriter cuboid) {
        Root root = state.root();
        long directory = root.directory(index);
        if (cuboid.shape().isInSeries()) {
            return;
        } else if (cuboid.shape().runsAlongTime()) {
            root.directory(index, cuboid.drop(directory, 0, before));
            return;
        }
        // Only a timeline along time gives back the space of cells that are emptied.
        Selection rest = new Selection(schema);
        rest.window(TIME, before, schema.extent(TIME));
        root.directory(index, cuboid.build(Blocks.NONE, planner.finest(), rest));
        cuboid.free(directory);
    }
}
