package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SchemaLimitsTest {
    @TempDir
    Path folder;

    /** Each pair of inputs brings 21 lanes of its own, which is the most that a measure can. */
    private static Schema.Builder widest() {
        Schema.Builder schema = Schema.builder().time(Duration.ofSeconds(1), ZoneOffset.UTC);
        for (int input = 0; input < 64; input++) {
            schema.decimal("x" + input, 4)
                    .measure("near" + input, "corr(x" + input + ",x" + (input + 1) % 64 + ")")
                    .measure("far" + input, "corr(x" + input + ",x" + (input + 2) % 64 + ")");
        }
        return schema;
    }

    @ParameterizedTest
    @CsvSource({"TIMELINE,true,6500", "TIMELINE,false,6500", "DENSE,false,150", "SPARSE,false,300"})
    @Tag("large")
    void theWidestSchemaCanBeWritten(Layout layout, boolean keepsEvents, int events) {
        Schema.Builder builder = widest().range("level", 0, 3);
        Schema schema = (keepsEvents ? builder.keepEvents() : builder.aggregatesOnly()).build();
        SplittableRandom random = new SplittableRandom(1);
        try (CubeWriter writer = CubeWriter.create(folder, schema, IndexPlan.of(schema, layout, 1), Desk.OPTIONS);
                Cube cube = Cube.open(folder)) {
            Appender to = writer.appender();
            for (int second = 0; second < events; second++) {
                long value = random.nextLong(1L << 30);
                to.at(second * 1_000_000_000L).position(1, second / 5000, 0);
                for (int input = 0; input < 64; input++) {
                    to.value(input, input < 2 ? value : random.nextLong(1L << 30));
                }
                to.append();
                if (second % 500 == 0) {
                    writer.flush();
                }
            }
            writer.flush();
            assertThat(cube.info().rows()).isEqualTo(events);
            assertThat(cube.query("near0").prepare().run().asDouble(0)).isOne();
            assertThat(cube.verify()).isEmpty();
        }
    }

    @Test
    void oneMoreOfAnythingIsRefusedWhenItIsBuilt() {
        assertThatIllegalArgumentException()
                .isThrownBy(widest().measure("more", "count()")::build)
                .withMessageContaining("128 measures, not 129");
        assertThatIllegalArgumentException()
                .isThrownBy(widest().decimal("more", 0)::build)
                .withMessageContaining("64 inputs, not 65");
    }

    private void assertDiffers(Schema.Builder schema, String words) {
        assertThatIllegalArgumentException()
                .isThrownBy(() -> CubeWriter.openOrCreate(folder, schema.build(), Desk.OPTIONS))
                .withMessageContaining(words)
                .withMessageNotContaining("vwap");
    }

    @Test
    void aSchemaThatDoesNotMatchIsToldByItsFirstDifference() {
        UnaryOperator<Schema.Builder> more = schema -> schema.measure("lot", "avg(size)");
        new Desk(folder).close();
        assertDiffers(more.apply(Desk.schema(ZoneOffset.UTC, 4, 0)), "as its dimension 1, where the schema has");
        assertDiffers(more.apply(Desk.schema(Desk.NEW_YORK, 4, 0)), "decimals=2] as its input 1, where the schema has");
        assertDiffers(more.apply(Desk.schema(Desk.NEW_YORK, 2, 0)), "has no measure 9, where the schema has");
        assertDiffers(
                Desk.schema(Desk.NEW_YORK, 2, 0).aggregatesOnly(), "keeps its events, where the schema has aggregates");
        assertDiffers(Desk.schema(Desk.NEW_YORK, 2, 0).id("size"), "has no id, where the schema has the id size");
    }
}
