package io.rangecube.index.advisor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rangecube.Cube;
import io.rangecube.Cuboid;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.index.fixture.BareWriter;
import io.rangecube.index.query.MappedCube;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class IndexSizesTest {
    private static final Schema SCHEMA = Schema.builder()
            .time(Duration.ofSeconds(1), ZoneOffset.UTC)
            .category("symbol")
            .range("level", 0, 9)
            .decimal("size", 0)
            .measure("volume", "sum(size)")
            .aggregatesOnly()
            .build();

    @TempDir
    Path folder;

    @ParameterizedTest
    @EnumSource(names = {"TIMELINE", "DENSE"})
    void aLargeCuboidIsMeasuredInPartsOrKeepsItsEstimate(Layout base) {
        Map<String, Integer> axes = base == Layout.DENSE ? Map.of("time", 1, "level", 1) : Map.of("time", 1);
        IndexPlan plan = new IndexPlan(List.of(new Cuboid(List.of("time", "symbol", "level"), axes, base)));
        Random random = new Random(1);
        try (BareWriter writer = new BareWriter(folder, SCHEMA, plan)) {
            writer.load(() -> {
                for (int i = 0; i < 20_000; i++) {
                    // One event lies far from the others, and one symbol has most of them.
                    writer.at((i == 0 ? 1_000_000_000L : i) * 1_000_000_000L)
                            .member(1, i % 10 < 6 ? "BUSY" : "S" + random.nextInt(20))
                            .position(2, random.nextInt(10))
                            .value(0, random.nextInt(1000))
                            .append();
                }
            });
        }
        try (MappedCube cube = (MappedCube) Cube.open(folder)) {
            IndexSizes sizes = new IndexSizes(cube, 1_000);
            for (Cuboid cuboid : List.of(timeline("time", "symbol"), timeline("time", "level"), timeline("time"))) {
                assertThat(sizes.of(cuboid, 3_000)).isCloseTo(sizes.of(cuboid, 1), withinPercentage(2));
            }
            // Each of the eight parts of a series has a root and a tail of its own, of about 1 kB.
            assertThat(sizes.of(timeline("time"), 8_000)).isCloseTo(sizes.of(timeline("time"), 1), within(8_000.0));
            assertThat(sizes.of(timeline("time", "symbol"), 8_000)).isEqualTo(8_000);
            Cuboid array = new Cuboid(List.of("time", "level"), Map.of("time", 1, "level", 1), Layout.DENSE);
            assertThat(sizes.of(array, 3_000)).isEqualTo(3_000);
        }
    }

    private static Cuboid timeline(String... dimensions) {
        return new Cuboid(List.of(dimensions), Map.of("time", 1), Layout.TIMELINE);
    }
}
