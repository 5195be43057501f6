package io.rangecube.storage.thread;

import org.agrona.concurrent.BackoffIdleStrategy;
import org.agrona.concurrent.IdleStrategy;

/** How a caller waits for something that nobody signals: it spins as long as a small batch takes, and then polls. */
public final class Backoff {
    /** About 50 microseconds. */
    public static final int SPINS = 2_000;

    private static final long MIN_PAUSE_NANOS = 8_000;

    private final ThreadLocal<IdleStrategy> strategies;

    public Backoff(long maxPauseNanos) {
        strategies = ThreadLocal.withInitial(() -> new BackoffIdleStrategy(SPINS, 0, MIN_PAUSE_NANOS, maxPauseNanos));
    }

    /** The calling thread's strategy, at the start of a wait. Allocates only the first time. */
    public IdleStrategy start() {
        IdleStrategy strategy = strategies.get();
        strategy.reset();
        return strategy;
    }
}
