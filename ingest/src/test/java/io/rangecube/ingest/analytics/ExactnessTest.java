package io.rangecube.ingest.analytics;

import static io.rangecube.ingest.analytics.Desk.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.ingest.Appender;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A result is exact or the event is refused, at any size. */
class ExactnessTest {
    @TempDir
    Path folder;

    private Desk desk(int priceDecimals, int sizeDecimals) {
        return new Desk(
                folder.resolve("cube"),
                Desk.schema(Desk.NEW_YORK, priceDecimals, sizeDecimals).build());
    }

    @Test
    void aTradeWithEightDecimalsInPriceAndSizeIsExactBeyond64Bits() {
        try (Desk desk = desk(8, 8)) {
            desk.trade("09:30:00 BTC P 99999.99999999 1000.00000001");
            assertThat(desk.value("notional vwap")).isEqualTo("100000000.0009899999999999 99999.99999999");
        }
    }

    @Test
    void sumsAreExactTo36DigitsAndSoAreTheirDifferences() {
        try (Desk desk = desk(8, 8)) {
            Random random = new Random(3);
            BigDecimal total = BigDecimal.ZERO;
            for (int i = 0; i < 1_000; i++) {
                long price = random.nextLong(-10_000_000_000_000_000L, 900_000_000_000_000_000L);
                long size = random.nextLong(100_000_000_000_000_000L);
                desk.trade(desk.nanos("09:30") + i * 300_000_000L, "BTC", price, size);
                total = total.add(BigDecimal.valueOf(price, 8).multiply(BigDecimal.valueOf(size, 8)));
            }
            assertThat(total.precision()).isGreaterThanOrEqualTo(36);
            assertThat(new BigDecimal(desk.value("notional"))).isEqualByComparingTo(total);
            desk.trade("10:00:00 BTC P 0.00000001 0.00000001");
            assertThat(desk.value("notional", q -> q.from(desk.at("10:00")))).isEqualTo("0.0000000000000001");
        }
    }

    @Test
    void narrowMeasuresDoNotPayForWideOnes() {
        long narrow = bytesOf("narrow", Desk.schema(Desk.NEW_YORK, 2, 0));
        long one = bytesOf("one", Desk.schema(Desk.NEW_YORK, 2, 0).wide("notional"));
        long both = bytesOf(
                "both", Desk.schema(Desk.NEW_YORK, 2, 0).wide("notional").wide("volume"));
        assertThat(narrow).isLessThan(one);
        assertThat(one).isLessThan(both);
    }

    private long bytesOf(String name, Schema.Builder schema) {
        try (Desk desk = new Desk(folder.resolve(name), schema.build())) {
            long open = desk.nanos("09:30");
            for (int second = 0; second < 20_000; second++) {
                desk.trade(open + second * 1_000_000_000L, "SPY", 10_000 + second % 89, 1 + second % 997);
            }
            return desk.cube().info().usedBytes();
        }
    }

    @Test
    void anEventThatWouldOverflowANarrowSumIsRefusedAndChangesNothing() {
        try (Desk desk = desk(0, 0)) {
            desk.trade("09:30:00 SPY P 3000000000 2000000000");
            assertRefused(() -> desk.trade("09:31:00 IBM N 3000000000 2000000000"))
                    .hasMessageContaining("notional");
            desk.trade("09:32:00 SPY P 1 1");
            assertThat(desk.value("trades notional")).isEqualTo("2 6000000000000000001");
        }
    }

    @Test
    void sumsOfOppositeSignsCannotHideAnOverflowInSomeRange() {
        try (Desk desk = desk(0, 0)) {
            desk.trade("09:30:00 SPY P 2000000000 2000000000", "09:31:00 IBM P -2000000000 2000000000");
            assertRefused(() -> desk.trade("09:32:00 SPY P 3000000000 2000000000"));
            assertThat(desk.value("notional", q -> q.where("symbol", "SPY"))).isEqualTo("4000000000000000000");
        }
    }

    @Test
    void anEventPastTheWideLimitIsRefusedAndChangesNothing() {
        try (Desk desk = desk(8, 8)) {
            String huge = "09:30:00 BTC P 90000000000 90000000000";
            desk.trade(huge, huge);
            assertRefused(() -> desk.trade(huge)).hasMessageContaining("notional");
            assertThat(desk.value("trades notional")).isEqualTo("2 16200000000000000000000");
        }
    }

    @Test
    void resultsComeAsUnscaledLongDoubleOrBigDecimal() {
        try (Desk desk = desk(4, 0)) {
            desk.trade("09:30:00 SPY P 167.41 100", "09:30:01 SPY P 167.42 200");
            Row row = desk.cube().query("notional", "vwap").prepare().run();
            assertThat(row.decimals(0)).isEqualTo(4);
            assertThat(row.asLong(0)).isEqualTo(502_250_000);
            assertThat(row.asDouble(0)).isEqualTo(50_225.0);
            assertThat(row.asDecimal(0)).isEqualTo("50225.0000");
            assertThat(row.asDecimal(1)).isEqualTo("167.41666667");
            assertThat(row.asLong(1)).isEqualTo(16_741_666_667L);
        }
    }

    @Test
    void aResultTooLargeForALongIsAnErrorAndNotAWrappedNumber() {
        try (Desk desk = desk(8, 8)) {
            desk.trade("09:30:00 BTC P 25000 4");
            Row row = desk.cube().query("notional").prepare().run();
            assertThatThrownBy(() -> row.asLong(0))
                    .isInstanceOf(ArithmeticException.class)
                    .hasMessageContaining("use asDecimal");
            assertThat(row.asDecimal(0)).isEqualByComparingTo("100000");
            assertThat(row.asDouble(0)).isCloseTo(100_000, withinPercentage(1e-12));
        }
    }

    @Test
    void aDoubleIsTakenAsTheDecimalThatItStandsFor() {
        try (Desk desk = desk(2, 0)) {
            for (double price : new double[] {0.1, 0.2, 1.15, 4.35, -0.29}) {
                desk.set("09:30:00 SPY P 0 1").decimal(0, price).append();
            }
            assertThat(desk.value("notional")).isEqualTo("5.51");
        }
    }

    @ParameterizedTest
    @ValueSource(doubles = {Double.NaN, Double.POSITIVE_INFINITY, Double.NEGATIVE_INFINITY, 1e17, -1e300, 1.005})
    void aDoubleThatIsNoNumberTooLargeOrTooFineIsRefusedWithItsWholeEvent(double price) {
        try (Desk desk = desk(2, 0)) {
            Appender event = desk.set("09:30:00 SPY P 1 7");
            assertRefused(() -> event.decimal(0, price).append()).hasMessageContaining("price");
            event.at(desk.nanos("09:31"))
                    .member(1, "SPY")
                    .member(2, "P")
                    .value(0, 200)
                    .append();
            assertThat(desk.value("trades volume high")).isEqualTo("1 0 2");
        }
    }
}
