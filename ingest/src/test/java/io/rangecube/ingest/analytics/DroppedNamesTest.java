package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.Schema;
import io.rangecube.Snapshot;
import io.rangecube.index.fixture.WallClock;
import io.rangecube.index.query.MappedCube;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A trim drops the names that have no data, and later members reuse their numbers. */
class DroppedNamesTest {
    private static final long SECOND = 1_000_000_000;

    @TempDir
    Path folder;

    private int numbersInUse() {
        try (MappedCube cube = MappedCube.open(folder)) {
            return cube.read(state -> state.root().nameCount(1));
        }
    }

    private static void trimTwice(Desk desk, String before) {
        desk.writer.trim(desk.at(before));
        desk.writer.trim(desk.at(before));
    }

    private static Map<String, Long> volumes(Cursor groups) {
        Map<String, Long> volumes = new TreeMap<>();
        try (groups) {
            while (groups.next()) {
                assertThat(volumes.put(groups.member(0), groups.asLong(0))).isNull();
            }
        }
        return volumes;
    }

    @ParameterizedTest
    @CsvSource({"TIMELINE,true", "TIMELINE,false", "DENSE,false"})
    void shortLivedSymbolsLevelOff(Layout layout, boolean keepsEvents) {
        Schema.Builder builder = Desk.schema(Desk.NEW_YORK, 2, 0);
        Schema schema = (keepsEvents ? builder : builder.aggregatesOnly()).build();
        CubeWriter.create(folder, schema, IndexPlan.of(schema, layout, 1), Desk.OPTIONS)
                .close();
        SplittableRandom random = new SplittableRandom(1);
        try (Cube reader = Cube.open(folder)) {
            Query all = reader.query("volume").by("symbol").prepare();
            Query best = reader.query("volume").by("symbol").top(1).prepare();
            for (int run = 0, day = 0; run < 3; run++) {
                try (Desk desk = new Desk(folder, CubeWriter.open(folder, Desk.OPTIONS))) {
                    for (int end = day + 4; day < end; day++) {
                        Map<String, Long> today = new TreeMap<>();
                        for (int i = 0; i < 100; i++) {
                            String symbol = i < 30 ? "É" + random.nextInt(60) : "OPT" + day + "C" + i;
                            desk.trade((day * 1000L + i) * SECOND, symbol, 100, i == 99 ? 9999 : i);
                            today.merge(symbol, i == 99 ? 9999L : i, Long::sum);
                        }
                        desk.writer.trim(WallClock.instant(day * 1000L * SECOND));
                        assertThat(volumes(all.cursor())).isEqualTo(today);
                        assertThat(reader.members("symbol")).containsExactlyElementsOf(today.keySet());
                        assertThat(volumes(best.cursor())).containsOnlyKeys("OPT" + day + "C99");
                        assertThat(numbersInUse()).isLessThanOrEqualTo(300);
                    }
                }
            }
        }
    }

    @Test
    void aPreparedQueryFollowsItsNamesAndNotTheirNumbers() {
        try (Desk desk = new Desk(folder)) {
            Cube cube = desk.trade("09:00:00 OLD P 1 1", "11:00:00 KEPT P 1 20").cube();
            List<Query> ofOld = List.of(
                    cube.query("volume").where("symbol", "OLD").prepare(),
                    cube.query("volume").prepare().member(1, "OLD"),
                    cube.query("volume").prepare().members(1, List.of(new StringBuilder("OLD"))));
            try (Snapshot before = cube.snapshot()) {
                ofOld.forEach(query -> assertThat(query.run().asLong(0)).isOne());
                trimTwice(desk, "10:00:00");
                desk.trade("11:00:00 NEW P 1 300").cube();
                assertThat(numbersInUse()).isEqualTo(2);
                assertThat(cube.changedSince("symbol", before)).containsExactly("NEW");
                for (Query query : ofOld) {
                    assertThat(query.run().asLong(0)).isZero();
                    assertThat(query.run(before).asLong(0)).isOne();
                }
                assertThat(ofOld.getFirst().member(1, "NEW").run(before).asLong(0))
                        .isZero();
                assertThat(ofOld.getFirst().run().asLong(0)).isEqualTo(300);
                assertThat(volumes(cube.query("volume").by("symbol").prepare().cursor(before)))
                        .isEqualTo(Map.of("OLD", 1L, "KEPT", 20L));
            }
            desk.trade("11:00:00 OLD P 1 4000").cube();
            assertThat(ofOld.getLast().run().asLong(0)).isEqualTo(4000);
        }
    }

