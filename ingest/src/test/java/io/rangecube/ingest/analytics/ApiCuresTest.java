package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.Cubes;
import io.rangecube.storage.file.StoreDirectory;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.LongFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A program that does what a message tells it to gets past that message. */
class ApiCuresTest {
    private static final String TRADE = "09:30:00 SPY P 100.00 1";
    private static final String HIGH = "09:30:00.5 SPY P 109.00 7";
    private static final Schema CELLS =
            Desk.schema(Desk.NEW_YORK, 2, 0).aggregatesOnly().build();

    @TempDir
    Path folder;

    @Test
    void aHalfBuiltCorrectionIsEndedOrDropped() {
        try (Desk desk = new Desk(folder)) {
            desk.trade(TRADE);
            assertThatIllegalStateException()
                    .isThrownBy(desk.set(desk.set(TRADE).correctTo(), HIGH)::cancel)
                    .withMessageContaining("end one with append(), or drop it with clear()");
            desk.set(TRADE).correctTo().clear();
            assertThat(desk.value("trades volume")).isEqualTo("1 1");
            desk.set(desk.set(TRADE).correctTo(), HIGH).append();
            assertThat(desk.value("trades volume")).isEqualTo("1 7");
        }
    }

    @Test
    void aCellThatCannotLoseATradeIsOverwritten() {
        try (Desk desk = new Desk(folder, CELLS)) {
            try (BulkLoad load = desk.writer.bulkLoad()) {
                desk.set(load, TRADE).add();
                desk.set(load, HIGH).add();
                load.commit();
            }
            assertRefused(desk.set(HIGH)::cancel).hasMessageContaining("overwrite the cell instead");
            desk.set(TRADE).overwrite();
            assertThat(desk.value("trades high")).isEqualTo("1 100");
        }
    }

    @Test
    void cellsAreMergedIntoCells() {
        List<Path> inputs = List.of(folder.resolve("cells"));
        try (Desk desk = new Desk(inputs.getFirst(), CELLS)) {
            desk.trade(TRADE, HIGH);
        }
        Path merged = folder.resolve("merged");
        Schema events = Desk.schema(Desk.NEW_YORK, 2, 0).keepEvents().build();
        assertRefused(() -> Cubes.merge(merged, inputs, events, IndexPlan.of(events)))
                .hasMessageContaining("merge into a cube of aggregates only");
        Cubes.merge(merged, inputs, CELLS, IndexPlan.of(CELLS));
        try (Cube cube = Cube.open(merged)) {
            assertThat(cube.query("volume").prepare().run().asLong(0)).isEqualTo(8);
        }
    }

    @Test
    void anArrayThatIsTooLargeBecomesSparseOrCoarser() {
        LongFunction<Schema> inSteps = step -> {
            Schema.Builder schema = Schema.builder().measure("rows", "count()");
            for (String name : List.of("x", "y")) {
                schema.range(name, BigDecimal.valueOf(step), BigDecimal.ZERO, BigDecimal.valueOf(10_000_000));
            }
            return schema.build();
        };
        assertThatIllegalArgumentException()
                .isThrownBy(() -> IndexPlan.of(inSteps.apply(1), Layout.DENSE, 1))
                .withMessageContaining("use the sparse layout or larger steps");
        assertThat(IndexPlan.of(inSteps.apply(1), Layout.SPARSE, 1).cuboids()).isNotEmpty();
        assertThat(IndexPlan.of(inSteps.apply(100_000), Layout.DENSE, 1).cuboids())
                .isNotEmpty();
    }

    @Test
    void aCubeOpensOnceAStrangersLockHasEnded() throws IOException {
        try (Desk desk = new Desk(folder)) {
            desk.trade(TRADE);
        }
        try (FileChannel stranger = FileChannel.open(folder.resolve(StoreDirectory.LIVE), StandardOpenOption.WRITE)) {
            var _ = stranger.lock();
            assertThatThrownBy(() -> Cube.open(folder)).hasMessageContaining("end it and try again");
        }
        try (Cube cube = Cube.open(folder)) {
            assertThat(cube.info().rows()).isOne();
        }
    }
}
