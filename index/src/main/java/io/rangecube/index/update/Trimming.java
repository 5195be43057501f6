package io.rangecube.index.update;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.RowChunks;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * Drops all time before a coordinate. What goes is counted from the sums, and leaves are freed unread, so it reads the
 * edges and the branches alone. It reads the rows themselves for ids, for members with negative values, and for a category without a roll-up.
 */
public final class Trimming {
    private static final int TIME = CompiledSchema.TIME;

    private final CompiledSchema schema;
    private final State state;
    private final Planner planner;
    private final SumMagnitudes magnitudes;
    private final ChangedMembers changed;
    private final long before;
    private final Selection old;
    private final Accumulator sums;
    private final RowChunks chunks;

    private Trimming(Transaction next, long before) {
        state = next.state;
        magnitudes = next.magnitudes;
        changed = next.changed;
        this.before = before;
        schema = state.schema();
        planner = state.planner();
        old = new Selection(schema);
        old.window(TIME, 0, before);
        sums = new Accumulator(
                schema.lanes(), IntStream.range(0, schema.lanes().sums()).toArray(), new int[0]);
        chunks = new RowChunks(schema);
    }

    /** Also drops the withdrawn names that had no data even before. It must be the transaction's first change, since it reads what it frees. */
    public static void run(Transaction next, long before) {
        next.names().dropWithdrawn();
        next.state.follow();
        new Trimming(next, before).drop(next.cuboids);
        next.outdateJournal(before);
        next.time.narrow();
        next.cuboids.slices().trim(before);
    }

    private void drop(PlanUpdater cuboids) {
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
        Root root = state.root();
        for (int i = planner.cuboidCount() - 1; i >= 0; i--) {
            if (!cuboids.cuboid(i).shape().isInSeries()) {
                root.directory(i, cuboids.cuboid(i).trim(root.directory(i), before, planner.finest()));
            }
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
}
