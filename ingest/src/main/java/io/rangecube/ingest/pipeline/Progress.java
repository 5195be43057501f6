package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.index.state.CounterSlot;
import io.rangecube.index.state.Failures;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.thread.Backoff;
import java.util.Arrays;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/**
 * How far the writer has come, and whether it still runs: for its own threads to wait on, and in the store's counters
 * for other processes to see. An event's ticket is the number of events accepted up to and including it. Thread-safe.
 */
final class Progress {
    private static final Backoff POLLING = new Backoff(200_000);
    private static final int REMEMBERED_VERSIONS = 1 << 14;

    private final StoreWriter store;
    private volatile long visible;

    /** False once the writer is closing or has failed. */
    private volatile boolean accepting = true;

    private volatile boolean ended;
    private volatile @Nullable Throwable failure;

    // Guarded by this.
    private long refused;
    private long durable;
    private long unheardCount;
    private String unheardCause = "";

    /** The ticket of the first refusal that nobody has been told of. */
    private volatile long unheard = Long.MAX_VALUE;

    // Of the writer's thread alone.
    private final long[] visibleAtVersion = new long[REMEMBERED_VERSIONS];
    private long lastVersion;
    private long lastSynced;
    private long batches;
    private long largestBatch;
    private long duplicates;

    Progress(StoreWriter store) {
        this.store = store;
        lastVersion = store.version();
        Arrays.stream(CounterSlot.values()).forEach(counter -> set(counter, 0));
    }

    private void set(CounterSlot counter, long value) {
        store.counter(counter.slot(), value);
    }

    long visible() {
        return visible;
    }

    boolean isAccepting() {
        return accepting;
    }

    boolean hasFailed() {
        return failure != null;
    }

    void requireAccepting() {
        if (!accepting) {
            throw whyStopped();
        }
    }

    /** A new exception each time, since the callers' stacks differ and one may suppress another. */
    RuntimeException whyStopped() {
        Throwable cause = failure;
        if (cause == null) {
            return new IllegalStateException("the writer is closed");
        }
        return cause instanceof StorageException storage
                ? Failures.of(storage)
                : new CubeException(
                        CubeException.Reason.WRITER_FAILED,
                        "the writer has stopped on " + cause + "; close it and open the cube again",
                        cause);
    }

    void stopAccepting() {
        accepting = false;
    }

    synchronized void fail(Throwable cause) {
        if (failure == null) {
            failure = cause;
        }
        accepting = false;
    }

    /** Nothing more will become visible, and the store is about to close. */
    synchronized void end() {
        accepting = false;
        ended = true;
    }

    /** Spins for as long as a small batch takes, and then polls, so that the writer's thread has nobody to wake. */
    void awaitVisible(long ticket) {
        if (visible >= ticket) {
            return;
        }
        boolean interrupted = false;
        try {
            for (IdleStrategy idle = POLLING.start(); visible < ticket; idle.idle()) {
                if ((ended || failure != null) && visible < ticket) {
                    throw whyStopped();
                }
                interrupted |= Thread.interrupted();
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    void noteAccepted(long ticket) {
        set(CounterSlot.ACCEPTED, ticket);
    }

    void countDuplicate() {
        set(CounterSlot.DUPLICATES, ++duplicates);
    }

    synchronized void countRefusal() {
        if (!ended) {
            set(CounterSlot.REFUSED, ++refused);
        }
    }

    synchronized void noteUnheard(long ticket, String cause) {
        if (unheardCount++ == 0) {
            unheardCause = cause;
            unheard = ticket;
        }
    }

    /** Throws, once, if something up to a ticket was refused and no listener has heard of it. */
    void requireNoneUnheard(long ticket) {
        if (unheard <= ticket) {
            throwUnheard(ticket);
        }
    }

    private synchronized void throwUnheard(long ticket) {
        if (unheard <= ticket) {
            String others = unheardCount == 1 ? "" : ", and " + (unheardCount - 1) + " more after it";
            String message = unheardCause + " (ticket " + unheard + " was refused" + others + ")";
            unheard = Long.MAX_VALUE;
            unheardCount = 0;
            throw Failures.refused(message);
        }
    }

    /** Takes note of a published batch, and lets those who wait for it go. */
    void publish(long ticket) {
        long size = ticket - visible;
        largestBatch = Math.max(largestBatch, size);
        set(CounterSlot.BATCHES, ++batches);
        set(CounterSlot.LAST_BATCH_SIZE, size);
        set(CounterSlot.LARGEST_BATCH_SIZE, largestBatch);
        set(CounterSlot.VISIBLE, ticket);
        visible = ticket;
    }

    /** Learns from the store's versions what its background syncs have made durable. Called after each change. */
    void followSyncs() {
        // A cancel may have cut the latest batch into several versions, of which only the last completes its tickets.
        long before = visibleAtVersion[(int) (lastVersion % REMEMBERED_VERSIONS)];
        for (long version = store.version(); lastVersion < version; ) {
            visibleAtVersion[(int) (++lastVersion % REMEMBERED_VERSIONS)] = before;
        }
        // A batch of nothing but duplicates makes none.
        visibleAtVersion[(int) (lastVersion % REMEMBERED_VERSIONS)] = visible;
        long version = store.durableVersion();
        long ticket = visibleAtVersion[(int) (version % REMEMBERED_VERSIONS)];
        if (ticket > lastSynced && lastVersion - version < REMEMBERED_VERSIONS) {
            lastSynced = ticket;
            noteDurable(ticket);
        }
    }

    synchronized void noteDurable(long ticket) {
        if (ticket > durable && !ended) {
            durable = ticket;
            set(CounterSlot.DURABLE, ticket);
        }
    }
}
