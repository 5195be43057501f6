package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.Quotes;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Tape;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.LongUnaryOperator;

/** Whether ingest and queries stay as quick through all of the {@link Quotes}. */
public final class QuoteFlood {
    private static final int STRETCHES = 10;
    private static final double MOST_GROWTH = 1.5;

    private QuoteFlood() {}

    public static void run(Run run) throws Exception {
        Workload market = Workload.of(run, Workload.Style.MARKET);
        Workload quotes = Quotes.workload(run);
        int stretch = quotes.trades() / STRETCHES;
        double[] seconds = new double[STRETCHES];
        double[] queryNanos = new double[STRETCHES];
        Path path = run.scratch("quotes.cube");
        try (CubeWriter writer = CubeWriter.create(path, Quotes.schema("avg"));
                Cube cube = Cube.open(path)) {
            Quotes flood = new Quotes(quotes);
            IntFunction<Query> spread = Question.byName(quotes, cube.query("spread"));
            for (int n = 0; n < STRETCHES; n++) {
                int from = flood.quote.second();
                seconds[n] = Timing.seconds(() -> flood.send(writer, stretch));
                RandomWindows latest = new RandomWindows(quotes, from, flood.quote.second() - from, 0);
                LongUnaryOperator query = draw -> Question.vwap(
                        latest.bound(spread.apply(latest.symbol(draw)), draw).run());
                queryNanos[n] = n == 1 || n == STRETCHES - 1 ? Timing.warmUp(run, query) : 0;
            }
            if (cube.query("depth").prepare().run().asLong(0) != flood.depth) {
                throw new IllegalStateException("the stored depth is not that of the quotes sent");
            }
            run.figure(
                    "Quotes: ingest", quotes.trades() / Arrays.stream(seconds).sum() / 1e6, "million quotes/s");
            double bytes =
                    run.figure("Quotes: size", (double) cube.info().usedBytes() / quotes.trades(), "bytes a quote");
            double tradeBytes =
                    new CubeAttempt(new Tape(market, false), CubeFeed.SCHEMA).apply(market.trades())[CubeAttempt.BYTES]
                            / market.trades();
            run.atMost("Quotes: bytes over those of a trade", bytes / tradeBytes, 1);
        }
        double early = Timing.median(Arrays.copyOfRange(seconds, 0, 3));
        double late = Timing.median(Arrays.copyOfRange(seconds, STRETCHES - 3, STRETCHES));
        run.atMost("Quotes: time an event at the end, over that at the start", late / early, MOST_GROWTH);
        run.figure("Quotes: a symbol's spread in the latest tenth, at the end", queryNanos[STRETCHES - 1], "ns");
        run.atMost(
                "Quotes: time of that query over the same at the start",
                queryNanos[STRETCHES - 1] / queryNanos[1],
                MOST_GROWTH);
    }
}
