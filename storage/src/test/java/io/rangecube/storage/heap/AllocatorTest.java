package io.rangecube.storage.heap;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AllocatorTest {
    private static final long FIRST_TOP = 1024;

    private static Allocator empty() {
        Allocator allocator = new Allocator(FIRST_TOP);
        allocator.release(0, FIRST_TOP);
        return allocator;
    }

    @ParameterizedTest
    @ValueSource(ints = {8, 300, 16_385})
    void blocksNeverOverlapOrCrossAWindowAndChurnDoesNotGrowTheSpace(int maxGranules) {
        SplittableRandom random = new SplittableRandom(maxGranules);
        BitSet taken = new BitSet();
        int[][] live = new int[500][];
        try (Allocator allocator = empty()) {
            for (int round = 0; round < 40_000; round++) {
                int victim = random.nextInt(live.length);
                if (live[victim] != null) {
                    allocator.release(live[victim][0], live[victim][1]);
                    taken.clear(live[victim][0], live[victim][1]);
                }
                int count = 1 + random.nextInt(1 + random.nextInt(maxGranules));
                int from = (int) allocator.allocate(count, random.nextInt(4) == 0);
                assertThat(taken.get(from, from + count).isEmpty()).isTrue();
                assertThat(from / Allocator.WINDOW_GRANULES).isEqualTo((from + count - 1) / Allocator.WINDOW_GRANULES);
                taken.set(from, from + count);
                live[victim] = new int[] {from, from + count};
            }
            allocator.settle();
            assertThat(BitSet.valueOf(LongStream.range(0, allocator.top() / 64)
                            .map(allocator::word)
                            .toArray()))
                    .isEqualTo(taken);
            assertThat(allocator.top()).isLessThan(3L * taken.cardinality() + 4 * FIRST_TOP);
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {3, 65, 200, 513, 5000})
    void lastingBlocksPackTightlyAmongShortLivedOnes(int granules) {
        SplittableRandom random = new SplittableRandom(granules);
        Deque<long[]> recent = new ArrayDeque<>();
        long lasting = 0;
        try (Allocator allocator = empty()) {
            for (; lasting < 2_000_000; lasting += granules) {
                allocator.allocate(granules, true);
                int count = 1 + random.nextInt(64);
                long from = allocator.allocate(count, false);
                recent.add(new long[] {from, from + count});
                if (recent.size() > 500) {
                    long[] oldest = recent.remove();
                    allocator.release(oldest[0], oldest[1]);
                }
            }
            assertThat(allocator.top()).isLessThan(lasting * 104 / 100);
        }
    }
}
