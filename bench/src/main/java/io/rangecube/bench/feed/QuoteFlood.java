package io.rangecube.bench.feed;

import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.Schema;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Question;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Tape;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.LongUnaryOperator;

/** Half a session of the market's quotes, twenty for each trade, which is 200 million. They are generated as they are sent. */
public final class QuoteFlood {
    private static final int QUOTES_A_TRADE = 20;
    private static final int STRETCHES = 10;
    private static final int CENT = 100;
    private static final double MOST_GROWTH = 1.5;
    private static final Schema SCHEMA = Schema.builder()
            .time(Duration.ofSeconds(1), Workload.ZONE)
            .category("symbol")
            .category("venue")
            .decimal("bid", 4)
            .decimal("ask", 4)
            .decimal("bid_size", 0)
            .decimal("ask_size", 0)
            .measure("quotes", "count()")
            .measure("last_bid", "last(bid)")
            .measure("last_ask", "last(ask)")
            .measure("spread", "avg(ask-bid)")
            .measure("depth", "sum(bid_size+ask_size)")
            .build();

    private final Trades quote;
    private final Appender appender;
    private final int[] symbols;
    private final int[] venues;
    private long sent;
    private long depth;

    private QuoteFlood(Workload workload, CubeWriter writer) {
        quote = new Trades(workload, false);
        appender = writer.appender();
        symbols = Arrays.stream(workload.symbolNames())
                .mapToInt(name -> writer.memberId(CubeFeed.SYMBOL, name))
                .toArray();
        venues = Arrays.stream(workload.venueNames())
                .mapToInt(name -> writer.memberId(CubeFeed.VENUE, name))
                .toArray();
    }

    /** The spread is up to eight cents, and each side shows up to fifty round lots. */
    private void send(int count) {
        for (int i = 0; i < count; i++) {
            quote.next();
            long draw = Draws.of(~sent++);
            int bidSize = 100 * (1 + Draws.below(draw, 8, 16, 50));
            int askSize = 100 * (1 + Draws.below(draw, 24, 16, 50));
            depth += bidSize + askSize;
            appender.at(quote.micros() * 1_000)
                    .member(CubeFeed.SYMBOL, symbols[quote.symbol()])
                    .member(CubeFeed.VENUE, venues[quote.venue()])
                    .value(0, quote.price())
                    .value(1, quote.price() + CENT * (1L + Draws.below(draw, 0, 8, 8)))
                    .value(2, bidSize)
                    .value(3, askSize)
                    .append();
        }
    }

    public static void run(Run run) throws Exception {
        Workload market = Workload.of(run, Workload.Style.MARKET);
        Workload quotes = new Workload(
                market.style(), market.symbols(), 1, market.seconds() / 2, market.trades() / 2 * QUOTES_A_TRADE);
        int stretch = quotes.trades() / STRETCHES;
        double[] seconds = new double[STRETCHES];
        double[] queryNanos = new double[STRETCHES];
        Path path = run.scratch("quotes.cube");
        try (CubeWriter writer = CubeWriter.create(path, SCHEMA);
                Cube cube = Cube.open(path)) {
            QuoteFlood flood = new QuoteFlood(quotes, writer);
            IntFunction<Query> spread = Question.byName(quotes, cube.query("spread"));
            for (int n = 0; n < STRETCHES; n++) {
                int from = flood.quote.second();
                seconds[n] = Timing.seconds(() -> {
                    flood.send(stretch);
                    writer.flush();
                });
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
