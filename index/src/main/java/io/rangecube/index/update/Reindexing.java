package io.rangecube.index.update;

import io.rangecube.IndexPlan;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Catalog;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockWriter;
import java.util.List;

/** Gives a cube another plan: builds the cuboids that it lacks, and frees those that the plan lacks. */
final class Reindexing {
    private Reindexing() {}

    /** Changes the state's root, which must be at a published state. Timelines of format 1, and stale roll-ups, are built again too. */
    static void run(IndexPlan plan, State state, PlanUpdater cuboids, BlockWriter store) {
        CompiledSchema schema = state.schema();
        Root root = state.root();
        List<CuboidShape> shapes = CuboidShape.of(schema, plan, CuboidShape.NEWEST_FORMAT);
        boolean stale = cuboids.series != null && cuboids.series.clearStale();
        IndexPlan old = state.plan();
        long[] directories = new long[shapes.size()];
        boolean[] kept = new boolean[old.cuboids().size()];
        for (int i = 0; i < directories.length; i++) {
            CuboidShape shape = shapes.get(i);
            int same = old.cuboids().indexOf(shape.cuboid());
            if (same >= 0
                    && !kept[same]
                    && !(root.format() == 1 && shape.isTimeline())
                    && !(stale && shape.mayBeStale())) {
                kept[same] = true;
                directories[i] = root.directory(same);
            } else {
                directories[i] = cuboids.build(
                        shape,
                        same < 0 || stale
                                ? state.planner().finest()
                                : state.planner().cuboid(same));
            }
        }
        for (int i = 0; i < kept.length; i++) {
            if (!kept[i]) {
                cuboids.free(i);
            }
        }
        cuboids.slices().drop();
        for (int i = 0; i < directories.length; i++) {
            root.directory(i, directories[i]);
        }
        root.replaceBlob(Root.PLAN, Catalog.encode(schema.schema(), plan), store);
        root.longs[Root.CUBOID_COUNT] = directories.length;
        root.newPlan();
    }
}
