package io.rangecube.bench.trading;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.TimeStep;
import io.rangecube.bench.peer.Peer;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** What is asked of a workload, and how a cube answers it. An answer is a digest, as {@link Peer#fold} makes it. */
public enum Question {
    VWAP("VWAP of one symbol"),
    VOLUME("Volume of the market"),
    HIGH("High of one symbol"),
    TOP("Top 10 symbols by notional"),
    BARS("Minute bars of one symbol"),
    VENUE("Volume of one venue"),
    OTHERS("Volume of all symbols but one"),
    BASKET("VWAP of a basket of 200 symbols"),
    MOVERS("Top 10 movers"),
    EVENTS("Trades of one symbol"),
    BUSY("Trades of a busy symbol"),
    SESSIONS("Regular-hours daily bars of a busy symbol");

    private static final int BUSY_SYMBOLS = 8;

    /** Up to so many symbols get a prepared query each. With more, one query is given a name each time. */
    private static final int PREPARED_SYMBOLS = 256;

    /** The symbols that {@link #OTHERS} may leave out, and the baskets. Each has a prepared query. */
    private static final int VARIANTS = 16;

    private static final int BASKET_SYMBOLS = 200;

    private final String title;

    Question(String title) {
        this.title = title;
    }

    public String title() {
        return title;
    }

    /** Whether the question is about one symbol. */
    public boolean hasSymbol() {
        return this == VWAP || this == HIGH || this == BARS || this == SESSIONS || listsEvents();
    }

    public boolean listsEvents() {
        return this == EVENTS || this == BUSY;
    }

    /** How far digests may differ. VWAP is divided in floating point and cut to millionths; the rest are exact. */
    public int tolerance() {
        return this == VWAP || this == BASKET ? 1 : 0;
    }

    /** The number of the symbol or venue that a draw names, where the question names one. */
    public int member(RandomWindows windows, long draw) {
        return switch (this) {
            case VENUE -> RandomWindows.choice(draw, windows.workload().venues());
            case OTHERS -> leftOut(windows.workload(), RandomWindows.choice(draw, VARIANTS));
            case SESSIONS, BUSY -> RandomWindows.choice(draw, BUSY_SYMBOLS);
            default -> windows.symbol(draw);
        };
    }

    private static int leftOut(Workload workload, int variant) {
        return variant * (workload.symbols() / VARIANTS);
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
                        windows.bound(queries.apply(windows.symbol(draw)), draw).cursor(), TimeUnit.MICROSECONDS);
            }
            case EVENTS, BUSY -> {
                IntFunction<Query> queries = bySymbol(workload, () -> cube.query());
                yield draw -> events(windows.bound(queries.apply(member(windows, draw)), draw)
                        .events());
            }
            case TOP -> {
                Query query = cube.query("notional").by("symbol").top(10).prepare();
                yield draw -> ranking(windows.bound(query, draw).cursor(), 0);
            }
            case MOVERS -> {
                Query query = cube.query("change=close/open-1", "close")
                        .by("symbol")
                        .top(10)
                        .prepare();
                yield draw -> ranking(windows.bound(query, draw).cursor(), 1);
            }
            case SESSIONS -> {
                IntFunction<Query> queries = bySymbol(
                        workload,
                        () -> cube.query("open", "high", "low", "close", "volume")
                                .hours(Workload.OPEN, Workload.CLOSE)
                                .by(TimeStep.parse("1d")));
                yield draw -> bars(queries.apply(member(windows, draw)).cursor(), TimeUnit.DAYS);
            }
            case VOLUME -> volume(windows, 1, _ -> cube.query("volume"));
            case VENUE -> {
                String[] venues = workload.venueNames();
                yield volume(
                        windows, venues.length, venue -> cube.query("volume").where("venue", venues[venue]));
            }
            case OTHERS -> {
                String[] symbols = workload.symbolNames();
                yield volume(
                        windows,
                        VARIANTS,
                        variant -> cube.query("volume").whereNot("symbol", symbols[leftOut(workload, variant)]));
            }
            case BASKET -> {
                Query[] queries =
                        prepare(VARIANTS, variant -> cube.query("vwap").where("symbol", basket(workload, variant)));
                yield draw -> vwap(windows.bound(queries[RandomWindows.choice(draw, VARIANTS)], draw)
                        .run());
            }
        };
    }

    /** Answers {@link #BASKET} with a query for each of its symbols. */
    public static LongUnaryOperator basketOneByOne(Cube cube, RandomWindows windows) {
        Workload workload = windows.workload();
        IntFunction<Query> queries = bySymbol(workload, () -> cube.query("notional", "volume"));
        int[][] baskets = IntStream.range(0, VARIANTS)
                .mapToObj(variant -> Arrays.stream(basket(workload, variant))
                        .mapToInt(Peer::numberOf)
                        .toArray())
                .toArray(int[][]::new);
        return draw -> {
            long notional = 0;
            long volume = 0;
            for (int symbol : baskets[RandomWindows.choice(draw, VARIANTS)]) {
                Row row = windows.bound(queries.apply(symbol), draw).run();
                notional += row.asLong(0);
                volume += row.asLong(1);
            }
            return vwap(notional, volume);
        };
    }

    private static String[] basket(Workload workload, int variant) {
        String[] names = workload.symbolNames();
        return new SplittableRandom(variant)
                .ints(0, names.length)
                .distinct()
                .limit(BASKET_SYMBOLS)
                .sorted()
                .mapToObj(symbol -> names[symbol])
                .toArray(String[]::new);
    }

    private static LongUnaryOperator volume(RandomWindows windows, int count, IntFunction<QueryBuilder> query) {
        Query[] queries = prepare(count, query);
        return draw -> windows.bound(queries[RandomWindows.choice(draw, count)], draw)
                .run()
                .asLong(0);
    }

    private static Query[] prepare(int count, IntFunction<QueryBuilder> query) {
        return IntStream.range(0, count)
                .mapToObj(query)
                .map(QueryBuilder::prepare)
                .toArray(Query[]::new);
    }

    /** Gives a query that is set to a symbol. */
    public static IntFunction<Query> bySymbol(Workload workload, Supplier<QueryBuilder> query) {
        if (workload.symbols() > PREPARED_SYMBOLS) {
            return byName(workload, query.get());
        }
        String[] names = workload.symbolNames();
        Query[] queries = prepare(names.length, symbol -> query.get().where("symbol", names[symbol]));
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

    private static long ranking(Cursor rows, int measure) {
        long digest = 0;
        while (rows.next()) {
            digest = Peer.fold(Peer.fold(digest, Peer.numberOf(rows.member(0))), rows.asLong(measure));
        }
        return digest;
    }

    private static long bars(Cursor rows, TimeUnit unit) {
        long digest = 0;
        while (rows.next()) {
            digest = Peer.fold(digest, unit.convert(rows.time(), TimeUnit.NANOSECONDS));
            for (int measure = 0; measure < 5; measure++) {
                digest = Peer.fold(digest, rows.asLong(measure));
            }
        }
        return digest;
    }
}
