package io.rangecube.bench.trading;

import io.rangecube.ingest.Appender;

/** A workload's trades, generated ahead of the clock so that no engine is charged for making them. */
public final class Tape {
    private final Workload workload;
    private final long[] micros;
    private final int[] symbols;
    private final byte[] venues;
    private final int[] prices;
    private final int[] sizes;

    /** See {@link Trades#Trades}. */
    public Tape(Workload workload, boolean late) {
        this.workload = workload;
        int count = workload.trades();
        micros = new long[count];
        symbols = new int[count];
        venues = new byte[count];
        prices = new int[count];
        sizes = new int[count];
        Trades trade = new Trades(workload, late);
        for (int i = 0; i < count; i++) {
            trade.next();
            micros[i] = trade.micros();
            symbols[i] = trade.symbol();
            venues[i] = (byte) trade.venue();
            prices[i] = trade.price();
            sizes[i] = trade.size();
        }
    }

    public Workload workload() {
        return workload;
    }

    /** A cube's appender, with the fields of one of the trades set. */
    public Appender set(CubeFeed feed, int trade) {
        return feed.set(micros[trade], symbols[trade], venues[trade], prices[trade], sizes[trade]);
    }

    public long micros(int trade) {
        return micros[trade];
    }

    public int size(int trade) {
        return sizes[trade];
    }

    /** Adds the first trades as fast as an engine takes them, and waits until its queries see them all. */
    public void play(Feed feed, int count) {
        for (int i = 0; i < count; i++) {
            feed.append(micros[i], symbols[i], venues[i], prices[i], sizes[i]);
        }
        feed.flush();
    }
}
