package io.rangecube.index.dense;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rangecube.index.array.PagedArray;
import io.rangecube.index.cell.Accumulator;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BlockedPrefixSumTest {
    /** The paper's array A: three rows of six columns. */
    private static final long[] FIGURE_1 = {3, 5, 1, 2, 2, 3, 7, 3, 2, 6, 8, 2, 2, 4, 2, 3, 3, 5};

    private static long[] storedPrefixSums(TestArray array, int count) {
        PagedArray prefix = new PagedArray(TestArray.LANES.sums(), 0);
        prefix.open(array.store.blocks(), array.roots[0]);
        return LongStream.range(0, count)
                .map(index -> prefix.get(index, TestArray.SUM))
                .toArray();
    }

    @Test
    void figure1HasThePapersPrefixSumsAndNoCellArray() {
        try (TestArray array = new TestArray(1, FIGURE_1, 3, 6)) {
            assertThat(storedPrefixSums(array, 18))
                    .containsExactly(3, 8, 9, 11, 13, 16, 10, 18, 21, 29, 39, 44, 12, 24, 29, 40, 53, 63);
            assertThat(array.sum(new long[] {1, 2}, new long[] {3, 4}).values[TestArray.SUM])
                    .isEqualTo(13);
            assertThat(array.roots[1]).isZero();
        }
    }

    @Test
    void figure3KeepsOnePrefixSumForEachBlock() {
        try (TestArray array = new TestArray(2, FIGURE_1, 3, 6)) {
            assertThat(storedPrefixSums(array, 6)).containsExactly(18, 29, 44, 24, 40, 63);
            assertThat(array.sum(new long[] {1, 2}, new long[] {3, 4}).values[TestArray.SUM])
                    .isEqualTo(13);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5})
    void theBasicAlgorithmReadsTwoToTheD(int dimensions) {
        long[] extents = LongStream.generate(() -> 6).limit(dimensions).toArray();
        try (TestArray array = new TestArray(1, new long[(int) Math.pow(6, dimensions)], extents)) {
            assertThat(array.meanSumReads(1, 3, new SplittableRandom(1))).isEqualTo(1 << dimensions);
        }
    }

    @ParameterizedTest
    @CsvSource({"1, 100, 4000, 1050", "2, 10, 300, 155", "2, 15, 400, 200", "3, 4, 64, 42"})
    void theBlockedAlgorithmReadsAboutTwoToTheDPlusSurfaceTimesF(int dimensions, int b, long extent, int length) {
        long[] extents = LongStream.generate(() -> extent).limit(dimensions).toArray();
        double predicted =
                (1 << dimensions) + 2 * dimensions * Math.pow(length, dimensions - 1) * DenseLayout.boundaryCells(b);
        try (TestArray array = new TestArray(b, new long[(int) Math.pow((double) extent, dimensions)], extents)) {
            double reads = array.meanSumReads(b, length, new SplittableRandom(1));
            assertThat(reads).isCloseTo(predicted, withinPercentage(10));
        }
    }

    @Test
    void aBoundaryPieceIsReadDirectlyOrAsItsComplementWhicheverIsLess() {
        try (TestArray array = new TestArray(100, LongStream.range(0, 400).toArray(), 400)) {
            Accumulator direct = array.sum(new long[] {100}, new long[] {310});
            Accumulator complement = array.sum(new long[] {100}, new long[] {390});

            assertThat(direct.reads).isEqualTo(2 + 10);
            assertThat(complement.reads).isEqualTo(2 + 2 + 10);
            assertThat(complement.values[TestArray.SUM])
                    .isEqualTo(LongStream.range(100, 390).sum());
        }
    }

    @Test
    void boundsComeFromTheBlocksAloneAndContainTheSum() {
        long[] ones = new long[100 * 100];
        Arrays.fill(ones, 1);
        try (TestArray array = new TestArray(10, ones, 100, 100)) {
            Accumulator inner = new Accumulator(TestArray.LANES, new int[] {TestArray.SUM}, new int[0]);
            Accumulator outer = new Accumulator(TestArray.LANES, new int[] {TestArray.SUM}, new int[0]);

            array.array.bound(new long[] {15, 25}, new long[] {55, 75}, inner, outer);

            assertThat(inner.values[TestArray.SUM]).isEqualTo(30 * 40);
            assertThat(outer.values[TestArray.SUM]).isEqualTo(50 * 60);
            assertThat(List.of(inner.reads, outer.reads)).containsOnly(4L);
        }
    }

    @Test
    void verifyFindsAPrefixSumThatDiffersFromItsCells() {
        try (TestArray array = new TestArray(2, FIGURE_1, 3, 6)) {
            array.store.blocks().set(array.roots[0], TestArray.SUM, 19);
            List<String> problems = new ArrayList<>();

            array.array.verify(problems::add);

            assertThat(problems).contains("the prefix sums differ from the cells of the block at [0, 0]");
        }
    }
}
