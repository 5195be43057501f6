package io.rangecube.index.dense;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.index.array.Grid;
import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RegionPartitionTest {
    private static final Lanes LANES = new Lanes(1, 0);
    private static final int PAGE_LONGS = 64;

    private final ScratchBlocks store = new ScratchBlocks();

    @AfterEach
    void close() {
        store.close();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void regionsAndPlanesBothGiveThePrefixSumsAndRegionsKeepToTheorem2(int dimensions) {
        SplittableRandom random = new SplittableRandom(dimensions);
        for (int updates = 1; updates <= 12; updates++) {
            Grid grid = grid(random.longs(dimensions, 1, 3 + (long) Math.pow(2000, 1.0 / dimensions))
                    .toArray());
            long[] indexes = random.longs(updates, 0, grid.size()).sorted().toArray();
            long[] values = random.longs(updates).toArray();
            SumArray byRegions = blank(grid);
            SumArray byPlanes = blank(grid);

            long regions = partition(grid, indexes, values).applyByRegions(byRegions);
            partition(grid, indexes, values).applyByPlanes(store, byPlanes);

            long[] expected = LongStream.range(0, grid.size())
                    .map(entry -> prefixSum(grid, indexes, values, entry))
                    .toArray();
            assertThat(entries(grid, byRegions)).isEqualTo(expected);
            assertThat(entries(grid, byPlanes)).isEqualTo(expected);
            assertThat(regions).isBetween(1L, bound(updates, dimensions));
        }
    }

    @Test
    void updatesThatShareNoCoordinateReachTheBound() {
        Grid grid = grid(8, 8, 8);
        long[] diagonal = LongStream.range(0, 5).map(i -> i * (64 + 8 + 1)).toArray();

        assertThat(partition(grid, diagonal, new long[5]).applyByRegions(blank(grid)))
                .isEqualTo(bound(5, 3))
                .isEqualTo(35);
    }

    /** k(k+1)...(k+d-1) / d!. */
    private static long bound(int updates, int dimensions) {
        return dimensions == 0 ? 1 : bound(updates, dimensions - 1) * (updates + dimensions - 1) / dimensions;
    }

    private static Grid grid(long... extents) {
        Grid grid = new Grid(extents.length);
        grid.reshape(extents);
        return grid;
    }

    private SumArray blank(Grid grid) {
        SumArray array = new SumArray(LANES, PAGE_LONGS, false);
        array.pages.edit(store, Blocks.NONE, grid.size());
        return array;
    }

    private static RegionPartition partition(Grid grid, long[] indexes, long[] values) {
        RegionPartition partition = new RegionPartition(LANES, grid, PAGE_LONGS);
        partition.begin(new long[][] {values});
        IntStream.range(0, indexes.length).forEach(i -> partition.add(indexes[i], i));
        return partition;
    }

    private static long[] entries(Grid grid, SumArray array) {
        return LongStream.range(0, grid.size())
                .map(index -> array.pages.get(index, 0))
                .toArray();
    }

    private static long prefixSum(Grid grid, long[] indexes, long[] values, long entry) {
        return IntStream.range(0, indexes.length)
                .filter(i -> IntStream.range(0, grid.axes())
                        .allMatch(axis -> indexes[i] / grid.stride(axis) % grid.extent(axis)
                                <= entry / grid.stride(axis) % grid.extent(axis)))
                .mapToLong(i -> values[i])
                .sum();
    }
}
