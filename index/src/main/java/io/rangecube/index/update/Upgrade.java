package io.rangecube.index.update;

import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.HistoryChunks;
import io.rangecube.index.format2.EventLog;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.StoredZone;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;

/** Brings what an earlier release or an earlier JDK has stored up to date. Each method must be its transaction's first change. */
public final class Upgrade {
    private Upgrade() {}

    /** Brings a cube of format 1 or 2 to this release's, which must come before any other change. */
    public static void format(Transaction next) {
        Root root = next.root;
        next.sequences().upgrade(root.nameCount(next.dictionaries().sources()));
        if (!next.schema.keepsEvents()) {
            next.magnitudes.markAllMembers();
        }
        if (root.format() > 1) {
            moveEventsToSeries(next);
            return;
        }
        Reindexing.run(next, next.state.plan());
        next.changed.addAll(root);
        if (next.schema.hasTime()) {
            StoredZone.of(next.state).save(root, next.store);
        }
    }

    /** If a cube of format 2 keeps events, they go from its log into series, which replace its finest cells. */
    private static void moveEventsToSeries(Transaction next) {
        Root root = next.root;
        EventLog log = next.state.eventLog();
        Arrays.fill(root.longs, Root.EVENTS, Root.WINDOWS, Blocks.NONE);
        for (int i = 0; i < next.cuboids.count(); i++) {
            if (CuboidShape.of(next.schema, next.cuboids.cuboid(i).shape().cuboid())
                    .isInSeries()) {
                next.cuboids.free(i);
            }
        }
        root.newPlan();
        next.renew();
        EventStore series = next.cuboids.series;
        if (series != null) {
            root.clearMagnitudes();
            Consumer<Events> add = events -> {
                next.magnitudes.add(events);
                series.add(events);
            };
            HistoryChunks chunks = new HistoryChunks(next.schema, add, series::addReplaced);
            log.forEach(chunks);
            chunks.flush();
        }
        log.free(next.store);
    }

    /**
     * Takes in this JDK's rules for the zone if they are newer, for all time that holds no data. If it says that it has, the transaction is good
     * for nothing but the commit.
     */
    public static boolean zone(Transaction next) {
        if (!next.schema.hasTime()) {
            return false;
        }
        StoredZone stored = StoredZone.of(next.state);
        StoredZone current =
                StoredZone.ofThisJdk(next.schema.schema().time().orElseThrow().zone());
        if (!stored.isOutdatedBy(current)) {
            return false;
        }
        next.state.follow();
        stored.updatedBy(current, next.state::endOfData).save(next.root, next.store);
        return true;
    }
}
