package io.rangecube.ingest.load.spill;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SpillTest {
    @ParameterizedTest
    @ValueSource(ints = {0, 1, 25, 10_000})
    void recordsComeOutInOrderFromAnyNumberOfRuns(int count) throws IOException {
        Random random = new Random(count);
        List<long[]> records = Stream.generate(
                        () -> new long[] {random.nextInt(9) - 4, random.nextLong(), random.nextLong()})
                .limit(count)
                .toList();
        List<long[]> sorted = new ArrayList<>();
        try (RecordSort sort = new RecordSort(3, 2, 1200)) {
            for (long[] record : records) {
                sort.add(record);
            }
            sort.drain(record -> sorted.add(record.clone()));
        }

        assertThat(sorted.toArray())
                .isEqualTo(records.stream().sorted(Arrays::compare).toArray());
    }

    @Test
    void aSetHoldsJustWhatWasAddedAsItGrows() throws IOException {
        Random random = new Random(1);
        Set<List<Long>> added = new HashSet<>();
        try (DigestSet set = new DigestSet()) {
            for (int i = 0; i < 60_000; i++) {
                long high = random.nextInt(20_000) * 0x9e3779b97f4a7c15L;
                long low = 1L + random.nextInt(3);
                boolean isNew = added.add(List.of(high, low));
                assertThat(set.contains(high, low)).isNotEqualTo(isNew);
                if (isNew) {
                    set.add(high, low);
                }
            }
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 4095, 4096, 10_000})
    void digestsThatWereOnlyLoggedAreFoundOnceTheSetIsAsked(int count) throws IOException {
        try (DigestSet set = new DigestSet()) {
            for (int i = 0; i < count; i++) {
                set.addNew(i * 0x9e3779b97f4a7c15L, 1);
            }
            for (int i = 0; i < count + 10; i++) {
                assertThat(set.contains(i * 0x9e3779b97f4a7c15L, 1)).isEqualTo(i < count);
            }
        }
    }
}
