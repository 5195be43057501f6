package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.*;
import io.rangecube.ingest.*;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.*;
import java.util.*;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a backup, a merge, a check or a bound must get right in cubes of both kinds. */
class UpkeepTest {
    private static final long SECOND = 1_000_000_000;

    @TempDir
    Path folder;

    private static Schema build(Schema.Builder builder, boolean keepsEvents) {
        return (keepsEvents ? builder : builder.aggregatesOnly()).build();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void boundsEncloseTheSumOfAnyHours(boolean keepsEvents) {
        Schema schema = build(
                Schema.builder()
                        .time(Duration.ofHours(1), ZoneOffset.UTC)
                        .category("desk")
                        .decimal("pnl", 0)
                        .measure("total", "sum(pnl)"),
                keepsEvents);
        SplittableRandom random = new SplittableRandom(1);
        for (Layout layout : keepsEvents ? List.of(Layout.TIMELINE) : List.of(Layout.values())) {
            Path path = folder.resolve(layout.name());
            long[] values = random.longs(24 * 20, -90, 20).toArray();
            try (CubeWriter writer = CubeWriter.create(
                            path, schema, IndexPlan.of(schema, layout, layout == Layout.DENSE ? 32 : 1), Desk.OPTIONS);
                    Cube cube = Cube.open(path)) {
                Appender appender = writer.appender();
                for (int hour = 0; hour < values.length; hour++) {
                    appender.at(hour * SECOND * 3600)
                            .member(1, "A")
                            .value(0, values[hour])
                            .append();
                }
                writer.flush();
                for (int round = 0; round < 30; round++) {
                    int from = random.nextInt(24);
                    int length = random.nextInt(1, 24);
                    long sum = 0;
                    for (int hour = 0; hour < values.length; hour++) {
                        sum += Math.floorMod(hour - from, 24) < length ? values[hour] : 0;
                    }
                    Row row = cube.query("total")
                            .hours(LocalTime.of(from, 0), LocalTime.of((from + length) % 24, 0))
                            .bounds()
                            .prepare()
                            .run();
                    assertThat(BigDecimal.valueOf(sum))
                            .isBetween(
                                    row.lowerBound(0).orElseThrow(),
                                    row.upperBound(0).orElseThrow());
                }
            }
        }
    }

    /** The two legs of each transfer cancel in their cell, and together nearly fill a narrow sum in each run. */
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void whateverAWriterHasAcceptedCanBeBackedUp(boolean keepsEvents) {
        Path path = folder.resolve("cube");
        CubeWriter.create(path, build(Desk.schema(Desk.NEW_YORK, 4, 2), keepsEvents))
                .close();
        List<String> contents = List.of();
        for (int run = 0; run < 2; run++) {
            try (Desk desk = new Desk(path, CubeWriter.open(path))) {
                for (int i = 0; i < 22; i++) {
                    desk.trade((run * 100 + i) * SECOND, "A", 50_0000, 2_000_000_000_00L);
                    desk.trade((run * 100 + i) * SECOND, "A", 50_0000, -2_000_000_000_00L);
                }
                contents = desk.contents();
            }
        }
        Path copy = folder.resolve("copy");
        Cubes.backup(path, copy);
        try (Desk desk = new Desk(copy, CubeWriter.open(copy))) {
            assertThat(desk.contents()).isEqualTo(contents);
            assertThat(desk.value("trades notional")).isEqualTo("88 0");
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aSumThatAMergeMadeWideStillVerifiesAfterChanges(boolean keepsEvents) {
        Path path = folder.resolve("narrow");
        try (Desk desk = new Desk(path, build(Desk.schema(Desk.NEW_YORK, 4, 0), keepsEvents))) {
            desk.trade("10:00:00 A P 199.5 700", "10:00:00 A P 199.75 900", "10:00:00 B P 40 5");
        }
        Schema wide = build(Desk.schema(Desk.NEW_YORK, 4, 0).wide("notional"), keepsEvents);
        Path merged = folder.resolve("wide");
        Cubes.merge(merged, List.of(path), wide, IndexPlan.of(wide));
        try (Desk desk = new Desk(merged, CubeWriter.open(merged))) {
            desk.set("10:00:00 A P 1 3").overwrite();
            assertThat(desk.value("notional")).isEqualTo("203");
            assertThat(desk.cube().verify()).isEmpty();
        }
    }

    @Test
    void aXorOfKeptEventsCanGainDecimals() {
        List<Schema> schemas = List.of(0, 1).stream()
                .map(decimals -> Schema.builder()
                        .time(Duration.ofSeconds(1), ZoneOffset.UTC)
                        .category("key")
                        .decimal("x", decimals)
                        .measure("parity", "xor(x)")
                        .build())
                .toList();
        try (CubeWriter writer = CubeWriter.create(folder.resolve("old"), schemas.getFirst())) {
            Appender appender = writer.appender();
            appender.at(0).member(1, "A").value(0, 5).append();
            appender.at(0).member(1, "A").value(0, 6).append();
        }
        Cubes.merge(
                folder.resolve("new"),
                List.of(folder.resolve("old")),
                schemas.getLast(),
                IndexPlan.of(schemas.getLast()));
        try (Cube cube = Cube.open(folder.resolve("new"))) {
            assertThat(cube.query("parity").prepare().run().asDecimal(0)).isEqualTo(BigDecimal.valueOf(50 ^ 60, 1));
        }
    }

    @Test
    void rangesDoNotTakeTheDefaultPlanOffTheTimeline() {
        for (Duration bucket : List.of(Duration.ofDays(1), Duration.ofSeconds(1))) {
            Schema.Builder builder = Schema.builder()
                    .time(bucket, ZoneOffset.UTC)
                    .category("symbol")
                    .decimal("size", 0)
                    .measure("volume", "sum(size)");
            for (String range : List.of("level", "lot")) {
                assertThat(IndexPlan.of(builder.range(range, 1, 300).build())
                                .cuboids()
                                .getFirst()
                                .layout())
                        .isEqualTo(Layout.TIMELINE);
            }
        }
    }
}
