package io.rangecube.bench.query;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Windows;
import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Sample;
import io.rangecube.bench.harness.Timing;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Feed;
import io.rangecube.bench.trading.PeerFiles;
import io.rangecube.bench.trading.QuestFeed;
import io.rangecube.bench.trading.Trades;
import io.rangecube.bench.trading.Workload;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongSupplier;
import org.duckdb.DuckDBAppender;

/**
 * Orders against the tape: a window after each of many orders, which are random trades in order of time. The peers have the orders in a table,
 * and add their answers up in SQL, so that no rows are fetched. The cube is given each order's name and times anew.
 */
public final class OrderJoins {
    private static final int TRADES_AN_ORDER = 100;
    private static final int MODULUS = 1_000_003;

    /** Its weight ties an answer to its order in a digest. */
    private record Order(long micros, int symbol, String name, int weight) {}

    private enum Join {
        SECOND("Windows of 1 s", 1_000_000, 15),
        MINUTES("Windows of 5 minutes", 300_000_000, 25),
        AS_OF("As-of look-ups", 0, 6);

        final String title;
        final long micros;
        final double target;

        Join(String title, long micros, double target) {
            this.title = title;
            this.micros = micros;
            this.target = target;
        }
    }

    private final Run run;
    private final Workload workload;
    private final List<Order> orders = new ArrayList<>();
    private final Map<Join, Sample> bestPeer = new EnumMap<>(Join.class);

    private OrderJoins(Run run) {
        this.run = run;
        workload = Workload.of(run);
        String[] names = workload.symbolNames();
        Trades trade = new Trades(workload, false);
        for (int i = 0; i < workload.trades(); i++) {
            trade.next();
            if (i % TRADES_AN_ORDER == Draws.below(Draws.of(i / TRADES_AN_ORDER), 0, 32, TRADES_AN_ORDER)) {
                orders.add(new Order(trade.micros(), trade.symbol(), names[trade.symbol()], trade.size()));
            }
        }
    }

    public static void run(Run run) throws Exception {
        OrderJoins joins = new OrderJoins(run);
        try (Cube cube = Cube.open(CubeFeed.cube(run))) {
            joins.inDuckDb(cube);
            joins.inQuestDb(cube);
            for (Join join : Join.values()) {
                Sample nanos = joins.time(join, "rangecube", joins.on(cube, join), run.size(20, 3));
                run.atLeast(
                        join.title + ": speed-up over the best peer",
                        Objects.requireNonNull(joins.bestPeer.get(join)).over(nanos),
                        join.target);
            }
        }
    }

    private LongSupplier on(Cube cube, Join join) {
        boolean asOf = join == Join.AS_OF;
        Windows windows = (asOf ? cube.query("close") : cube.query("notional", "volume"))
                .prepare()
                .windows(CubeFeed.SYMBOL);
        return () -> {
            windows.clear();
            for (Order order : orders) {
                long nanos = order.micros * 1_000;
                windows.add(order.name, asOf ? Long.MIN_VALUE : nanos, nanos + (asOf ? 1 : join.micros * 1_000));
            }
            long digest = 0;
            try (Cursor rows = windows.cursor()) {
                for (int i = 0; rows.next(); i++) {
                    digest +=
                            orders.get(i).weight * (asOf ? rows.asLong(0) : rows.asLong(0) % MODULUS + rows.asLong(1));
                }
            }
            return digest;
        };
    }

    private static String digestOf(String windows) {
        return "select cast(sum(weight * (notional % " + MODULUS + " + volume)) as long) from (" + windows + ")";
    }

    private void inDuckDb(Cube cube) throws Exception {
        try (DuckDb duck = new DuckDb(run.data(workload.file("joins.duckdb"), this::makeDuckDb))) {
            for (Join join : List.of(Join.SECOND, Join.MINUTES)) {
                enter(cube, join, "DuckDB on running totals", duck, digestOf("""
                    select weight, b.notional - coalesce(a.notional, 0) notional, b.volume - coalesce(a.volume, 0) volume
                    from orders o asof left join totals a on o.symbol = a.symbol and o.ts > a.ts
                    asof join totals b on o.symbol = b.symbol and o.ts + %d > b.ts""".formatted(join.micros)));
            }
            enter(
                    cube,
                    Join.AS_OF,
                    "DuckDB",
                    duck,
                    "select sum(weight * price)::long from orders o asof join totals t on o.symbol = t.symbol and o.ts >= t.ts");
        }
    }

    /** An as-of join may take any row of a tie, so the totals have one row for each symbol and instant. */
    private void makeDuckDb(Path path) throws SQLException {
        try (DuckDb duck = new DuckDb(path)) {
            duck.execute(
                    "create temporary table trades as select ts, symbol[2:]::integer symbol, (price * 10000)::bigint price, size from "
                            + PeerFiles.readCsv(PeerFiles.csv(run)),
                    """
                create table totals as select symbol, ts, arg_max(price, rowid) price,
                  (sum(sum(price * size)) over upto)::bigint notional, (sum(sum(size)) over upto)::bigint volume
                from trades group by symbol, ts window upto as (partition by symbol order by ts) order by symbol, ts""",
                    "create table orders (ts bigint, symbol integer, weight integer)");
            try (DuckDBAppender rows = duck.appender("orders")) {
                for (Order order : orders) {
                    rows.beginRow()
                            .append(order.micros)
                            .append(order.symbol)
                            .append(order.weight)
                            .endRow();
                }
            }
            duck.execute("checkpoint");
        }
    }

    private void inQuestDb(Cube cube) throws Exception {
        try (QuestDb quest = new QuestDb(PeerFiles.questDb(run), true)) {
            quest.execute("drop table if exists orders");
            try (Feed feed = new QuestFeed(quest, workload, "orders", false).byName()) {
                orders.forEach(order -> feed.append(order.micros, order.symbol, 0, 0, order.weight));
                feed.flush();
            }
            for (Join join : List.of(Join.SECOND, Join.MINUTES)) {
                enter(cube, join, "QuestDB window join", quest, digestOf("""
                    select o.size weight, sum(t.price * cast(t.size as long)) notional, sum(t.size) volume
                    from orders o window join trades t on (symbol)
                    range between current row and %d microseconds following exclude prevailing""".formatted(join.micros - 1)));
            }
            enter(
                    cube,
                    Join.AS_OF,
                    "QuestDB",
                    quest,
                    "select /*+ asof_dense(o t) */ sum(cast(o.size as long) * t.price) from orders o asof join trades t on (symbol)");
        }
    }

    private void enter(Cube cube, Join join, String form, Peer peer, String sql) throws Exception {
        Peer.Statement statement = peer.prepare(sql);
        LongSupplier ours = on(cube, join);
        Timing.requireAgreement(join.title + " by " + form, 1, 0, _ -> ours.getAsLong(), _ -> statement.digest());
        bestPeer.merge(join, time(join, form, statement::digest, run.size(3, 1)), Sample::least);
    }

    private Sample time(Join join, String form, LongSupplier answer, int repetitions) throws Exception {
        return run.figure(
                join.title + ": " + form,
                Timing.seconds(repetitions, () -> {
                            long _ = answer.getAsLong();
                        })
                        .times(1e9 / orders.size()),
                "ns a window");
    }
}
