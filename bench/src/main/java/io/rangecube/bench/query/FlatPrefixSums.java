package io.rangecube.bench.query;

import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Windows;
import io.rangecube.bench.trading.Workload;
import java.util.function.LongUnaryOperator;

/**
 * The hardware's limit for a range sum: notional and volume side by side in one {@code long[]} of prefix sums, with no
 * paging, bounds, snapshot or update. To put it out of cache, the array holds many copies and each query picks one.
 */
final class FlatPrefixSums {
    private static final int OUT_OF_CACHE_LONGS = 96_000_000;

    private FlatPrefixSums() {}

    /** Answers {@link Question#VWAP} or {@link Question#VOLUME}. */
    static LongUnaryOperator answering(Question question, Workload workload, Windows windows, boolean outOfCache) {
        boolean bySymbol = question.hasSymbol();
        int stride = 2 * (workload.seconds() + 1);
        int length = stride * (bySymbol ? workload.symbols() : 1);
        int copies = outOfCache ? Math.max(1, OUT_OF_CACHE_LONGS / length) : 1;
        long[] sums = new long[length * copies];
        Trades trade = new Trades(workload, false);
        for (int i = 0; i < workload.trades(); i++) {
            trade.next();
            int cell = (bySymbol ? trade.symbol() * stride : 0) + 2 * (trade.second() + 1);
            sums[cell] += (long) trade.price() * trade.size();
            sums[cell + 1] += trade.size();
        }
        for (int i = 2; i < length; i++) {
            sums[i] += sums[i - 2];
        }
        for (int copy = 1; copy < copies; copy++) {
            System.arraycopy(sums, 0, sums, copy * length, length);
        }
        if (bySymbol) {
            return draw -> {
                int series = Draws.below(Draws.of(draw), 0, 8, copies) * length + windows.symbol(draw) * stride;
                int from = series + 2 * windows.from(draw);
                int to = series + 2 * windows.to(draw);
                return Question.vwap(sums[to] - sums[from], sums[to + 1] - sums[from + 1]);
            };
        }
        return draw -> {
            int series = Draws.below(draw, 48, 16, copies) * length + 1;
            return sums[series + 2 * windows.to(draw)] - sums[series + 2 * windows.from(draw)];
        };
    }
}
