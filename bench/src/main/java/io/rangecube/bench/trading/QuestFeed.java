package io.rangecube.bench.trading;

import io.questdb.cairo.TableWriter;
import io.rangecube.bench.peer.QuestDb;
import java.util.Arrays;

/** Appends trades to a new QuestDB table, with no write-ahead log and no sync, committing every 500,000 rows. */
public final class QuestFeed implements Feed {
    static final int COMMIT_ROWS = 500_000;
    static final int SYMBOL = 1;
    static final int VENUE = 2;
    static final int PRICE = 3;
    static final int SIZE = 4;

    private final TableWriter writer;
    private final String[] symbolNames;
    private final String[] venueNames;
    private final int[] symbols;
    private final int[] venues;
    private boolean byName;
    private int uncommitted;

    public QuestFeed(QuestDb database, Workload workload, String table, boolean indexed) {
        database.execute(create(workload, table, indexed) + " bypass wal");
        writer = database.writer(table);
        symbolNames = workload.symbolNames();
        venueNames = workload.venueNames();
        symbols = Arrays.stream(symbolNames)
                .mapToInt(writer.getSymbolMapWriter(SYMBOL)::put)
                .toArray();
        venues = Arrays.stream(venueNames)
                .mapToInt(writer.getSymbolMapWriter(VENUE)::put)
                .toArray();
    }

    static String create(Workload workload, String table, boolean indexed) {
        return "create table " + table + " (ts timestamp, symbol symbol capacity " + 2 * workload.symbols()
                + (indexed ? " index" : "") + ", venue symbol, price int, size int) timestamp(ts) partition by day";
    }

    /** Gives each trade's symbol and venue as text, and not as numbers resolved ahead. */
    public QuestFeed byName() {
        byName = true;
        return this;
    }

    @Override
    public void append(long micros, int symbol, int venue, int price, int size) {
        TableWriter.Row row = writer.newRow(micros);
        if (byName) {
            row.putSym(SYMBOL, symbolNames[symbol]);
            row.putSym(VENUE, venueNames[venue]);
        } else {
            row.putSymIndex(SYMBOL, symbols[symbol]);
            row.putSymIndex(VENUE, venues[venue]);
        }
        row.putInt(PRICE, price);
        row.putInt(SIZE, size);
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
