package io.rangecube.bench.query;

import io.rangecube.Comparison;
import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;

/** The questions that only the events can answer: volume bars, a median, volume by price, and a scan with a filter on an input. */
public final class EventQuestions {
    private static final int BUSY_SYMBOLS = 8;
    private static final int BARS = 100;
    private static final String WINDOW = " where ts >= $1 and ts < $2 and symbol = $3";

    private final Run run;
    private final Cube cube;
    private final Workload workload;
    private final RandomWindows windows;
    private final String[] names;
    private final long[] amounts = new long[BUSY_SYMBOLS];

    private EventQuestions(Run run, Cube cube) {
        this.run = run;
        this.cube = cube;
        workload = Workload.of(run);
        windows = RandomWindows.of(workload);
        names = workload.symbolNames();
        Arrays.setAll(
                amounts,
                symbol -> Math.ceilDiv(
                        cube.query("volume")
                                .where("symbol", names[symbol])
                                .prepare()
                                .run()
                                .asLong(0),
                        BARS));
    }

    public static void run(Run run) {
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            new EventQuestions(run, cube).race();
        }
    }

    private static int symbol(long draw) {
        return RandomWindows.choice(draw, BUSY_SYMBOLS);
    }

    /** From 500 to 1,000 shares, which keeps from a fifth to a thirtieth of the trades. */
    private static int leastSize(long draw) {
        return 100 * (5 + RandomWindows.choice(draw, 6));
    }

    private void race() {
        Race bars = new Race(run, "100 volume bars of a busy symbol", 0, bars());
        Query medians = cube.query("twice=2*median(size)").prepare();
        Race median = new Race(run, "Median size of a busy symbol", 0, draw ->
                (long) of(medians, draw).run().asDouble(0));
        Race profile = new Race(run, "Volume by price of a busy symbol", 0, profile());
        Race scan = new Race(run, "Scan of the market for large trades on one thread", 0, scan());
        String large = "select count(*), cast(sum(size) as long) from trades where size >= $1";
        try (Peer duck = new DuckDb(PeerFiles.duckDb(run))) {
            duck.execute(
                    "create temporary table running as select symbol, rowid place, price, size, (sum(size) over (partition by symbol order by rowid) - size)::bigint earlier"
                            + " from trades_by_symbol where symbol < " + BUSY_SYMBOLS + " order by place");
            bars.enter(
                    "DuckDB on running totals",
                    forBars(
                            duck,
                            "select arg_min(price, place) o, max(price) h, min(price) l, arg_max(price, place) c, sum(size) v from running where symbol = $1 group by earlier // $2"));
            median.enter("DuckDB", inWindow(duck, "select (2 * median(size))::long from trades_by_symbol" + WINDOW));
            median.enter(
                    "DuckDB by counts",
                    inWindow(
                            duck,
                            "select min(size) filter (upto >= (n + 1) // 2) + min(size) filter (upto > n // 2) from (select size, sum(count(*)) over (order by size) upto,"
                                    + " sum(count(*)) over () n from trades_by_symbol" + WINDOW + " group by size)"));
            profile.enter(
                    "DuckDB",
                    inWindow(
                            duck,
                            "select price // 500, sum(size)::long from trades_by_symbol" + WINDOW
                                    + " group by 1 order by 1"));
            duck.execute("set threads = 1");
            scan.enter("DuckDB", forScan(duck, large));
        }
        try (Peer quest = new QuestDb(PeerFiles.questDb(run), true)) {
            bars.enter(
                    "QuestDB",
                    forBars(
                            quest,
                            "select (total - size) / $2 bar, first(price) o, max(price) h, min(price) l, last(price) c, sum(size) v from (select price, size,"
                                    + " cast(sum(size) over (rows between unbounded preceding and current row) as long) total from trades_indexed where symbol = $1)"));
            for (String table : List.of("trades", "trades_indexed")) {
                profile.enter(
                        table.equals("trades") ? "QuestDB raw" : "QuestDB raw and indexed",
                        inWindow(
                                quest,
                                "select cast(price / 500 as long) level, sum(size) from " + table + WINDOW
                                        + " order by level"));
            }
        }
        try (Peer quest = QuestDb.onOneThread(PeerFiles.questDb(run))) {
            scan.enter("QuestDB", forScan(quest, large));
        }
        bars.finish(30);
        median.finish(2);
        profile.finish(Race.NO_TARGET);
        scan.finish(0.5);
    }

    private Query of(Query query, long draw) {
        return windows.bound(query.member(CubeFeed.SYMBOL, names[symbol(draw)]), draw);
    }

    private Object member(Peer peer, long draw) {
        return peer instanceof DuckDb ? (Object) symbol(draw) : names[symbol(draw)];
    }

    private LongUnaryOperator inWindow(Peer peer, String sql) {
        Peer.Statement statement = peer.prepare(sql);
        return draw -> statement.digest(
                workload.micros(windows.from(draw)), workload.micros(windows.to(draw)), member(peer, draw));
    }

    /** SQL cannot start each bar from zero in one pass, so the peers cut at multiples of the amount. The digest has what does not depend on the cuts. */
    private LongUnaryOperator forBars(Peer peer, String sql) {
        Peer.Statement statement =
                peer.prepare("select max(greatest(o, h, c)), min(l), cast(sum(v) as long) from (" + sql + ")");
        return draw -> statement.digest(member(peer, draw), amounts[symbol(draw)]);
    }

    private LongUnaryOperator bars() {
        Query[] queries = new Query[BUSY_SYMBOLS];
        Arrays.setAll(
                queries,
                symbol -> cube.query("open", "high", "low", "close", "volume")
                        .where("symbol", names[symbol])
                        .byAmount("volume", BigDecimal.valueOf(amounts[symbol]))
                        .prepare());
        return draw -> {
            long high = 0;
            long low = Long.MAX_VALUE;
            long volume = 0;
            for (Cursor bar = queries[symbol(draw)].cursor(); bar.next(); ) {
                high = Math.max(high, Math.max(bar.asLong(1), Math.max(bar.asLong(0), bar.asLong(3))));
                low = Math.min(low, bar.asLong(2));
                volume += bar.asLong(4);
            }
            return Peer.fold(Peer.fold(high, low), volume);
        };
    }

    private LongUnaryOperator profile() {
        Query query = cube.query("volume").by("price", new BigDecimal("0.05")).prepare();
        return draw -> {
            long digest = 0;
            for (Cursor level = of(query, draw).cursor(); level.next(); ) {
                digest = Peer.fold(
                        Peer.fold(digest, level.number(0).movePointRight(2).longValue() / 5), level.asLong(0));
            }
            return digest;
        };
    }

    private static LongUnaryOperator forScan(Peer peer, String sql) {
        Peer.Statement statement = peer.prepare(sql);
        return draw -> statement.digest(leastSize(draw));
    }

    private LongUnaryOperator scan() {
        Map<Integer, Query> queries = new HashMap<>();
        return draw -> {
            Row row = queries.computeIfAbsent(
                            leastSize(draw),
                            size -> cube.query("trades", "volume")
                                    .where("size", Comparison.AT_LEAST, BigDecimal.valueOf(size))
                                    .prepare())
                    .run();
            return Peer.fold(row.asLong(0), row.asLong(1));
        };
    }
}
