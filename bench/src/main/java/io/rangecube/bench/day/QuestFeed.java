package io.rangecube.bench.day;

import io.questdb.cairo.TableWriter;
import io.rangecube.bench.peer.QuestDb;

/** Appends trades to a new QuestDB table, with no write-ahead log and no sync, committing every 500,000 rows. */
public final class QuestFeed implements Feed {
    private static final int COMMIT_ROWS = 500_000;
    private static final int SYMBOL = 1;
    private static final int VENUE = 2;
    private static final int PRICE = 3;
    private static final int SIZE = 4;

    private final TableWriter writer;
    private final boolean byName;
    private final int[] symbols;
    private final int[] venues;
    private int uncommitted;

    /** With {@code byName}, each trade gives its symbol and venue as text, and otherwise as numbers resolved ahead. */
    public QuestFeed(QuestDb database, String table, boolean indexed, boolean byName) {
        this.byName = byName;
        database.execute(
                "create table " + table + " (ts timestamp, symbol symbol capacity 512" + (indexed ? " index" : "")
                        + ", venue symbol, price long, size long) timestamp(ts) partition by day bypass wal");
        writer = database.writer(table);
        symbols = Day.SYMBOLS.stream()
                .mapToInt(writer.getSymbolMapWriter(SYMBOL)::put)
                .toArray();
        venues = Day.VENUES.stream()
                .mapToInt(writer.getSymbolMapWriter(VENUE)::put)
                .toArray();
    }

    @Override
    public void append(Trades trade) {
        TableWriter.Row row = writer.newRow(trade.micros());
        if (byName) {
            row.putSym(SYMBOL, Day.SYMBOLS.get(trade.symbol()));
            row.putSym(VENUE, Day.VENUES.get(trade.venue()));
        } else {
            row.putSymIndex(SYMBOL, symbols[trade.symbol()]);
            row.putSymIndex(VENUE, venues[trade.venue()]);
        }
        row.putLong(PRICE, trade.price());
        row.putLong(SIZE, trade.size());
        row.append();
        if (++uncommitted == COMMIT_ROWS) {
            flush();
        }
    }

    @Override
    public void flush() {
        writer.commit();
        uncommitted = 0;
    }

    @Override
    public void close() {
        writer.close();
    }
}
