package io.rangecube.ingest.pipeline;

import io.rangecube.index.update.Tidying;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.apply.BatchApplier;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.thread.AgentThread;
import io.rangecube.storage.thread.Backoff;
import io.rangecube.storage.thread.Doorbell;
import java.util.function.BooleanSupplier;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.BusySpinIdleStrategy;
import org.agrona.concurrent.IdleStrategy;
import org.agrona.concurrent.YieldingIdleStrategy;
import org.jspecify.annotations.Nullable;

/**
 * What the writer's thread does: it drains the {@link Ring} a batch at a time, and runs {@link Tasks} and upkeep in
 * between. After a failure it goes on draining and drops what it takes, so no producer waits for ever.
 */
final class WriterAgent implements Agent {
    /** Keeps a batch far below the largest record that the journal takes, however large the ring and its rows. */
    private static final int MAX_BATCH_LONGS = 1 << 23;

    /** How often a thread that never sleeps does its upkeep. */
    private static final long UPKEEP_NANOS = 50_000_000;

    final Ring ring;
    final Tasks tasks;

    private final StoreWriter store;
    private final BatchApplier applier;
    private final Progress progress;
    private final Intake intake;
    private final Doorbell doorbell;
    private final AgentThread thread;
    private final int maxBatch;
    private long taken;
    private long takenAtUpkeep;
    private long upkeepNanos = System.nanoTime();

    WriterAgent(StoreWriter store, BatchApplier applier, Progress progress, WriterOptions options) {
        this.store = store;
        this.applier = applier;
        this.progress = progress;
        doorbell = new Doorbell(Backoff.SPINS / 2, this::pauseNanos);
        ring = new Ring(applier.transaction().state().schema(), options, doorbell);
        tasks = newTasks();
        intake = new Intake(ring, applier, progress, options.listener());
        maxBatch = Math.min(ring.size(), MAX_BATCH_LONGS / ring.slotLongs);
        IdleStrategy idle = switch (options.waitStrategy()) {
            case BLOCKING -> doorbell;
            case YIELDING -> YieldingIdleStrategy.INSTANCE;
            case BUSY_SPIN -> BusySpinIdleStrategy.INSTANCE;
        };
        thread = new AgentThread(this, idle, progress::fail);
    }

    private long pauseNanos() {
        return progress.hasFailed()
                ? Long.MAX_VALUE
                : Tidying.hasLooseBounds(applier.transaction()) ? UPKEEP_NANOS : store.pauseNanos();
    }

    AgentThread thread() {
        return thread;
    }

    /** Tasks for a caller that has the writer's thread to itself. */
    Tasks newTasks() {
        return new Tasks(doorbell, progress);
    }

    @Override
    public String roleName() {
        return "writer";
    }

    @Override
    public void onStart() {
        publish();
    }

    @Override
    public int doWork() {
        // A slot that is claimed but not filled counts as work: its producer may have looked for a sleeper already.
        int work = ring.accepted() > taken ? 1 : 0;
        if (work == 0 && tasks.isEmpty() && System.nanoTime() - upkeepNanos < UPKEEP_NANOS) {
            return 0;
        }
        if (work > 0) {
            takeBatch();
        } else if (System.nanoTime() - upkeepNanos >= UPKEEP_NANOS) {
            upkeepNanos = System.nanoTime();
            if (taken == takenAtUpkeep && !progress.hasFailed()) {
                applier.tidy();
            }
            takenAtUpkeep = taken;
        }
        for (keepUp(); tasks.runNext(); keepUp()) {
            work++;
        }
        return work;
    }

    private void takeBatch() {
        long from = taken;
        taken = ring.filled(from, from + maxBatch);
        try {
            if (taken > from && !progress.hasFailed()) {
                taken = intake.take(from, taken);
                // The batch has been copied out, so producers can fill the ring again while it is applied.
                ring.release(taken);
                publish();
                progress.publish(taken);
            }
        } catch (Throwable failure) {
            progress.fail(failure);
        }
        ring.release(taken);
    }

    /** As a task, or after a batch has been taken: settles the cancels that wait, and publishes whatever has changed. */
    void publish() {
        intake.waiting.settle();
        if (applier.hasChanges()) {
            applier.publish();
        }
    }

    /** Lets the store reclaim, sync and grow, and brings the counters up to date. */
    private void keepUp() {
        try {
            if (!progress.hasFailed()) {
                store.maintain();
                progress.noteAccepted(ring.accepted());
                progress.followSyncs();
            }
        } catch (Throwable failure) {
            progress.fail(failure);
        }
    }

    /** As a task: runs other tasks and nothing else, for as long as a condition holds and the writer accepts work. */
    void serve(Tasks others, BooleanSupplier condition) {
        while (condition.getAsBoolean() && progress.isAccepting()) {
            keepUp();
            doorbell.idle(others.runNext() ? 1 : 0);
        }
    }

    /** As a task: makes a bulk load durable and visible, and then lets the cancels that wait look among its events. */
    void publishLoad(boolean hasEvents) {
        if (hasEvents) {
            intake.waiting.markAllDue();
        }
        applier.publishDurably();
        publish();
    }

    /** Makes the thread look again at whether the writer accepts work. */
    void wake() {
        doorbell.ring();
    }

    /** As a task: see {@link Intake#cancel}. */
    void cancel(long ticket, long[] cancelled, long @Nullable [] replacement, Runnable complete) {
        intake.cancel(ticket, cancelled, replacement, complete);
        publish();
    }

    @Override
    public void onClose() {
        ring.abandon();
        progress.end();
        tasks.end();
        try (applier) {
            store.close();
        }
    }
}
