package io.rangecube.bench.trading;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.TimeStep;
import io.rangecube.bench.peer.Peer;
import java.util.function.IntFunction;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** What is asked of a workload, and how a cube answers it. An answer is a digest, as {@link Peer#fold} makes it. */
public enum Question {
    VWAP("VWAP of one symbol"),
    VOLUME("Volume of the market"),
    HIGH("High of one symbol"),
    TOP("Top 10 symbols by notional"),
    BARS("Minute bars of one symbol"),
    BUSY("Trades of a busy symbol");

    private static final int BUSY_SYMBOLS = 8;

    /** Up to so many symbols get a prepared query each. With more, one query is given a name each time. */
    private static final int PREPARED_SYMBOLS = 256;

    private final String title;

    Question(String title) {
        this.title = title;
    }

    public String title() {
        return title;
    }

    /** Whether the question is about one symbol. */
    public boolean hasSymbol() {
        return this == VWAP || this == HIGH || this == BARS || this == BUSY;
    }

    /** How far digests may differ. VWAP is divided in floating point and cut to millionths; the rest are exact. */
    public int tolerance() {
        return this == VWAP ? 1 : 0;
    }

    /** The number of the symbol that a draw names. */
    public int member(RandomWindows windows, long draw) {
        return this == BUSY ? RandomWindows.choice(draw, BUSY_SYMBOLS) : windows.symbol(draw);
    }

    /** The digest of a VWAP, given exact sums of ten-thousandths and of shares. */
    public static long vwap(long notional, long volume) {
        return volume == 0 ? 0 : (long) ((double) notional / (double) volume * 100);
    }

    /** The digest of a row whose first measure is VWAP. */
    public static long vwap(Row row) {
        return row.has(0) ? (long) (row.asDouble(0) * 1e6) : 0;
    }

    /** Prepares the queries, and answers with them. */
    public LongUnaryOperator on(Cube cube, RandomWindows windows) {
        Workload workload = windows.workload();
        return switch (this) {
            case VWAP -> {
                IntFunction<Query> queries = bySymbol(workload, () -> cube.query("vwap"));
                yield draw -> vwap(
                        windows.bound(queries.apply(windows.symbol(draw)), draw).run());
            }
            case HIGH -> {
                IntFunction<Query> queries = bySymbol(workload, () -> cube.query("high"));
                yield draw -> {
                    Row row = windows.bound(queries.apply(windows.symbol(draw)), draw)
                            .run();
                    return row.has(0) ? row.asLong(0) : 0;
                };
            }
            case BARS -> {
                IntFunction<Query> queries = bySymbol(
                        workload,
                        () -> cube.query("open", "high", "low", "close", "volume")
                                .by(TimeStep.parse("1m")));
                yield draw -> bars(
                        windows.bound(queries.apply(windows.symbol(draw)), draw).cursor());
            }
            case BUSY -> {
                IntFunction<Query> queries = bySymbol(workload, () -> cube.query());
                yield draw -> events(windows.bound(queries.apply(member(windows, draw)), draw)
                        .events());
            }
            case TOP -> {
                Query query = cube.query("notional").by("symbol").top(10).prepare();
                yield draw -> ranking(windows.bound(query, draw).cursor());
            }
            case VOLUME -> {
                Query query = cube.query("volume").prepare();
                yield draw -> windows.bound(query, draw).run().asLong(0);
            }
        };
    }

    /** Gives a query that is set to a symbol. */
    public static IntFunction<Query> bySymbol(Workload workload, Supplier<QueryBuilder> query) {
        if (workload.symbols() > PREPARED_SYMBOLS) {
            return byName(workload, query.get());
        }
        String[] names = workload.symbolNames();
        Query[] queries = Stream.of(names)
                .map(name -> query.get().where("symbol", name).prepare())
                .toArray(Query[]::new);
        return symbol -> queries[symbol];
    }

    /** The same with one query, which looks the symbol's name up each time. */
    public static IntFunction<Query> byName(Workload workload, QueryBuilder builder) {
        String[] names = workload.symbolNames();
        Query query = builder.where("symbol", names[0]).prepare();
        return symbol -> query.member(CubeFeed.SYMBOL, names[symbol]);
    }

    private static long events(EventCursor event) {
        long digest = 0;
        while (event.next()) {
            digest = Peer.fold(Peer.fold(digest, event.time() / 1_000), Peer.numberOf(event.member(CubeFeed.VENUE)));
            digest = Peer.fold(Peer.fold(digest, event.value(0)), event.value(1));
        }
        return digest;
    }

    private static long ranking(Cursor rows) {
        long digest = 0;
        while (rows.next()) {
            digest = Peer.fold(Peer.fold(digest, Peer.numberOf(rows.member(0))), rows.asLong(0));
        }
        return digest;
    }

    private static long bars(Cursor rows) {
        long digest = 0;
        while (rows.next()) {
            digest = Peer.fold(digest, rows.time() / 1_000);
            for (int measure = 0; measure < 5; measure++) {
                digest = Peer.fold(digest, rows.asLong(measure));
            }
        }
        return digest;
    }
}
