package io.rangecube.bench.query;

import io.questdb.cairo.TableWriter;
import io.rangecube.Cube;
import io.rangecube.Query;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import io.rangecube.bench.trading.CubeFeed;
import io.rangecube.bench.trading.Quotes;
import io.rangecube.bench.trading.RandomWindows;
import io.rangecube.bench.trading.Workload;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.function.BiFunction;
import java.util.function.LongUnaryOperator;
import org.duckdb.DuckDBAppender;

/**
 * A busy symbol's time-weighted spread over a random window of the {@link Quotes}. The peers have only the busy symbols' quotes, each with the time
 * of the next, and a roll-up of the areas by symbol and second.
 */
public final class WeightedSpread {
    private static final int BUSY_SYMBOLS = 8;
    private static final long SECOND = 1_000_000;

    private final Workload workload;

    // By symbol and second: the area under the spread, and the microseconds for which there was one.
    private final long[][] areas;
    private final long[][] micros;

    private WeightedSpread(Workload workload) {
        this.workload = workload;
        areas = new long[BUSY_SYMBOLS][workload.seconds()];
        micros = new long[BUSY_SYMBOLS][workload.seconds()];
    }

    public static void run(Run run) {
        Workload workload = Quotes.workload(run);
        Path peers = run.data("quotes.peers", new WeightedSpread(workload)::makePeers);
        Path path = run.cube("quotes.cube", file -> {
            try (CubeWriter writer = CubeWriter.create(file, Quotes.schema("twavg"))) {
                new Quotes(workload).send(writer, workload.trades());
            }
        });
        RandomWindows windows = RandomWindows.of(workload);
        String[] names = workload.symbolNames();
        try (Cube cube = Cube.open(path)) {
            Query query = cube.query("spread").prepare();
            Race race = new Race(
                    run,
                    "Time-weighted spread of a busy symbol",
                    1,
                    draw -> windows.bound(
                                    query.member(CubeFeed.SYMBOL, names[RandomWindows.choice(draw, BUSY_SYMBOLS)]),
                                    draw)
                            .run()
                            .asLong(0));
            BiFunction<Peer, String, LongUnaryOperator> form = (peer, sql) -> {
                Peer.Statement statement = peer.prepare(sql);
                return draw -> {
                    int symbol = RandomWindows.choice(draw, BUSY_SYMBOLS);
                    return statement.digest(
                            workload.micros(windows.from(draw)),
                            workload.micros(windows.to(draw)),
                            peer instanceof DuckDb ? (Object) symbol : names[symbol]);
                };
            };
            String rolledUp =
                    "select cast(sum(area) * 10000.0 / sum(micros) as long) from seconds where ts >= $1 and ts < $2 and symbol = $3";
            try (Peer duck = new DuckDb(peers.resolve("duckdb"))) {
                race.enter(
                        "DuckDB raw",
                        form.apply(
                                duck,
                                "select cast(sum(spread * held) * 10000.0 / sum(held) as long) from (select spread, least(till, $2) - greatest(ts, $1) held"
                                        + " from quotes where till > $1 and ts < $2 and symbol = $3)"));
                race.enter("DuckDB rolled up by symbol", form.apply(duck, rolledUp));
            }
            try (Peer quest = new QuestDb(peers.resolve("questdb"), true)) {
                race.enter("QuestDB rolled up by symbol and indexed", form.apply(quest, rolledUp));
            }
            race.finish(100);
        }
    }

    private void makePeers(Path folder) throws SQLException {
        try (DuckDb duck = new DuckDb(folder.resolve("duckdb"));
                QuestDb quest = new QuestDb(folder.resolve("questdb"), false)) {
            duck.execute(
                    "create table arrivals (symbol integer, ts bigint, till bigint, spread integer)",
                    "create table seconds (symbol integer, ts bigint, area bigint, micros bigint)");
            try (DuckDBAppender rows = duck.appender("arrivals")) {
                addQuotes(rows);
            }
            quest.execute(
                    "create table seconds (ts timestamp, symbol symbol index, area long, micros long) timestamp(ts) partition by day bypass wal");
            String[] names = workload.symbolNames();
            try (DuckDBAppender rows = duck.appender("seconds");
                    TableWriter table = quest.writer("seconds")) {
                for (int i = 0; i < BUSY_SYMBOLS * workload.seconds(); i++) {
                    int symbol = i / workload.seconds();
                    int second = i % workload.seconds();
                    rows.beginRow()
                            .append(symbol)
                            .append(workload.micros(second))
                            .append(areas[symbol][second])
                            .append(micros[symbol][second])
                            .endRow();
                    TableWriter.Row row = table.newRow(workload.micros(second));
                    row.putSym(1, names[symbol]);
                    row.putLong(2, areas[symbol][second]);
                    row.putLong(3, micros[symbol][second]);
                    row.append();
                }
                table.commit();
            }
            duck.execute(
                    "create table quotes as from arrivals order by symbol, ts", "drop table arrivals", "checkpoint");
        }
    }

    private void addQuotes(DuckDBAppender rows) throws SQLException {
        Quotes quotes = new Quotes(workload);
        long[] since = new long[BUSY_SYMBOLS];
        int[] spreads = new int[BUSY_SYMBOLS];
        for (int i = 0; i < workload.trades(); i++) {
            quotes.next();
            int symbol = quotes.quote.symbol();
            if (symbol < BUSY_SYMBOLS) {
                hold(rows, symbol, since[symbol], quotes.quote.micros(), spreads[symbol]);
                since[symbol] = quotes.quote.micros();
                spreads[symbol] = quotes.spread;
            }
        }
        for (int symbol = 0; symbol < BUSY_SYMBOLS; symbol++) {
            hold(rows, symbol, since[symbol], workload.micros(0) + workload.seconds() * SECOND, spreads[symbol]);
        }
    }

    /** A spread of 0 stands for none. */
    private void hold(DuckDBAppender rows, int symbol, long from, long to, int spread) throws SQLException {
        if (spread > 0) {
            rows.beginRow()
                    .append(symbol)
                    .append(from)
                    .append(to)
                    .append(spread)
                    .endRow();
            for (long start = from, end; start < to; start = end) {
                int second = (int) ((start - workload.micros(0)) / SECOND);
                end = Math.min(to, workload.micros(second) + SECOND);
                areas[symbol][second] += spread * (end - start);
                micros[symbol][second] += end - start;
            }
        }
    }
}
