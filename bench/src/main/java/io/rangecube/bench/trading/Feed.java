package io.rangecube.bench.trading;

/** An engine that takes trades one at a time. */
public interface Feed extends AutoCloseable {
    /** Adds a trade. Its symbol and venue are indexes into the workload's names. */
    void append(long micros, int symbol, int venue, int price, int size);

    /** Adds the current trade. */
    default void append(Trades trade) {
        append(trade.micros(), trade.symbol(), trade.venue(), trade.price(), trade.size());
    }

    /** Waits until queries see every trade so far. */
    void flush();

    /** Adds the next trades as fast as the engine takes them, and waits until queries see them all. */
    default void send(Trades trades, int count) {
        for (int i = 0; i < count; i++) {
            trades.next();
            append(trades);
        }
        flush();
    }

    @Override
    void close();
}
