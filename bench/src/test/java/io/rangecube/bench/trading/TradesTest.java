package io.rangecube.bench.trading;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.BitSet;
import org.junit.jupiter.api.Test;

class TradesTest {
    private static final Workload DAY = new Workload(Workload.Style.DAY, 256, 1, 23_400, 20_000_000);

    @Test
    void theDayFillsAboutAThirdOfItsCells() {
        Trades trade = new Trades(DAY, false);
        BitSet cells = new BitSet();
        for (int i = 0; i < DAY.trades(); i++) {
            trade.next();
            cells.set((trade.second() * DAY.symbols() + trade.symbol()) * DAY.venues() + trade.venue());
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

    @Test
    void theMarketIsBurstySkewedAndBusiestAtItsEnds() {
        Workload market = new Workload(Workload.Style.MARKET, 8_000, 1, 23_400, 3_000_000);
        Trades trade = new Trades(market, false);
        int[] byMinute = new int[390];
        int[] bySymbol = new int[market.symbols()];
        int[] byVenue = new int[market.venues()];
        int repeats = 0;
        int roundLots = 0;
        int backwards = 0;
        for (int i = 0; i < market.trades(); i++) {
            int symbol = trade.symbol();
            long micros = trade.micros();
            trade.next();
            byMinute[trade.second() / 60]++;
            bySymbol[trade.symbol()]++;
            byVenue[trade.venue()]++;
            repeats += trade.symbol() == symbol ? 1 : 0;
            roundLots += trade.size() % 100 == 0 ? 1 : 0;
            backwards += trade.micros() < micros ? 1 : 0;
        }
        assertThat(backwards).isZero();
        assertThat((double) byMinute[0] / byMinute[195]).isBetween(3.8, 4.2);
        assertThat((double) byMinute[389] / byMinute[195]).isBetween(3.8, 4.2);
        assertThat((double) bySymbol[0] / bySymbol[9]).isBetween(9.5, 10.5);
        assertThat(bySymbol).doesNotContain(0);
        assertThat((double) byVenue[0] / byVenue[15]).isBetween(14.0, 18.0);
        assertThat(repeats).isBetween(990_000, 1_060_000);
        assertThat(roundLots).isBetween(980_000, 1_020_000);
    }
}
