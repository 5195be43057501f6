package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.Snapshot;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ChangedMembersTest {
    @TempDir
    Path folder;

    private static void assertChanges(Desk desk, Runnable change, String... symbols) {
        try (Snapshot before = desk.cube().snapshot()) {
            change.run();
            assertThat(desk.cube().changedSince("symbol", before)).containsExactly(symbols);
        }
    }

    @Test
    void everyKindOfChangeNamesJustItsMembers() {
        try (Desk desk = new Desk(folder)) {
            assertChanges(
                    desk,
                    () -> desk.trade("09:00 C P 1 1", "10:00 B P 1 1", "10:00 A N 1 1", "10:01 D P 1 1"),
                    "A",
                    "B",
                    "C",
                    "D");
            assertChanges(desk, desk.writer::checkpoint);
            assertChanges(desk, () -> desk.trade("10:02 B P 1 1"), "B");
            assertChanges(desk, () -> desk.set("10:01 D P 1 1").cancel(), "D");
            assertChanges(desk, () -> desk.set("10:00 A N 2 2").overwrite(), "A");
            assertChanges(desk, () -> desk.set("10:00 A N 2 2").cancel(), "A");
            assertChanges(desk, () -> desk.writer.trim(desk.at("09:30")), "C");
            assertChanges(desk, () -> desk.writer.reindex(IndexPlan.of(desk.schema, Layout.DENSE, 2)));
            assertChanges(
                    desk,
                    () -> {
                        try (BulkLoad load = desk.writer.bulkLoad()) {
                            desk.set(load, "11:00 E P 1 1").add();
                            load.commit();
                        }
                    },
                    "E");
            assertChanges(
                    desk,
                    () -> {
                        try (BulkLoad dropped = desk.writer.bulkLoad()) {
                            for (int i = 0; i < 200_000; i++) {
                                dropped.at(0).member(1, "A").member(2, "P").add();
                            }
                        }
                        desk.trade("11:00 B P 1 1");
                    },
                    "B");
            assertThat(desk.cube().changedSince("venue", 0)).containsExactly("N", "P");
            assertThatThrownBy(() -> desk.cube().changedSince("symbol", Long.MAX_VALUE))
                    .hasMessageContaining("has had no version");
        }
    }

    @Test
    void anyEarlierVersionGivesTheMembersTouchedSinceAcrossCheckpointsAndWriters() {
        Random random = new Random(1);
        Map<Long, Set<String>> touchedSince = new HashMap<>();
        new Desk(folder).close();
        for (int run = 0; run < 3; run++) {
            try (Desk desk = new Desk(folder, CubeWriter.open(folder, Desk.OPTIONS))) {
                for (int batch = 0; batch < 20; batch++) {
                    touchedSince.put(desk.cube().version(), new TreeSet<>());
                    for (int i = 1 << random.nextInt(9); i > 0; i--) {
                        String symbol = "S" + random.nextInt(1_500);
                        desk.trade(0, symbol, 1, 1);
                        touchedSince.values().forEach(touched -> touched.add(symbol));
                    }
                    if (batch % 7 == 3) {
                        desk.writer.checkpoint();
                    }
                }
                touchedSince.forEach((version, touched) ->
                        assertThat(desk.cube().changedSince("symbol", version)).isEqualTo(List.copyOf(touched)));
            }
        }
    }

    @Test
    void aReaderThatFollowsALiveFeedByItsChangesMissesNothing() throws InterruptedException {
        try (Desk desk = new Desk(folder);
                Cube cube = Cube.open(folder)) {
            Map<String, Long> volumes = new HashMap<>();
            Query volume = cube.query("volume").prepare();
            Thread feed = Thread.ofPlatform().start(() -> {
                Random random = new Random(2);
                for (int i = 0; i < 20_000; i++) {
                    desk.trade(i, "S" + random.nextInt(3_000), 1, 1);
                    if (i % 10 == 0) {
                        desk.writer.flush();
                    }
                }
                desk.writer.flush();
            });
            long seen = 0;
            for (boolean last = false; !last; ) {
                last = !feed.isAlive();
                long version = cube.version();
                cube.changedSince("symbol", seen)
                        .forEach(symbol -> volumes.put(
                                symbol, volume.member(1, symbol).run().asLong(0)));
                seen = version;
            }
            feed.join();
            assertThat(volumes.values().stream().mapToLong(Long::longValue).sum())
                    .isEqualTo(20_000);
        }
    }
}
