package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Query;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LargeCubeTest {
    private static final int INPUTS = 60;

    @Test
    @Tag("soak")
    void anAttachedReaderFollowsGrowthPastTwoGibibytes(@TempDir Path directory) {
        Schema.Builder builder = Schema.builder().time(Duration.ofSeconds(1), ZoneOffset.UTC);
        IntStream.range(0, INPUTS).forEach(i -> builder.decimal("x" + i, 0).measure("high" + i, "max(x" + i + ")"));
        Schema schema = builder.build();
        WriterOptions options = WriterOptions.defaults().withRingSize(1 << 14).withJournalRetentionBytes(0);
        long seconds = 0;
        try (CubeWriter writer = CubeWriter.create(directory, schema, IndexPlan.of(schema), options);
                Cube cube = Cube.open(directory)) {
            Appender appender = writer.appender();
            for (; seconds % 100_000 != 0 || cube.info().usedBytes() < (2L << 30) + (100 << 20); seconds++) {
                appender.at(seconds * Feed.SECOND);
                for (int input = 0; input < INPUTS; input++) {
                    appender.value(input, value(seconds, input));
                }
                appender.append();
            }
            writer.flush();
            check(cube, seconds);
        }
        try (Cube cube = Cube.open(directory)) {
            check(cube, seconds);
            assertThat(cube.verify()).isEmpty();
        }
    }

    private static long value(long second, int input) {
        return ((second * INPUTS + input) * 0x9e37_79b9_7f4a_7c15L) >> 4;
    }

    private static void check(Cube cube, long seconds) {
        Query query = cube.query().prepare();
        for (long from = seconds - 100; from >= 0; from -= 9973) {
            int input = (int) (from % INPUTS);
            long expected = LongStream.range(from, from + 100)
                    .map(second -> value(second, input))
                    .max()
                    .orElseThrow();
            assertThat(query.between(from * Feed.SECOND, (from + 100) * Feed.SECOND)
                            .run()
                            .asLong(input))
                    .isEqualTo(expected);
        }
    }
}
