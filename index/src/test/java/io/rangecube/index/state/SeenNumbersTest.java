package io.rangecube.index.state;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Schema;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.Random;
import java.util.TreeSet;
import java.util.stream.LongStream;
import org.agrona.collections.LongArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SeenNumbersTest {
    private final Root root = new Root(new CompiledSchema(
            Schema.builder().range("x", 0, 1).measure("rows", "count()").build()));

    @ParameterizedTest
    @ValueSource(ints = {1, 5, 63, 64, 65, 1000})
    void aWindowTakesEachNumberOnceAndSurvivesBeingStored(int window) {
        Random random = new Random(window);

        TreeSet<Long> taken = new TreeSet<>();
        SeenNumbers seen = new SeenNumbers();
        seen.resize(window);
        try (ScratchBlocks store = new ScratchBlocks()) {
            for (int step = 0; step < 20_000; step++) {
                long last = taken.isEmpty() ? 5_000 : taken.last();
                long jump = random.nextInt(2_000) == 0 ? 1L << random.nextInt(40) : 0;
                long number = last + jump + random.nextInt(-window - 3, 3);
                boolean has = taken.contains(number) || (!taken.isEmpty() && number <= last - window);
                assertThat(seen.has(number)).as("%d at step %d", number, step).isEqualTo(has);
                if (!has) {
                    seen.add(number);
                    taken.add(number);
                }
                if (step % 37 == 0) {
                    seen.save(root, store, 3, new LongArrayList());
                    seen = SeenNumbers.read(store.blocks(), root, 3);
                    long gap = Math.max(taken.first(), taken.last() - window + 1);
                    while (taken.contains(gap)) {
                        gap++;
                    }
                    assertThat(seen.firstGap()).hasValue(gap);
                }
            }
            assertThat(SeenNumbers.read(store.blocks(), root, 2).firstGap()).isEmpty();
        }
    }

    @Test
    void noChangeOfTheWindowLetsANumberInTwice() {
        SeenNumbers seen = new SeenNumbers();
        seen.add(100);
        seen.resize(50);
        seen.add(110);
        assertThat(LongStream.range(0, 112).filter(n -> !seen.has(n)))
                .containsExactly(101L, 102L, 103L, 104L, 105L, 106L, 107L, 108L, 109L, 111L);
        seen.resize(3);
        seen.resize(1000);
        assertThat(LongStream.range(0, 112).filter(n -> !seen.has(n))).containsExactly(108L, 109L, 111L);
    }

    @Test
    void aReplayFindsTheSameGapAfterAJumpPastTheFirstNumber() {
        SeenNumbers seen = new SeenNumbers();
        SeenNumbers replayed = new SeenNumbers();
        seen.resize(64);
        replayed.resize(64);
        seen.add(1);
        seen.add(200);
        LongArrayList words = new LongArrayList();
        try (ScratchBlocks store = new ScratchBlocks()) {
            seen.save(root, store, 0, words);
        }
        replayed.raiseTo(seen.last());
        for (int i = 0; i < words.size(); i += 3) {
            replayed.addWord(words.getLong(i + 1), words.getLong(i + 2));
        }
        assertThat(replayed.firstGap()).isEqualTo(seen.firstGap()).hasValue(137);
    }
}
