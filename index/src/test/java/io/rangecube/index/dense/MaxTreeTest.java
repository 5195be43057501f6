package io.rangecube.index.dense;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.index.cell.Accumulator;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MaxTreeTest {
    private final SplittableRandom random = new SplittableRandom(1);

    @Test
    void aSearchNamesACellOfTheBoxThatHoldsTheMaximum() {
        long[] values = random.longs(37 * 41, -50, 50).toArray();
        try (TestArray array = new TestArray(3, values, 37, 41)) {
            for (int i = 0; i < 500; i++) {
                long[] lo = {random.nextInt(37), random.nextInt(41)};
                long[] hi = {random.nextLong(lo[0], 37) + 1, random.nextLong(lo[1], 41) + 1};
                Accumulator max = Accumulator.ofAll(TestArray.LANES);

                long cell = array.array.extreme(0, lo, hi, max);

                assertThat(values[(int) cell]).isEqualTo(max.values[TestArray.MAX]);
                assertThat(cell / 41).isBetween(lo[0], hi[0] - 1);
                assertThat(cell % 41).isBetween(lo[1], hi[1] - 1);
            }
        }
    }

    @Test
    void anIncreaseAfterADecreaseIsComparedWithTheSavedMaximum() {
        try (TestArray array = new TestArray(3, new long[] {9, 8, 1}, 3)) {
            array.assign(0, 2, 2, 3);

            Accumulator max = array.max(new long[] {0}, new long[] {3});

            assertThat(max.values[TestArray.MAX]).isEqualTo(8);
            assertThat(max.reads).isOne();
        }
    }

    @Test
    void aPassiveUpdateCopiesNoNode() {
        try (TestArray array = new TestArray(3, new long[] {9, 8, 1}, 3)) {
            long nodes = array.store.blocks().get(array.roots[2], 1);

            array.assign(1, 2, 2, 7);

            assertThat(array.store.blocks().get(array.roots[2], 1)).isEqualTo(nodes);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 4, 16, 64})
    void aOneDimensionalSearchAveragesUnderTheBoundOfTheorem3(int b) {
        int extent = 100_000;
        try (TestArray array = new TestArray(b, random.longs(extent).toArray(), extent)) {
            for (int length : new int[] {10, 100, 1000, 10_000}) {
                double reads = random.longs(2000, 0, extent - length)
                        .map(start -> array.max(new long[] {start}, new long[] {start + length}).reads)
                        .average()
                        .orElseThrow();
                assertThat(reads).isBetween(1.0, b + 7 + 1.0 / b);
            }
        }
    }

    @Test
    void verifyFindsANodeThatDiffersFromItsChildren() {
        try (TestArray array = new TestArray(3, new long[] {9, 8, 1}, 3)) {
            array.store.blocks().set(array.store.blocks().get(array.roots[2], 1), 1, 2);
            List<String> problems = new ArrayList<>();

            array.array.verify(problems::add);

            assertThat(problems).containsExactly("node 0 on level 1 of a max tree differs from its children");
        }
    }
}
