package io.rangecube.index.kernel;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ColumnKernelsTest {
    private static final int LENGTH = 70;

    private final long[] xs = new Random(1).longs(LENGTH).toArray();
    private final long[] ys =
            new Random(2).longs(LENGTH, 0, 50).map(n -> n * 100).toArray();

    static List<ColumnKernels> kernels() {
        return List.of(ColumnKernels.vector(), new ColumnKernels());
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void eachKernelSeesExactlyItsRange(ColumnKernels kernels) {
        ColumnKernels.Found found = new ColumnKernels.Found();
        for (int from = 0; from < 10; from++) {
            for (int to = from + 1; to <= LENGTH; to++) {
                LongSummaryStatistics x = Arrays.stream(xs, from, to).summaryStatistics();
                kernels.range(xs, from, to, found);
                assertThat(List.of(found.min, found.max)).containsExactly(x.getMin(), x.getMax());
                long first = ys[from];
                kernels.range(ys, from, to, found);
                assertThat(found.bits)
                        .isEqualTo(Arrays.stream(ys, from, to).reduce(0, (bits, y) -> bits | (y ^ first)));

                kernels.sums(xs, ys, from, to, found);
                long product =
                        IntStream.range(from, to).mapToLong(i -> xs[i] * ys[i]).sum();
                assertThat(List.of(found.sumX, found.sumY, found.sumXy))
                        .containsExactly(x.getSum(), Arrays.stream(ys, from, to).sum(), product);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void encodingDividesExactlyAndKeepsTheOtherBits(ColumnKernels kernels) {
        long inverseOf25 = 0x8f5c_28f5_c28f_5c29L;
        Coding coding = new Coding().base(-200).step(inverseOf25, 2).shift(5);
        for (int count = 1; count < LENGTH - 3; count++) {
            long[] words = new long[LENGTH];
            Arrays.fill(words, 1);
            long codes = kernels.encode(ys, 3, 3 + count, coding, words);
            long[] expected =
                    Arrays.stream(ys, 3, 3 + count).map(y -> y / 100 + 2).toArray();
            assertThat(codes).isEqualTo(Arrays.stream(expected).reduce(0, (a, b) -> a | b));
            assertThat(Arrays.copyOf(words, count))
                    .isEqualTo(
                            Arrays.stream(expected).map(code -> code << 5 | 1).toArray());
            assertThat(words[count]).isEqualTo(1);
        }
    }
}
