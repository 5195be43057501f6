package io.rangecube.bench.trading;

import io.rangecube.Schema;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import java.time.Duration;
import java.util.Arrays;

/** Half a session of the market's quotes, twenty for each trade, which is 200 million. It generates them as it sends them. A flyweight. */
public final class Quotes {
    private static final int QUOTES_A_TRADE = 20;
    private static final int CENT = 100;

    public final Trades quote;
    /** The latest spread, in ten-thousandths. */
    public int spread;
    /** The sizes of all the quotes so far. */
    public long depth;

    private int bidSize;
    private int askSize;
    private long made;
    private int[] symbols = {};
    private int[] venues = {};
    private final Workload workload;

    public Quotes(Workload workload) {
        this.workload = workload;
        quote = new Trades(workload, false);
    }

    public static Workload workload(Run run) {
        Workload market = Workload.of(run, Workload.Style.MARKET);
        return new Workload(
                market.style(), market.symbols(), 1, market.seconds() / 2, market.trades() / 2 * QUOTES_A_TRADE);
    }

    /** The measure {@code spread} is some average of the spreads. */
    public static Schema schema(String average) {
        return Schema.builder()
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
                .measure("spread", average + "(ask-bid)")
                .measure("depth", "sum(bid_size+ask_size)")
                .build();
    }

    /** The spread is up to eight cents, and each side shows up to fifty round lots. */
    public void next() {
        quote.next();
        long draw = Draws.of(~made++);
        spread = CENT * (1 + Draws.below(draw, 0, 8, 8));
        bidSize = 100 * (1 + Draws.below(draw, 8, 16, 50));
        askSize = 100 * (1 + Draws.below(draw, 24, 16, 50));
        depth += bidSize + askSize;
    }

    /** Adds the next quotes, always to the same writer, and waits until its queries see them. */
    public void send(CubeWriter writer, int count) {
        if (symbols.length == 0) {
            symbols = Arrays.stream(workload.symbolNames())
                    .mapToInt(name -> writer.memberId(CubeFeed.SYMBOL, name))
                    .toArray();
            venues = Arrays.stream(workload.venueNames())
                    .mapToInt(name -> writer.memberId(CubeFeed.VENUE, name))
                    .toArray();
        }
        Appender appender = writer.appender();
        for (int i = 0; i < count; i++) {
            next();
            appender.at(quote.micros() * 1_000)
                    .member(CubeFeed.SYMBOL, symbols[quote.symbol()])
                    .member(CubeFeed.VENUE, venues[quote.venue()])
                    .value(0, quote.price())
                    .value(1, (long) quote.price() + spread)
                    .value(2, bidSize)
                    .value(3, askSize)
                    .append();
        }
        writer.flush();
    }
}
