package io.rangecube.ingest;

/** What the writer's thread does while no event is waiting. */
public enum WaitStrategy {
    /** Spins for some microseconds, then sleeps until a producer wakes it: no processor time when idle. The default. */
    BLOCKING,

    /** Spins and yields: lower latency, and a busy core unless another thread wants it. */
    YIELDING,

    /** Spins: the lowest latency, for a core of its own. */
    BUSY_SPIN
}
