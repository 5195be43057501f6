package io.rangecube.index.dense;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesModel;
import io.rangecube.index.cell.SeriesModel.Version;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

class DenseLayoutTest {
    private static final int[] LARGEST_EXTENTS = {0, 3000, 70, 16, 8, 5};
    private static final long EPOCH = 1L << 47;

    @Property(tries = 70, seed = "1997", shrinking = ShrinkingMode.OFF)
    void everyVersionEqualsABruteForceScan(@ForAll @IntRange(min = 1, max = 5) int dimensions, @ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        Lanes lanes = random.nextBoolean() ? SeriesModel.ADDING : SeriesModel.MIXED;
        boolean blocked = random.nextInt(3) > 0;
        List<Axis> axes = new ArrayList<>();
        for (int d = 0; d < dimensions; d++) {
            long extent = d == 0 && random.nextBoolean() ? Axis.OPEN : random.nextInt(LARGEST_EXTENTS[dimensions]) + 1;
            axes.add(new Axis(d, extent, blocked ? random.nextInt(1, 8) : 1));
        }
        try (SeriesModel model = new SeriesModel(new DenseLayout(lanes, dimensions, axes), lanes, axes)) {
            List<Version> versions = new ArrayList<>();
            for (int step = 0; step < 6; step++) {
                boolean bulk = random.nextInt(step == 0 ? 2 : 6) == 0;
                for (int batch = random.nextInt(3); batch >= 0; batch--) {
                    int size = 1 + random.nextInt(random.nextBoolean() ? 4 : 150);
                    long earliest = random.nextBoolean() ? 0 : (long) step * LARGEST_EXTENTS[dimensions];
                    List<long[]> points = new ArrayList<>(model.somePoints(random, earliest == 0 ? size : 0));
                    Stream.generate(() -> point(axes, earliest, random))
                            .limit(size)
                            .forEach(points::add);
                    if (bulk) {
                        model.stage(model.change(points, random, false));
                    } else {
                        model.apply(model.change(points, random, random.nextBoolean()));
                    }
                }
                versions.add(model.commit());
            }
            model.checkFrees();
            versions.forEach(version -> model.check(version, random, 12));
        }
    }

    @Test
    void anOnTimeEventWritesOnePlaneHoweverLongTheHistoryAndItsGaps() {
        Lanes lanes = new Lanes(2, 0);
        List<Axis> axes = List.of(new Axis(0, Axis.OPEN, 1), new Axis(1, 1024, 1));
        long planeBytes = 1024 * 16;
        SplittableRandom random = new SplittableRandom(1);
        try (SeriesModel model = new SeriesModel(new DenseLayout(lanes, 2, axes), lanes, axes)) {
            model.stage(model.change(
                    LongStream.range(0, 500)
                            .mapToObj(i -> new long[] {i << 40, 0})
                            .toList(),
                    random,
                    false));
            model.commit();
            assertThat(model.store.liveBytes()).isBetween(500 * planeBytes, 520 * planeBytes);
            long firstFree = model.store.allocate(100_000);

            model.apply(model.change(List.of(new long[] {1L << 60, 7}), random, false));

            assertThat(model.store.allocate(100_000) - firstFree - 100_000).isBetween(planeBytes, 3 * planeBytes);
        }
    }

    @Test
    void aBlockedArrayStoresLittleMoreThanItsNonEmptyCellsAndAsMuchAsEstimated() {
        Lanes lanes = new Lanes(2, 0, 1);
        List<Axis> axes = List.of(new Axis(0, 1000, 10), new Axis(1, 1000, 10));
        SplittableRandom random = new SplittableRandom(1);
        try (SeriesModel model = new SeriesModel(new DenseLayout(lanes, 2, axes), lanes, axes)) {
            model.stage(model.change(
                    Stream.generate(() -> point(axes, 0, random)).limit(50_000).toList(), random, false));
            int cells = model.commit().cells().size();

            assertThat((double) model.store.liveBytes())
                    .isLessThan(cells * 48)
                    .isCloseTo(DenseLayout.estimateBytes(lanes, axes, 1, cells), withinPercentage(10));
        }
    }

    private static long[] point(List<Axis> axes, long earliest, SplittableRandom random) {
        return axes.stream()
                .mapToLong(axis -> !axis.isOpen()
                        ? random.nextLong(axis.extent())
                        : random.nextInt(200) == 0
                                ? random.nextLong(Axis.OPEN)
                                : EPOCH + earliest + random.nextInt(LARGEST_EXTENTS[axes.size()]))
                .toArray();
    }
}
