package io.rangecube.bench.baseline;

import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/** What a desk would write by hand: a hash map from a symbol's name to its sorted times and running totals, and two binary searches. */
public final class ByHand {
    /** The totals are notional and volume side by side, before each trade and after the last. */
    private static final class Series {
        final long[] nanos;
        final long[] totals;

        Series(int trades) {
            nanos = new long[trades];
            totals = new long[2 * trades + 2];
        }

        int totalsBefore(long instant) {
            int low = 0;
            for (int high = nanos.length; low < high; ) {
                int middle = (low + high) >>> 1;
                if (nanos[middle] < instant) {
                    low = middle + 1;
                } else {
                    high = middle;
                }
            }
            return 2 * low;
        }
    }

    private final Map<String, Series> byName = new HashMap<>();

    /** The map's keys are the given strings themselves, which is its best case. */
    public ByHand(Workload workload, String[] names) {
        int[] counts = new int[names.length];
        Trades trade = new Trades(workload, false);
        for (int i = 0; i < workload.trades(); i++) {
            trade.next();
            counts[trade.symbol()]++;
        }
        Series[] series = new Series[names.length];
        for (int symbol = 0; symbol < names.length; symbol++) {
            series[symbol] = new Series(counts[symbol]);
            byName.put(names[symbol], series[symbol]);
        }
        int[] filled = new int[names.length];
        trade = new Trades(workload, false);
        for (int i = 0; i < workload.trades(); i++) {
            trade.next();
            int row = filled[trade.symbol()]++;
            series[trade.symbol()].nanos[row] = trade.micros() * 1_000;
            long[] totals = series[trade.symbol()].totals;
            totals[2 * row + 2] = totals[2 * row] + (long) trade.price() * trade.size();
            totals[2 * row + 3] = totals[2 * row + 1] + trade.size();
        }
    }

    /** The digest of a VWAP, as {@link Question#vwap} makes it. */
    public long vwap(String name, long fromNanos, long toNanos) {
        Series series = Objects.requireNonNull(byName.get(name));
        int from = series.totalsBefore(fromNanos);
        int to = series.totalsBefore(toNanos);
        return Question.vwap(series.totals[to] - series.totals[from], series.totals[to + 1] - series.totals[from + 1]);
    }
}
