package io.rangecube.index.query;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Set;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import net.jqwik.api.constraints.Size;

class IntervalsTest {
    private static long[] intervals(Set<Long> coordinates) {
        return Intervals.of(coordinates.stream().mapToLong(Long::longValue).toArray());
    }

    @Property(tries = 300, seed = "8")
    void filteringEqualsThatOfSets(
            @ForAll @Size(max = 12) Set<@LongRange(max = 20) Long> a,
            @ForAll @Size(max = 12) Set<@LongRange(max = 20) Long> b,
            @ForAll boolean inB) {
        long[] expected = Intervals.of(a.stream()
                .filter(c -> b.contains(c) == inB)
                .mapToLong(Long::longValue)
                .toArray());
        assertThat(Intervals.filter(intervals(a), intervals(b), inB)).isEqualTo(expected);
    }

    @Example
    void neighboursJoinAndNegativesAreDropped() {
        assertThat(Intervals.of(new long[] {7, -1, 3, 2, 3})).containsExactly(2, 4, 7, 8);
    }
}
