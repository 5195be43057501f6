package io.rangecube.index.sparse;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesModel;
import io.rangecube.index.cell.SeriesModel.Version;
import java.lang.foreign.Arena;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.ShrinkingMode;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SparseLayoutTest {
    private static final int[] CLUSTER_SIDES = {0, 300, 17, 7, 4, 3};
    private static final List<Axis> SPACE =
            List.of(new Axis(0, 1_000_000, 1), new Axis(1, 1_000_000, 1), new Axis(2, 1000, 1));

    @Property(tries = 30, seed = "1997", shrinking = ShrinkingMode.OFF)
    void everyVersionEqualsABruteForceScan(@ForAll @IntRange(min = 1, max = 5) int dimensions, @ForAll long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        Lanes lanes = random.nextBoolean() ? SeriesModel.ADDING : SeriesModel.MIXED;
        int blockSize = random.nextBoolean() ? 1 : 3;
        List<Axis> axes = IntStream.range(0, dimensions)
                .mapToObj(d -> new Axis(
                        d, d == 0 && random.nextBoolean() ? Axis.OPEN : 1L << random.nextInt(10, 60), blockSize))
                .toList();
        List<long[]> corners =
                Stream.generate(() -> anywhere(axes, random)).limit(3).toList();
        try (SeriesModel model = new SeriesModel(new SparseLayout(lanes, dimensions, axes), lanes, axes)) {
            List<Version> versions = new ArrayList<>();
            for (int step = 0; step < 4; step++) {
                boolean bulk = random.nextInt(4) < (step == 0 ? 3 : 1);
                for (int batch = random.nextInt(3); batch >= 0; batch--) {
                    List<long[]> points = new ArrayList<>(model.somePoints(random, random.nextInt(300)));
                    for (int i = step > 0 && random.nextBoolean() ? 5 : 1500; i > 0; i--) {
                        points.add(
                                i % 3 == 0
                                        ? anywhere(axes, random)
                                        : near(corners.get(i % 2), CLUSTER_SIDES[dimensions], random));
                    }
                    if (bulk) {
                        model.stage(model.change(points, random, false));
                    } else {
                        model.apply(model.change(points, random, true));
                    }
                }
                versions.add(model.commit());
            }
            model.checkFrees();
            versions.forEach(version -> model.check(version, random, 12));
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3})
    void rankedOutliersGiveTheSameAnswersThroughChangesUntilTheyAreDropped(int dimensions) {
        SplittableRandom random = new SplittableRandom(dimensions);
        Lanes lanes = SeriesModel.MIXED;
        List<Axis> axes = SPACE.subList(0, dimensions);
        long[] corner = anywhere(axes, random);
        try (SeriesModel model = new SeriesModel(new SparseLayout(lanes, dimensions, axes), lanes, axes)) {
            model.stage(model.change(
                    Stream.generate(() -> near(corner, dimensions == 2 ? 160 : 35, random))
                            .limit(50_000)
                            .toList(),
                    random,
                    false));
            model.stage(model.change(
                    Stream.generate(() -> anywhere(axes, random))
                            .limit(OutlierRanks.MIN_OUTLIERS + 200)
                            .toList(),
                    random,
                    false));
            model.commit();
            model.apply(model.change(model.somePoints(random, 1000), random, true));
            model.apply(model.change(
                    Stream.generate(() -> anywhere(axes, random)).limit(100).toList(), random, false));
            assertThat(OutlierRanks.exists(model.entry)).isTrue();
            model.check(model.commit(), random, 60);

            CellBatch again = model.change(List.of(anywhere(axes, random)), random, false);
            model.apply(again);
            Arrays.stream(again.lanes, 0, lanes.sums()).forEach(column -> column[0] = 0);
            IntStream.range(0, 1 << 14).forEach(_ -> model.apply(again));

            assertThat(OutlierRanks.exists(model.entry)).isFalse();
            model.check(model.commit(), random, 1);
            model.checkFrees();
        }
    }

    @Test
    void removingEveryOutlierLeavesNoBlock() {
        SplittableRandom random = new SplittableRandom(1);
        Lanes lanes = SeriesModel.ADDING;
        try (SeriesModel model = new SeriesModel(new SparseLayout(lanes, 3, SPACE), lanes, SPACE)) {
            CellBatch batch = model.change(
                    Stream.generate(() -> anywhere(SPACE, random)).limit(3000).toList(), random, false);
            model.apply(batch);
            model.commit();
            for (int lane = 0; lane < lanes.count(); lane++) {
                long[] column = batch.lanes[lane];
                boolean sums = lane < lanes.sums();
                Arrays.setAll(column, i -> sums ? -column[i] : Lanes.NONE);
            }
            Arrays.fill(batch.assigns, true);
            batch.anyAssigns = true;

            model.apply(batch);

            assertThat(model.entry).containsOnly(0);
            assertThat(model.store.liveBytes()).isZero();
        }
    }

    @Test
    void theDecisionTreeFindsEachClusterAndNothingInTheNoise() {
        SplittableRandom random = new SplittableRandom(2);
        SparseLayout layout = new SparseLayout(new Lanes(2, 0, 1), 3, SPACE);
        try (Arena arena = Arena.ofConfined()) {
            EntryTable points = new EntryTable(arena, 3, 30_000);
            for (int cluster = 0; cluster < 20; cluster++) {
                long[] corner = anywhere(SPACE, random);
                for (int i = 0; i < 1000; i++) {
                    points.add(new long[] {corner[0] + i / 100, corner[1] + i / 10 % 10, corner[2] + i % 10});
                    if (i % 2 == 0) {
                        points.add(anywhere(SPACE, random));
                    }
                }
            }

            List<DenseRegionFinder.Found> regions = new DenseRegionFinder(layout).find(points);

            assertThat(regions).hasSize(20).allMatch(region -> region.to() - region.from() <= 1000);
            assertThat(regions.stream()
                            .mapToLong(region -> region.to() - region.from())
                            .sum())
                    .isGreaterThan(19_800);
        }
    }

    @Test
    void aWideQueryReadsFewOfThePointsWhetherTheyCameInBulkOrOneByOne() {
        for (boolean bulk : new boolean[] {true, false}) {
            SplittableRandom random = new SplittableRandom(3);
            Lanes lanes = SeriesModel.ADDING;
            List<Axis> plane = SPACE.subList(0, 2);
            try (SeriesModel model = new SeriesModel(new SparseLayout(lanes, 2, plane), lanes, plane)) {
                for (int i = 0; i < 200; i++) {
                    CellBatch batch = model.change(
                            Stream.generate(() -> anywhere(plane, random))
                                    .limit(100)
                                    .toList(),
                            random,
                            false);
                    if (bulk) {
                        model.stage(batch);
                    } else {
                        model.apply(batch);
                    }
                }
                model.commit();
                long[] lo = {200_000, 300_000};
                long[] hi = {700_000, 800_000};
                Accumulator sum = new Accumulator(lanes, new int[] {1}, new int[0]);
                Accumulator last = new Accumulator(lanes, new int[0], new int[] {1});

                model.reader.aggregate(model.store.blocks(), model.entry, lo, hi, sum);
                model.reader.aggregate(model.store.blocks(), model.entry, lo, hi, last);

                assertThat(sum.reads).isBetween(500L, 2500L);
                assertThat(last.reads).isBetween(1L, 500L);
            }
        }
    }

    private static long[] anywhere(List<Axis> axes, SplittableRandom random) {
        return axes.stream()
                .mapToLong(axis -> random.nextLong(axis.extent() - CLUSTER_SIDES[1]))
                .toArray();
    }

    private static long[] near(long[] corner, int side, SplittableRandom random) {
        return Arrays.stream(corner)
                .map(coordinate -> coordinate + random.nextInt(side))
                .toArray();
    }
}
