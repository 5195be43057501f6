package io.rangecube.index.query;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Comparison;
import io.rangecube.Cube;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.Schema;
import io.rangecube.index.fixture.BareWriter;
import io.trino.tpch.Distributions;
import io.trino.tpch.LineItem;
import io.trino.tpch.LineItemGenerator;
import io.trino.tpch.TextPool;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TpchTest {
    private static final Schema SCHEMA = Schema.builder()
            .time(Duration.ofDays(1), ZoneOffset.UTC)
            .range("discount", new BigDecimal("0.01"), BigDecimal.ZERO, new BigDecimal("0.10"))
            .range("quantity", 1, 50)
            .decimal("price", 2)
            .decimal("rate", 2)
            .measure("revenue", "sum(price*rate)")
            .build();

    @Test
    @Tag("large")
    void query6GivesThePublishedAnswerFromFourPrefixSums(@TempDir Path directory) {
        IndexPlan plan = IndexPlan.of(SCHEMA, Layout.AUTO, 1, 6_001_215, 2526);
        // Comments are not used, and the default pool of text for them takes 300 MB.
        TextPool text = new TextPool(1 << 16, Distributions.getDefaultDistributions());
        try (BareWriter writer = new BareWriter(directory, SCHEMA, plan)) {
            writer.load(() -> {
                for (LineItem item :
                        new LineItemGenerator(1, 1, 1, Distributions.getDefaultDistributions(), () -> text)) {
                    writer.at(TimeUnit.DAYS.toNanos(item.shipDate()))
                            .position(1, item.discountPercent(), 2)
                            .position(2, item.quantity())
                            .value(0, item.extendedPriceInCents())
                            .value(1, item.discountPercent())
                            .append();
                }
            });
        }
        try (Cube cube = Cube.open(directory)) {
            Query query = cube.query("revenue")
                    .from(Instant.parse("1994-01-01T00:00:00Z"))
                    .to(Instant.parse("1995-01-01T00:00:00Z"))
                    .where("discount", Comparison.AT_LEAST, new BigDecimal("0.05"))
                    .where("discount", Comparison.AT_MOST, new BigDecimal("0.07"))
                    .where("quantity", Comparison.LESS, new BigDecimal(24))
                    .prepare();

            assertThat(query.run().asDecimal(0)).isEqualTo("123141078.2283");
            assertThat(query.explain().cuboid().layout()).isEqualTo(Layout.DENSE);
            assertThat(query.explain().actualReads())
                    .isEqualTo(query.explain().predictedReads())
                    .isEqualTo(4);
        }
    }
}
