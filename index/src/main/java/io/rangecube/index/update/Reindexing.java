package io.rangecube.index.update;

import io.rangecube.IndexPlan;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Catalog;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import java.util.List;

/** Gives a cube another plan: builds the cuboids that it lacks, and frees those that the plan lacks. */
public final class Reindexing {
    private Reindexing() {}

    /** It must be the transaction's first change. Timelines of format 1, and stale roll-ups, are built again too. */
    public static void run(Transaction next, IndexPlan plan) {
        State state = next.state;
        PlanUpdater cuboids = next.cuboids;
        state.follow();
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
                    && !state.planner().cuboid(same).shape().isOutdated()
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
        root.replaceBlob(Root.PLAN, Catalog.encode(schema.schema(), plan), next.store);
        root.longs[Root.CUBOID_COUNT] = directories.length;
        root.newPlan();
        next.renew();
        next.cuboids.slices().keepUp(true);
    }
}
