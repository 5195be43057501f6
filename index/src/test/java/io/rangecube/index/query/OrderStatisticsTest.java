package io.rangecube.index.query;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.rangecube.index.schema.Formula;
import java.lang.management.ManagementFactory;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OrderStatisticsTest {
    @ParameterizedTest
    @ValueSource(ints = {1, 4, 13, 14, 15, 30, 63, 64})
    void everyRankIsThatOfTheSortedValues(int bits) {
        Random random = new Random(bits);
        OrderStatistics order = new OrderStatistics();
        for (int size : new int[] {1, 2_048, 2_049, 50_000}) {
            // A crowd around one value, and a drift with outliers that makes the bins widen again and again.
            long centre = random.nextLong() >> 1;
            long[] values = IntStream.range(0, size)
                    .mapToLong(i -> i % 3 == 0
                            ? centre + random.nextInt(5)
                            : i % 50 == 1
                                    ? Formula.MISSING
                                    : (bits < 63 ? centre : 0)
                                            + (random.nextLong() >> (Long.SIZE - 1 - (long) (bits - 1) * i / size)))
                    .toArray();
            long[] sorted = LongStream.of(values)
                    .filter(value -> value != Formula.MISSING)
                    .sorted()
                    .toArray();
            Runnable pass = () -> {
                for (int from = 0; from < size; from += 500) {
                    order.add(Arrays.copyOfRange(values, from, from + 500), Math.min(500, size - from));
                }
            };
            assertThat(order.count(pass)).isEqualTo(sorted.length);
            IntStream.concat(IntStream.of(0, sorted.length - 1), random.ints(20, 0, sorted.length))
                    .forEach(rank -> assertThat(order.select(rank, pass)).isEqualTo(sorted[rank]));
        }
    }

    /** They would take 800 MB, and only passes over them are made. */
    @Test
    void aHundredMillionValuesNeedNoRoom() {
        OrderStatistics order = new OrderStatistics();
        long[] run = new long[1_000];
        Runnable pass = () -> {
            for (long start = 0; start < 100_000; start++) {
                for (int i = 0; i < run.length; i++) {
                    run[i] = i * 100_000L + start;
                }
                order.add(run, run.length);
            }
        };
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        assertThat(order.count(pass)).isEqualTo(100_000_000);
        long before = threads.getCurrentThreadAllocatedBytes();
        assertThat(order.select(61_803_398, pass)).isEqualTo(61_803_398);
        assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(50 << 20);
    }
}
