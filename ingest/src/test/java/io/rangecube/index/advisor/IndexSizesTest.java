package io.rangecube.index.advisor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rangecube.Cube;
import io.rangecube.Cuboid;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.query.MappedCube;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** It is in this module because it needs a writer. */
class IndexSizesTest {
    private static final Schema SCHEMA = Schema.builder()
            .time(Duration.ofSeconds(1), ZoneOffset.UTC)
            .category("symbol")
            .range("level", 0, 9)
            .decimal("size", 0)
            .measure("volume", "sum(size)")
            .build();

    @TempDir
    Path folder;

    @Test
    void aLargeCuboidIsMeasuredInPartsOrKeepsItsEstimate() {
        IndexPlan plan = new IndexPlan(List.of(timeline("time", "symbol", "level")));
        Random random = new Random(1);
        try (CubeWriter writer = CubeWriter.create(folder, SCHEMA, plan, WriterOptions.defaults());
                BulkLoad load = writer.bulkLoad()) {
            for (int i = 0; i < 30_000; i++) {
                load.at(i * 1_000_000_000L)
                        .member(1, "S" + random.nextInt(21))
                        .position(2, random.nextInt(10))
                        .value(0, random.nextInt(1000))
                        .add();
            }
            load.commit();
        }
        try (MappedCube cube = (MappedCube) Cube.open(folder)) {
            CellCensus census = new CellCensus(3, List.of());
            cube.read(state -> {
                state.planner().cuboid(0).scan(new Selection(state.schema()), census);
                return census;
            });
            IndexSizes sizes = new IndexSizes(cube, census, 1_000);
            for (Cuboid cuboid : List.of(timeline("time", "symbol"), timeline("time"))) {
                assertThat(sizes.of(cuboid, 4_000)).isCloseTo(sizes.of(cuboid, 1), withinPercentage(2));
            }
            assertThat(sizes.of(timeline("time", "symbol"), 22_000)).isEqualTo(22_000);
            assertThat(sizes.of(
                            new Cuboid(List.of("time", "level"), Map.of("time", 1, "level", 1), Layout.DENSE), 4_000))
                    .isEqualTo(4_000);
        }
    }

    private static Cuboid timeline(String... dimensions) {
        return new Cuboid(List.of(dimensions), Map.of("time", 1), Layout.TIMELINE);
    }
}
