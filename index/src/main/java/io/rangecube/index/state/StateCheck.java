package io.rangecube.index.state;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Digest;
import io.rangecube.index.cuboid.CellReader;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.CellFolder;
import io.rangecube.index.event.HistoryVisitor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Term;
import io.rangecube.index.series.RollUp;
import io.rangecube.index.series.SeriesCheck;
import io.rangecube.index.series.SeriesRoots;
import io.rangecube.index.series.SeriesShape;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** Recomputes all that a state derives from its cells: each series' sums and trees, and each roll-up. */
public final class StateCheck {
    private StateCheck() {}

    public static void run(State state, Consumer<String> problems) {
        CompiledSchema schema = state.schema();
        Selection everything = new Selection(schema);
        if (state.hasSeries()) {
            new SeriesCheck(
                            SeriesShape.of(schema),
                            state.root().series(),
                            state.blocks(),
                            state.root().arrivals(),
                            problems)
                    .events();
        } else if (schema.keepsEvents()) {
            checkEventLog(state, problems);
        }
        for (int i = 0; i < state.planner().cuboidCount(); i++) {
            CuboidReader cuboid = state.planner().cuboid(i);
            String name = cuboid.shape().cuboid() + ": ";
            cuboid.verify(everything, problem -> problems.accept(name + problem));
            boolean derived = state.hasSeries() ? !cuboid.shape().isInSeries() : i > 0;
            if (derived && digest(state, cuboid) != rebuiltDigest(state, cuboid)) {
                problems.accept(name + "its cells are not the roll-up of the cube's");
            }
        }
        if (schema.hasTime() && state.root().format() == 1) {
            checkBuckets(state, problems);
        }
        long rows = state.planner().rows(everything);
        for (int d = 0; d < schema.dimensionCount(); d++) {
            state.members(d);
            everything.window(d, state.planner().inUse().lo[d], state.planner().inUse().hi[d]);
            if (state.planner().rows(everything) != rows) {
                problems.accept("some cells lie outside the part of " + schema.name(d) + " that is in use");
            }
            everything.everything();
        }
    }

    private static long rebuiltDigest(State state, CuboidReader cuboid) {
        try (ScratchBlocks scratch = new ScratchBlocks()) {
            CuboidShape shape = CuboidShape.of(state.schema(), cuboid.shape().cuboid());
            long directory = shape.newWriter(scratch)
                    .build(Blocks.NONE, state.planner().finest(), new Selection(state.schema()));
            return digest(state, new CellReader(shape, scratch.blocks(), () -> {}).at(directory, Long.MAX_VALUE));
        }
    }

    /** A hash of the cells that does not depend on the order of the scan. Of a stale bucket it takes only the sums. */
    private static long digest(State state, CuboidReader cuboid) {
        CompiledSchema schema = state.schema();
        boolean mayBeStale = state.hasSeries() && cuboid.shape().mayBeStale();
        SeriesRoots roots = state.root().series();
        Trie trie = new Trie(1);
        List<Term> wide = schema.measures().terms().stream().filter(Term::wide).toList();
        long[] digest = {0};
        cuboid.scan(new Selection(schema), (point, cell) -> {
            boolean stale = mayBeStale && RollUp.isStale(trie, state.blocks(), roots, point[0], point[0] + 1);
            long[] lanes = Arrays.copyOf(cell, stale ? schema.lanes().sums() : cell.length);
            // A wide total can be cut into limbs in many ways.
            wide.forEach(term -> term.set(lanes, term.exact(cell)));
            digest[0] += Digest.of(Digest.of(1, point), lanes);
        });
        return digest[0];
    }

    /** Compares the events that count with the cube's cells. */
    private static void checkEventLog(State state, Consumer<String> problems) {
        CompiledSchema schema = state.schema();
        CellFolder total = new CellFolder(schema).clear();
        state.forEachEvent((row, arrival, replacedBy) -> {
            if (replacedBy == HistoryVisitor.COUNTS) {
                total.visit(row, arrival);
            }
        });
        Accumulator stored = Accumulator.ofAll(schema.lanes());
        state.planner().aggregate(new Selection(schema), stored);
        long[] lanes = total.lanes();
        boolean same = schema.measures().terms().stream()
                .allMatch(term -> term.exact(lanes).equals(term.exact(stored.values)));
        if (!same
                || !Arrays.equals(
                        lanes,
                        schema.lanes().sums(),
                        lanes.length,
                        stored.values,
                        schema.lanes().sums(),
                        lanes.length)) {
            problems.accept("the events that are kept do not add up to the cube's cells");
        }
    }

    /** Format 1 stores no rules for its zone, so an update of the JDK can leave cells where no bucket starts. */
    private static void checkBuckets(State state, Consumer<String> problems) {
        TimeAxis time = state.schema().time();
        long[] moved = {0};
        state.planner()
                .cuboid(0)
                .scan(
                        new Selection(state.schema()),
                        (point, _) -> moved[0] += time.coordinate(time.start(point[0])) == point[0] ? 0 : 1);
        if (moved[0] > 0) {
            problems.accept(
                    moved[0]
                            + " cells lie where this JDK's rules for the zone start no bucket; upgrade the cube with the JDK that wrote it");
        }
    }
}
