package io.rangecube.index.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.Snapshot;
import io.rangecube.index.fixture.Points;
import java.math.BigDecimal;
import java.math.MathContext;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LayoutsTest {
    private static final Schema HUGE = Points.schema(0, 1_000_000, 1_000_000, 1000)
            .measure("total", "sum(v)")
            .measure("top", "max(v)")
            .build();

    private final SplittableRandom random = new SplittableRandom(1);

    @TempDir
    Path directory;

    private static Layout layoutOf(IndexPlan plan) {
        return plan.cuboids().getFirst().layout();
    }

    @Test
    void autoPicksByDensity() {
        Schema square = Points.schema(0, 4000, 4000).measure("total", "sum(v)").build();

        assertThat(layoutOf(IndexPlan.of(square, Layout.AUTO, 1, 4_000_000, 1))).isEqualTo(Layout.DENSE);
        assertThat(layoutOf(IndexPlan.of(square, Layout.AUTO, 1, 40_000, 1))).isEqualTo(Layout.SPARSE);
        assertThat(layoutOf(IndexPlan.of(HUGE))).isEqualTo(Layout.SPARSE);
    }

    @Test
    void anAbsurdDenseArrayIsRefusedWithItsSize() {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> IndexPlan.of(HUGE, Layout.DENSE, 1))
                .withMessageContaining("1,000,000,000,000,000 cells")
                .withMessageContaining("sparse");
    }

    @Test
    void clustersInAHugeCubeTakeUnder100BytesAPointAndMorePointsCanFollow() {
        Supplier<long[]> clustered = () -> {
            long cluster = random.nextInt(20);
            return random.nextInt(10) == 0
                    ? new long[] {
                        random.nextInt(1_000_000), random.nextInt(1_000_000), random.nextInt(1000), random.nextInt(1000)
                    }
                    : new long[] {
                        cluster * 49_999 + random.nextInt(16),
                        cluster * 377_777 % 999_000 + random.nextInt(16),
                        cluster * 37 + random.nextInt(16),
                        random.nextInt(1000)
                    };
        };
        try (Points points = new Points(directory, HUGE, IndexPlan.of(HUGE));
                Cube cube = Cube.open(directory)) {
            points.load(100_000, clustered);
            assertThat(cube.info().usedBytes()).isLessThan(100 * 100_000 / 2);
            points.append(2000, clustered);

            Query query = cube.query().prepare();
            for (int i = 0; i < 20; i++) {
                long[] values = points.select(query, Points.box(random, 1_000_000, 1_000_000, 1000));
                assertThat(query.run().asLong(0))
                        .isEqualTo(Arrays.stream(values).sum());
                assertThat(query.run().has(1) ? query.run().asLong(1) : -1)
                        .isEqualTo(Arrays.stream(values).max().orElse(-1));
            }
            assertThat(cube.verify()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({"DENSE, 1, 0", "DENSE, 7, 0", "DENSE, 7, -50", "SPARSE, 1, 0", "SPARSE, 4, -50"})
    void boundsContainTheExactAnswerAndASnapshotKeepsItsOwn(Layout layout, int blockSize, int leastValue) {
        Schema schema = Points.schema(0, 90, 70)
                .measure("total", "sum(v)")
                .measure("top", "max(v)")
                .measure("bottom", "min(v)")
                .build();
        Supplier<long[]> next = () -> new long[] {
            random.nextInt(random.nextInt(10) == 0 ? 90 : 30), random.nextInt(70), random.nextInt(leastValue, 1000)
        };
        try (Points points = new Points(directory, schema, IndexPlan.of(schema, layout, blockSize));
                Cube cube = Cube.open(directory)) {
            points.load(3000, next);
            Query everything = cube.query("total").prepare();
            long loaded = everything.run().asLong(0);
            try (Snapshot snapshot = cube.snapshot()) {
                points.append(500, next);
                assertThat(everything.run(snapshot).asLong(0))
                        .isEqualTo(loaded)
                        .isNotEqualTo(everything.run().asLong(0));
            }

            Query bounds = cube.query().bounds().prepare();
            for (int i = 0; i < 100; i++) {
                long[] values = points.select(bounds, Points.box(random, 90, 70));
                Row row = bounds.run();
                assertThat(Arrays.stream(values).sum())
                        .isBetween(
                                row.lowerBound(0).orElseThrow().longValue(),
                                row.upperBound(0).orElseThrow().longValue());
                Arrays.stream(values)
                        .max()
                        .ifPresent(top -> assertThat(top)
                                .isBetween(
                                        row.lowerBound(1)
                                                .map(BigDecimal::longValue)
                                                .orElse(Long.MIN_VALUE),
                                        row.upperBound(1).orElseThrow().longValue()));
                Arrays.stream(values)
                        .min()
                        .ifPresent(bottom -> assertThat(bottom)
                                .isBetween(
                                        row.lowerBound(2).orElseThrow().longValue(),
                                        row.upperBound(2)
                                                .map(BigDecimal::longValue)
                                                .orElse(Long.MAX_VALUE)));
            }
            assertThat(cube.verify()).isEmpty();
        }
    }

    @ParameterizedTest
    @CsvSource({"DENSE, 1", "DENSE, 4", "SPARSE, 1", "TIMELINE, 1"})
    void xorIsExactAndProductKeepsZerosSignsAndItsErrorBound(Layout layout, int blockSize) {
        Schema schema = Points.schema(4, 30, 20)
                .measure("parity", "xor(v)")
                .measure("growth", "product(v)")
                .build();
        Supplier<long[]> next = () -> new long[] {
            random.nextInt(30),
            random.nextInt(20),
            random.nextInt(150) == 0 ? 0 : random.nextInt(5000, 17_000) * (random.nextInt(5) == 0 ? -1 : 1)
        };
        try (Points points = new Points(directory, schema, IndexPlan.of(schema, layout, blockSize));
                Cube cube = Cube.open(directory)) {
            points.load(400, next);
            points.append(200, next);

            Query query = cube.query().prepare();
            int[] signs = new int[3];
            for (int i = 0; i < 150; i++) {
                long[] values = points.select(query, Points.box(random, 30, 20));
                Row row = query.run();
                assertThat(row.asLong(0)).isEqualTo(Arrays.stream(values).reduce(0, (a, b) -> a ^ b));
                assertThat(row.has(1)).isEqualTo(values.length > 0);
                if (values.length > 0) {
                    BigDecimal exact = Arrays.stream(values)
                            .mapToObj(value -> BigDecimal.valueOf(value, 4))
                            .reduce(BigDecimal.ONE, (a, b) -> a.multiply(b, MathContext.DECIMAL128));
                    double logs = Arrays.stream(values)
                            .filter(v -> v != 0)
                            .mapToDouble(v -> Math.abs(Math.log(Math.abs((double) v) / 1e4)))
                            .sum();
                    assertThat(row.asDecimal(1).subtract(exact).abs())
                            .isLessThanOrEqualTo(
                                    exact.abs().multiply(BigDecimal.valueOf(1e-14 * (values.length + logs))));
                    signs[exact.signum() + 1]++;
                }
            }
            assertThat(signs).doesNotContain(0);
        }
    }
}
