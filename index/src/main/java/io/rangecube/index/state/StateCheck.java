package io.rangecube.index.state;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.CuboidWriter;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.history.CellFolder;
import io.rangecube.index.history.EventCursor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.Arrays;
import java.util.function.Consumer;

/** Recomputes all that a state derives from its cells: each series' sums and trees, and each roll-up. */
public final class StateCheck {
    private StateCheck() {}

    public static void run(State state, Consumer<String> problems) {
        CompiledSchema schema = state.schema();
        Selection everything = new Selection(schema);
        CuboidReader base = state.planner().cuboid(0);
        for (int i = 0; i < state.planner().cuboidCount(); i++) {
            CuboidReader cuboid = state.planner().cuboid(i);
            String name = cuboid.shape().cuboid() + ": ";
            cuboid.verify(everything, problem -> problems.accept(name + problem));
            if (i > 0 && digest(cuboid, everything) != rebuiltDigest(cuboid, base, everything)) {
                problems.accept(name + "its cells are not the roll-up of the cube's");
            }
        }
        if (schema.schema().keepsEvents()) {
            checkEvents(state, problems);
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

    private static long rebuiltDigest(CuboidReader cuboid, CuboidReader base, Selection everything) {
        try (ScratchBlocks scratch = new ScratchBlocks()) {
            CuboidShape shape = cuboid.shape().inNewestFormat();
            long directory = new CuboidWriter(shape, scratch).build(base, everything);
            return digest(
                    new CuboidReader(shape, scratch.blocks(), () -> {}).at(directory, Long.MAX_VALUE), everything);
        }
    }

    /** A hash of the cells that does not depend on the order of the scan. */
    private static long digest(CuboidReader cuboid, Selection everything) {
        long[] digest = {0};
        cuboid.scan(everything, (point, cell) -> digest[0] += mix(mix(1, point), cell));
        return digest[0];
    }

    private static long mix(long seed, long[] values) {
        long hash = seed;
        for (long value : values) {
            hash = (hash ^ value) * 0x9e37_79b9_7f4a_7c15L;
            hash ^= hash >>> 29;
        }
        return hash;
    }

    /** Compares the sums of the events that count with the cube's, and looks each id up. */
    private static void checkEvents(State state, Consumer<String> problems) {
        CompiledSchema schema = state.schema();
        CellFolder total = new CellFolder(schema).clear();
        EventCursor ids = state.events();
        long[] unfound = {0};
        state.events().forEachBefore(Long.MAX_VALUE, new LiveEvents(state, (row, arrival) -> {
            total.visit(row, arrival);
            if (schema.idInput() >= 0
                    && row[Events.firstInput(schema) + schema.idInput()] != Formula.MISSING
                    && !ids.isFoundById(row, arrival)) {
                unfound[0]++;
            }
        }));
        Aggregate stored = Aggregate.ofAll(schema.lanes());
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
        if (unfound[0] > 0) {
            problems.accept(unfound[0] + " events cannot be found by their ids");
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
