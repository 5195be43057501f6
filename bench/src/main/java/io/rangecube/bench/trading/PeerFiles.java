package io.rangecube.bench.trading;

import io.rangecube.bench.harness.Run;
import io.rangecube.bench.peer.DuckDb;
import io.rangecube.bench.peer.Peer;
import io.rangecube.bench.peer.QuestDb;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/**
 * A workload as a CSV file and in each peer. A peer has the raw rows ({@code trades}) and two of the cube's roll-ups:
 * by symbol and second ({@code symbols}) and by second ({@code market}). Prices are whole ten-thousandths.
 */
public final class PeerFiles {
    static final String QUEST_MEASURES = "count() trades, sum(size) volume, sum(price * size::long) notional,"
            + " first(price) open, max(price) high, min(price) low, last(price) close";

    private PeerFiles() {}

    /** The columns are {@code ts} in epoch microseconds, {@code symbol}, {@code venue}, {@code price} and {@code size}. */
    public static Path csv(Run run) {
        Workload workload = Workload.of(run);
        return run.data(workload.file("csv"), path -> {
            String[] symbols = workload.symbolNames();
            String[] venues = workload.venueNames();
            Trades trade = new Trades(workload, false);
            try (Writer out = Files.newBufferedWriter(path)) {
                out.write("ts,symbol,venue,price,size\n");
                for (int i = 0; i < workload.trades(); i++) {
                    trade.next();
                    out.write(trade.micros() + "," + symbols[trade.symbol()] + "," + venues[trade.venue()] + ","
                            + BigDecimal.valueOf(trade.price(), 4) + "," + trade.size() + "\n");
                }
            }
        });
    }

    /** DuckDB's expression for reading the CSV file, with nothing left to detect. */
    public static String readCsv(Path csv) {
        return "read_csv('" + csv.toString().replace("'", "''") + "', auto_detect = false, header = true, columns = {"
                + "'ts': 'bigint', 'symbol': 'varchar', 'venue': 'varchar', 'price': 'decimal(9,4)', 'size': 'integer'})";
    }

    /** Times are epoch microseconds and symbols and venues are numbers, which DuckDB filters fastest. */
    public static Path duckDb(Run run) {
        return run.data(Workload.of(run).file("duckdb"), path -> {
            try (Peer duck = new DuckDb(path)) {
                duck.execute(
                        "create table trades as select ts, symbol[2:]::integer as symbol, venue[2:]::integer as venue,"
                                + " (price * 10000)::bigint as price, size::bigint as size from " + readCsv(csv(run)),
                        """
                        create table symbols as select symbol, ts // 1000000 * 1000000 as ts, count(*) as trades,
                            sum(size)::bigint as volume, sum(price * size)::bigint as notional,
                            arg_min(price, trades.ts) as open, max(price) as high, min(price) as low,
                            arg_max(price, trades.ts) as close
                        from trades group by 1, 2 order by 1, 2""",
                        "create table trades_by_symbol as select * from trades order by symbol, rowid",
                        "create table symbols_by_time as select symbol, ts, notional, open, close from symbols order by ts, symbol",
                        "create table market as select ts, sum(volume)::bigint as volume from symbols group by 1 order by 1",
                        "checkpoint");
            }
        });
    }

    /** The tables {@code trades_indexed} and {@code symbols_indexed} are copies with an index on the symbol. */
    public static Path questDb(Run run) {
        Workload workload = Workload.of(run);
        return run.data(workload.file("questdb"), path -> {
            try (QuestDb quest = new QuestDb(path, true)) {
                for (String table : List.of("trades", "trades_indexed")) {
                    try (Feed feed = new QuestFeed(quest, workload, table, table.endsWith("indexed")).byName()) {
                        feed.send(new Trades(workload, false), workload.trades());
                    }
                }
                String layout = " timestamp(ts) partition by day bypass wal";
                quest.execute(
                        "create table symbols as (select ts, symbol, " + QUEST_MEASURES + " from trades sample by 1s)"
                                + layout,
                        "create table symbols_indexed as (symbols), index(symbol)" + layout,
                        "create table market as (select ts, sum(volume) volume from symbols sample by 1s)" + layout);
            }
        });
    }
}
