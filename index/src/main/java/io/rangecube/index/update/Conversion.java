package io.rangecube.index.update;

import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.event.HistoryChunks;
import io.rangecube.index.format2.EventLog;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.Objects;
import java.util.function.Supplier;

/** Brings a cube of format 2 to this release's. If it keeps events, they go from its log into series, which replace its finest cells. */
final class Conversion {
    private Conversion() {}

    /** Takes the writer of the cuboids as they are, and something that makes the writer of the converted ones. */
    static void run(
            State state, BlockWriter store, SumMagnitudes magnitudes, PlanUpdater old, Supplier<PlanUpdater> renew) {
        Root root = state.root();
        EventLog log = state.eventLog();
        Arrays.fill(root.longs, Root.EVENTS, Root.WINDOWS, Blocks.NONE);
        for (int i = 0; i < old.count(); i++) {
            if (CuboidShape.of(state.schema(), old.cuboid(i).shape().cuboid()).isInSeries()) {
                old.free(i);
            }
        }
        root.newPlan();
        PlanUpdater converted = renew.get();
        if (state.hasSeries()) {
            EventStore series = Objects.requireNonNull(converted.series);
            root.clearMagnitudes();
            HistoryChunks chunks = new HistoryChunks(
                    state.schema(),
                    events -> {
                        magnitudes.add(events);
                        series.add(events);
                    },
                    series::addReplaced);
            log.forEach(chunks);
            chunks.flush();
        }
        log.free(store);
    }
}
