package io.rangecube.storage;

import io.rangecube.storage.heap.BlockHeap;
import io.rangecube.storage.heap.Reclaimer;
import java.util.function.LongSupplier;

/** Paces what a writer does between batches: checkpoints, reclaiming space, and extending files. Not thread-safe. */
final class Upkeep {
    private static final long PIN_CHECK_NANOS = 100_000_000;
    private static final long QUIET_PAUSE_NANOS = 1_000_000_000;

    // What a checkpoint held is given back in steps that take a small share of the writer's time.
    private static final long MIN_RECLAIMED_BLOCKS = 256;
    private static final long NANOS_PER_RECLAIMED_BLOCK = 1_000;

    private final Durability durability;
    private final Reclaimer reclaimer;
    private final BlockHeap heap;
    private final LongSupplier version;
    private long reclaimedNanos;
    private long ranNanos = System.nanoTime();

    Upkeep(Durability durability, Reclaimer reclaimer, BlockHeap heap, LongSupplier publishedVersion) {
        this.durability = durability;
        this.reclaimer = reclaimer;
        this.heap = heap;
        version = publishedVersion;
    }

    /**
     * Does what is due.
     *
     * @param live whether batches have been journaled. Spare room keeps such a batch from waiting, and a cube that is only
     *     loaded would never use it.
     */
    void run(long root, boolean live) {
        long now = System.nanoTime();
        boolean checkpointed = durability.maintain(version, root, now);
        if (checkpointed || reclaimer.isDue() || (now - reclaimedNanos > PIN_CHECK_NANOS && reclaimer.hasPins())) {
            reclaimedNanos = now;
            reclaimer.reclaim(
                    version.getAsLong(), true, MIN_RECLAIMED_BLOCKS + (now - ranNanos) / NANOS_PER_RECLAIMED_BLOCK);
        }
        ranNanos = now;
        if (live) {
            heap.growAhead();
        }
        durability.journal().growAhead();
    }

    /** How long an idle writer may sleep before the next {@link #run}. */
    long pauseNanos() {
        boolean busy = durability.hasWorkWithin(QUIET_PAUSE_NANOS, version.getAsLong())
                || reclaimer.isDue()
                || reclaimer.hasPins();
        return busy ? PIN_CHECK_NANOS : QUIET_PAUSE_NANOS;
    }
}
