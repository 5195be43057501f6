package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.nio.file.Path;
import java.util.function.IntToLongFunction;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;

/** Finding the few symbols of the market that have traded since a version, beside asking every symbol for its count. */
public final class ChangedSymbols {
    private static final String TITLE = "Symbols that 20 trades changed: ";
    private static final int TRADES = 20;

    private ChangedSymbols() {}

    public static void run(Run run) {
        Workload workload = Workload.of(run, Workload.Style.MARKET);
        Trades trades = new Trades(workload, false);
        Path path = run.scratch("changed.cube");
        try (Feed feed = new CubeFeed(path, workload);
                Cube cube = Cube.open(path)) {
            String[] symbols = workload.symbolNames();
            Query count = cube.query("trades").prepare();
            IntToLongFunction tradesOf = symbol ->
                    count.member(CubeFeed.SYMBOL, symbols[symbol]).run().asLong(0);
            feed.send(trades, workload.trades() / 10);
            feed.flush();
            long version = cube.version();
            long[] before =
                    IntStream.range(0, symbols.length).mapToLong(tradesOf).toArray();
            feed.send(trades, TRADES);
            feed.flush();
            LongUnaryOperator asking = _ -> cube.changedSince("symbol", version).stream()
                    .mapToLong(Peer::numberOf)
                    .reduce(0, Peer::fold);
            LongUnaryOperator polling = _ -> IntStream.range(0, symbols.length)
                    .filter(symbol -> tradesOf.applyAsLong(symbol) != before[symbol])
                    .asLongStream()
                    .reduce(0, Peer::fold);
            Timing.requireAgreement(TITLE + "polling", 1, 0, asking, polling);
            double asked = run.figure(TITLE + "asking what changed", Timing.latencyNanos(run, asking) / 1e3, "µs");
            double polled = run.figure(TITLE + "polling them all", Timing.latencyNanos(run, polling) / 1e3, "µs");
            run.atLeast(TITLE + "speed-up over polling", polled / asked, 10);
        }
    }
}
