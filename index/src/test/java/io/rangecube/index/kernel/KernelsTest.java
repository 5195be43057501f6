package io.rangecube.index.kernel;

import static io.rangecube.storage.heap.Blocks.LONG;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class KernelsTest {
    private static final int LENGTH = 80;
    private static final int START = 3;

    private final long[] values = new Random(1).longs(LENGTH).toArray();

    static List<Kernels> kernels() {
        return Kernels.available();
    }

    private static MemorySegment stored(long[] values) {
        return Arena.ofAuto().allocateFrom(LONG, values);
    }

    @Test
    void bothImplementationsAreUnderTest() {
        assertThat(kernels())
                .extracting(Kernels::name)
                .satisfiesExactly(
                        name -> assertThat(name).startsWith("vector"),
                        name -> assertThat(name).isEqualTo("plain"));
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void maxSeesExactlyItsRun(Kernels kernels) {
        for (int from = 0; from < LENGTH; from++) {
            for (int to = from; to <= LENGTH; to++) {
                assertThat(kernels.max(stored(values), from * 8L, to - from))
                        .isEqualTo(Arrays.stream(values, from, to).max().orElse(Long.MIN_VALUE));
            }
        }
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void masksPickExactlyTheValuesInRange(Kernels kernels) {
        long min = Math.min(values[START], values[START + 1]);
        long max = Math.max(values[START], values[START + 1]);
        for (int count = 0; count <= Long.SIZE; count++) {
            int[] inside = IntStream.range(0, count)
                    .filter(i -> values[START + i] >= min && values[START + i] <= max)
                    .toArray();
            long bits = Arrays.stream(inside).mapToLong(i -> 1L << i).sum();
            assertThat(kernels.within(stored(values), START * 8L, count, min, max))
                    .isEqualTo(bits);
            assertThat(kernels.sumOf(stored(values), START * 8L, count, bits))
                    .isEqualTo(Arrays.stream(inside)
                            .mapToLong(i -> values[START + i])
                            .sum());
        }
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void addingAConstantChangesExactlyItsRun(Kernels kernels) {
        for (int count = 0; count < LENGTH - START; count++) {
            MemorySegment target = stored(values);
            kernels.addConstant(target, START * 8L, count, -7);
            long[] expected = values.clone();
            IntStream.range(0, count).forEach(i -> expected[START + i] -= 7);
            assertThat(target.toArray(LONG)).isEqualTo(expected);
        }
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void aPatternRepeatsAtEveryPeriod(Kernels kernels) {
        for (int period = 1; period < 20; period++) {
            long[] pattern = new long[period + Kernels.PATTERN_OVERHANG];
            for (int i = 0; i < pattern.length; i++) {
                pattern[i] = 1L + i % period;
            }
            for (int count = 0; count < LENGTH - START; count++) {
                MemorySegment target = stored(new long[LENGTH]);
                kernels.addPattern(target, START * 8L, stored(values), 8, count, pattern, period);
                long[] expected = new long[LENGTH];
                for (int i = 0; i < count; i++) {
                    expected[START + i] = values[1 + i] + pattern[i % period];
                }
                assertThat(target.toArray(LONG)).isEqualTo(expected);
            }
        }
    }

    @ParameterizedTest
    @MethodSource("kernels")
    void runsAddInPlace(Kernels kernels) {
        for (int count = 0; count < LENGTH - START; count++) {
            MemorySegment target = stored(values);
            kernels.addRun(target, START * 8L, target, START * 8L, stored(values), 8, count);
            long[] expected = values.clone();
            IntStream.range(0, count).forEach(i -> expected[START + i] += values[1 + i]);
            assertThat(target.toArray(LONG)).isEqualTo(expected);
        }
    }
}
