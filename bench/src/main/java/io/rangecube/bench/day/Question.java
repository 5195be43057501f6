package io.rangecube.bench.day;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.TimeStep;
import io.rangecube.bench.peer.Peer;
import java.util.function.LongUnaryOperator;
import java.util.function.Supplier;

/** What is asked of the day, and how a cube answers it. An answer is a digest, as {@link Peer#fold} makes it. */
public enum Question {
    VWAP("VWAP of one symbol", 2_000),
    VOLUME("Volume of the market", 2_000),
    HIGH("High of one symbol", 500),
    TOP("Top 10 symbols by notional", 500),
    BARS("Minute bars of one symbol", 50);

    private final String title;
    private final int target;

    Question(String title, int target) {
        this.title = title;
        this.target = target;
    }

    public String title() {
        return title;
    }

    /** How many times faster than the best peer the cube should be. */
    public int target() {
        return target;
    }

    /** Whether the question names a symbol. */
    public boolean hasSymbol() {
        return this != VOLUME && this != TOP;
    }

    /** How far digests may differ. VWAP is divided in floating point and cut to millionths; the rest are exact. */
    public int tolerance() {
        return this == VWAP ? 1 : 0;
    }

    /** The digest of a VWAP, given exact sums of ten-thousandths and of shares. */
    public static long vwap(long notional, long volume) {
        return volume == 0 ? 0 : (long) ((double) notional / (double) volume * 100);
    }

    /** The digest of a row whose first measure is VWAP. */
    public static long vwap(Row row) {
        return row.has(0) ? (long) (row.asDouble(0) * 1e6) : 0;
    }

    /** Prepares the queries, one for each symbol where it names one, and answers with them. */
    public LongUnaryOperator on(Cube cube, Windows windows) {
        return switch (this) {
            case VWAP -> {
                Query[] queries = bySymbol(windows, () -> cube.query("vwap"));
                yield draw -> vwap(
                        within(queries[windows.symbol(draw)], windows, draw).run());
            }
            case VOLUME -> {
                Query query = cube.query("volume").prepare();
                yield draw -> within(query, windows, draw).run().asLong(0);
            }
            case HIGH -> {
                Query[] queries = bySymbol(windows, () -> cube.query("high"));
                yield draw -> {
                    Row row =
                            within(queries[windows.symbol(draw)], windows, draw).run();
                    return row.has(0) ? row.asLong(0) : 0;
                };
            }
            case TOP -> {
                Query query = cube.query("notional").by("symbol").top(10).prepare();
                yield draw -> ranking(within(query, windows, draw).cursor());
            }
            case BARS -> {
                Query[] queries = bySymbol(
                        windows,
                        () -> cube.query("open", "high", "low", "close", "volume")
                                .by(TimeStep.parse("1m")));
                yield draw -> bars(
                        within(queries[windows.symbol(draw)], windows, draw).cursor());
            }
        };
    }

    /** Sets a query's bounds to a draw's window. */
    public static Query within(Query query, Windows windows, long draw) {
        return query.between(Day.nanos(windows.from(draw)), Day.nanos(windows.to(draw)));
    }

    /** A prepared query for each symbol. */
    public static Query[] bySymbol(Windows windows, Supplier<QueryBuilder> query) {
        return Day.SYMBOLS.stream()
                .limit(windows.symbols())
                .map(symbol -> query.get().where("symbol", symbol).prepare())
                .toArray(Query[]::new);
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