    @Test
    void anEventThatIsHalfBuiltKeepsItsName() {
        try (Desk desk = new Desk(folder)) {
            desk.trade("09:00:00 OLD P 1 1");
            Appender slow = desk.set(desk.writer.appender(), "11:00:00 OLD P 1 20");
            trimTwice(desk, "10:00:00");
            desk.trade("11:00:00 NEW Q 1 300");
            slow.append();
            assertThat(desk.rows(
                            "volume", query -> query.by("symbol").by("venue"), row -> row.member(0) + row.member(1)))
                    .containsExactly("NEWQ 300", "OLDP 20");
        }
    }

    @Test
    void aNumberFromMemberIdHoldsUntilVeryManyHaveNoData() {
        try (Desk desk = new Desk(folder)) {
            int quiet = desk.writer.memberId(1, "QUIET");
            trimTwice(desk, "10:00:00");
            desk.trade("11:00:00 NEW P 1 1");
            desk.set("11:00:00 NEW P 1 20").member(1, quiet).append();
            assertThat(desk.value("volume", query -> query.where("symbol", "QUIET")))
                    .isEqualTo("20");

            int[] lapsing = IntStream.rangeClosed(0, 100_000)
                    .map(i -> desk.writer.memberId(1, "OPT" + i))
                    .toArray();
            trimTwice(desk, "10:00:00");
            int later = desk.writer.memberId(1, "LATER");
            desk.set("11:00:00 NEW P 1 300").member(1, later).append();
            assertRefused(() -> desk.appender.member(1, lapsing[0])).hasMessageContaining("get one from memberId");
            desk.set("11:00:00 NEW P 1 4000")
                    .member(1, desk.writer.memberId(1, "OPT0"))
                    .append();
            assertThat(desk.rows("volume", query -> query.by("symbol"), row -> row.member(0)))
                    .containsExactly("LATER 300", "NEW 1", "OPT0 4000", "QUIET 20");
            assertThat(numbersInUse()).isEqualTo(4);
        }
    }

    /** Each trade's price is the number in its symbol, and symbols come back just as they are being dropped. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void noTradeGoesToAnotherSymbolWhileTrimsRace(boolean singleProducer) {
        Schema schema = Desk.schema(Desk.NEW_YORK, 2, 0).build();
        CubeWriter writer = CubeWriter.create(
                folder, schema, IndexPlan.of(schema), Desk.OPTIONS.withSingleProducer(singleProducer));
        try (Desk desk = new Desk(folder, writer);
                Cube cube = Cube.open(folder)) {
            CompletableFuture<Void> trims = CompletableFuture.runAsync(() -> {
                for (int trim = 0; trim < 60; trim++) {
                    writer.trim(WallClock.instant(SECOND));
                }
            });
            Query sizes = cube.query("high", "low").by("symbol").prepare();
            SplittableRandom random = new SplittableRandom(1);
            while (!trims.isDone()) {
                for (int i = 0; i < 200; i++) {
                    int symbol = random.nextInt(3000);
                    desk.trade(0, Integer.toString(symbol), symbol, 1);
                }
                writer.flush();
                try (Cursor rows = sizes.cursor()) {
                    while (rows.next()) {
                        assertThat(Long.parseLong(rows.member(0)))
                                .isEqualTo(rows.asLong(0))
                                .isEqualTo(rows.asLong(1));
                    }
                }
            }
            trims.join();
        }
    }
}
