package io.rangecube.bench.day;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import org.junit.jupiter.api.Test;

class TradesTest {
    private static final Day DAY = new Day(256, 23_400, 20_000_000);

    @Test
    void theDayFillsAboutAThirdOfItsCells() {
        Trades trade = new Trades(DAY, false);
        BitSet cells = new BitSet();
        for (int i = 0; i < DAY.trades(); i++) {
            trade.next();
            cells.set((trade.second() * DAY.symbols() + trade.symbol()) * Day.VENUES.size() + trade.venue());
        }
        assertThat(trade.second()).isEqualTo(DAY.seconds() - 1);
        assertThat(cells.cardinality()).isBetween(8_000_000, 8_600_000);
    }

    @Test
    void oneTradeInAHundredIsSecondsLateAndOneInAHundredThousandHoursLate() {
        Trades onTime = new Trades(DAY, false);
        Trades late = new Trades(DAY, true);
        int seconds = 0;
        int hours = 0;
        for (int i = 0; i < DAY.trades(); i++) {
            onTime.next();
            late.next();
            long delay = onTime.micros() - late.micros();
            seconds += delay > 0 && delay <= 5_000_000 ? 1 : 0;
            hours += delay >= 3_600_000_000L ? 1 : 0;
        }
        assertThat(seconds).isBetween(195_000, 205_000);
        assertThat(hours).isBetween(160, 240);
    }
}
