package io.rangecube.bench.day;

/** An engine that takes trades one at a time. */
public interface Feed extends AutoCloseable {
    /** Adds the current trade. */
    void append(Trades trade);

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
