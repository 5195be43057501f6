package io.rangecube.bench.trading;

import io.questdb.cairo.TableWriter;
import io.questdb.cairo.TableWriterAPI;
import io.rangecube.bench.peer.QuestDb;
import java.util.List;

/**
 * Appends trades to a QuestDB table whose materialized views are the cuboids of the cube's default plan. Views need a
 * write-ahead log, which a second thread applies, refreshing the views as it goes.
 */
public final class QuestViewsFeed implements Feed {
    /** The keys of each view beside time. */
    private static final List<String> KEYS = List.of("symbol, venue, ", "symbol, ", "venue, ", "");

    private final TableWriterAPI writer;
    private final String[] symbols;
    private final String[] venues;
    private final QuestDb database;
    private final QuestDb.Refresher refresher;
    private long appended;

    public QuestViewsFeed(QuestDb database, Workload workload) {
        this.database = database;
        database.execute(QuestFeed.create(workload, "trades", false) + " wal");
        for (int view = 0; view < KEYS.size(); view++) {
            database.execute("create materialized view view" + view + " as (select ts, " + KEYS.get(view)
                    + PeerFiles.QUEST_MEASURES + " from trades sample by 1s) partition by hour");
        }
        writer = database.logWriter("trades");
        symbols = workload.symbolNames();
        venues = workload.venueNames();
        refresher = database.new Refresher();
    }

    @Override
    public void append(long micros, int symbol, int venue, int price, int size) {
        TableWriter.Row row = writer.newRow(micros);
        row.putSym(QuestFeed.SYMBOL, symbols[symbol]);
        row.putSym(QuestFeed.VENUE, venues[venue]);
        row.putInt(QuestFeed.PRICE, price);
        row.putInt(QuestFeed.SIZE, size);
        row.append();
        if (++appended % QuestFeed.COMMIT_ROWS == 0) {
            writer.commit();
        }
    }

    @Override
    public void flush() {
        writer.commit();
        refresher.awaitIdle();
        for (int view = 0; view < KEYS.size(); view++) {
            if (database.prepare("select sum(trades) from view" + view).digest() != appended) {
                throw new IllegalStateException("QuestDB's view " + view + " does not count all the trades");
            }
        }
    }

    @Override
    public void close() {
        refresher.close();
        writer.close();
    }
}
