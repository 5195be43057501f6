package io.rangecube.ingest.pipeline;

import com.lmax.disruptor.BatchEventProcessor;
import com.lmax.disruptor.BatchEventProcessorBuilder;
import com.lmax.disruptor.EventHandler;
import com.lmax.disruptor.RingBuffer;
import com.lmax.disruptor.dsl.ProducerType;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.update.Sequences;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.apply.Applier;
import io.rangecube.storage.StoreWriter;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The ring, and the writer's thread that drains it a batch at a time and runs {@link Tasks} in between. The slots lie one after another in one array, which a garbage collector need not trace or copy piece by
 * piece, and the Disruptor orders the access to them. A slot holds a
 * row of {@link Events}, then its source plus one (0 for none) and its sequence number.
 *
 * <p>After a failure the thread goes on draining and drops what it takes, so no producer waits for ever.
 */
final class ApplyLoop implements EventHandler<long[]> {
    /** Keeps a batch far below the largest record that the journal takes, however large the ring and its rows. */
    private static final int MAX_BATCH_LONGS = 1 << 23;

    private static final int RUN_SLOTS = 256;
    private static final long FULL_RING_PAUSE_NANOS = 500_000;

    private final StoreWriter store;
    private final Applier applier;
    private final Events events;
    private final Sequences sequences;
    private final Headroom headroom;
    private final Progress progress;
    private final Thread thread;
    private final Tasks tasks;
    private final IdleWait wait;
    private final RingBuffer<long[]> ring;
    private final BatchEventProcessor<long[]> processor;
    private final boolean singleProducer;
    private final int sourceIndex;

    private final long[] slots;
    private final int slotLongs;
    private final long[] duplicate;

    /** The first slot of the batch that has not been copied. */
    private long untaken;

    ApplyLoop(StoreWriter store, Applier applier, Headroom headroom, Progress progress, WriterOptions options) {
        this.store = store;
        this.applier = applier;
        this.headroom = headroom;
        this.progress = progress;
        CompiledSchema schema = applier.cube().state().schema();
        events = applier.events();
        sequences = applier.cube().sequences();
        sourceIndex = sourceIndex(schema);
        singleProducer = options.singleProducer();
        thread = Thread.ofPlatform().name("rangecube-writer").daemon().unstarted(this::run);
        tasks = new Tasks(thread, progress);
        wait = new IdleWait(options.waitStrategy(), thread, tasks);
        ProducerType producers = singleProducer ? ProducerType.SINGLE : ProducerType.MULTI;
        duplicate = newSlot(schema);
        slotLongs = duplicate.length;
        slots = new long[options.ringSize() * slotLongs];
        ring = RingBuffer.create(producers, () -> slots, options.ringSize(), wait);
        processor = new BatchEventProcessorBuilder()
                .setMaxBatchSize(Math.min(options.ringSize(), MAX_BATCH_LONGS / sourceIndex))
                .build(ring, ring.newBarrier(), this);
        ring.addGatingSequences(processor.getSequence());
    }

    static int sourceIndex(CompiledSchema schema) {
        return Events.rowLongs(schema);
    }

    static long[] newSlot(CompiledSchema schema) {
        return new long[sourceIndex(schema) + 2];
    }

    void start() {
        thread.start();
    }

    Tasks tasks() {
        return tasks;
    }

    /** Tasks for a caller that has the writer's thread to itself. */
    Tasks newTasks() {
        return new Tasks(thread, progress);
    }

    RingBuffer<long[]> ring() {
        return ring;
    }

    /** The ticket of the latest event. */
    long accepted() {
        return ring.getCursor() + 1;
    }

    /** Claims a slot, waiting while the ring is full. A long pause leaves the core to the threads that make room. */
    long claim() {
        while (!ring.hasAvailableCapacity(1)) {
            LockSupport.parkNanos(Math.min(FULL_RING_PAUSE_NANOS, 4L * ring.getBufferSize()));
        }
        return ring.next();
    }

    /** Fills a slot that the caller has claimed, and returns the event's ticket. */
    long send(long sequence, long[] slot) {
        System.arraycopy(slot, 0, slots, offset(sequence), slotLongs);
        ring.publish(sequence);
        if (singleProducer) {
            // Among many producers the claim is the fence that orders the cursor's move before the reads below.
            VarHandle.fullFence();
            wait.signalAllWhenBlocking();
        }
        // Either close() sees this event's claim and waits for it, or this sees close() and learns the event's fate.
        if (!progress.isAccepting()) {
            progress.awaitVisible(sequence + 1);
        }
        return sequence + 1;
    }

    private void run() {
        try {
            processor.run();
        } catch (Throwable failure) {
            progress.fail(failure);
        }
        ring.removeGatingSequence(processor.getSequence());
        progress.end();
        tasks.end();
        try {
            store.close();
        } catch (Throwable failure) {
            progress.fail(failure);
        }
    }

    @Override
    public void onEvent(long[] all, long sequence, boolean endOfBatch) {
        if (!endOfBatch) {
            return;
        }
        try {
            long from = untaken;
            untaken = sequence + 1;
            take(from, untaken);
            // The batch has been copied out, so producers can fill the ring again while it is applied.
            processor.getSequence().set(sequence);
            publish(sequence + 1);
        } catch (Throwable failure) {
            progress.fail(failure);
        }
        onTimeout(sequence);
    }

    private int offset(long sequence) {
        return (int) (sequence & (ring.getBufferSize() - 1)) * slotLongs;
    }

    /** Copies the slots that are not duplicates, in runs that are short enough to stay in the cache. */
    private void take(long from, long to) {
        for (long next = from; next < to; ) {
            int start = offset(next);
            int limit = (int) Math.min(Math.min(to - next, RUN_SLOTS), (slots.length - start) / slotLongs);
            int count = 0;
            while (count < limit && isNew(start + count * slotLongs)) {
                count++;
            }
            events.addAll(slots, start, slotLongs, count);
            next += count;
            if (count < limit) {
                System.arraycopy(slots, offset(next++), duplicate, 0, slotLongs);
                headroom.refund(duplicate);
                progress.countDuplicate();
            }
        }
    }

    private boolean isNew(int slot) {
        return slots[slot + sourceIndex] == 0
                || sequences.advance((int) slots[slot + sourceIndex] - 1, slots[slot + sourceIndex + 1]);
    }

    private void publish(long ticket) {
        if (progress.hasFailed()) {
            events.size = 0;
            return;
        }
        if (events.size > 0) {
            applier.publish();
        }
        progress.publish(ticket);
    }

    /** Runs between batches, and now and then while there are none. */
    @Override
    public void onTimeout(long sequence) {
        try {
            do {
                keepUp();
            } while (tasks.runNext());
        } catch (Throwable failure) {
            progress.fail(failure);
        }
    }

    /** Lets the store reclaim, sync and grow, and brings the counters up to date. */
    void keepUp() {
        if (!progress.hasFailed()) {
            store.maintain();
            progress.noteAccepted(accepted());
            progress.followSyncs();
        }
    }

    /** As a task: cancels an event, and adds another in the same batch. The last of the two names the source. */
    void cancel(long[] cancelled, long @Nullable [] replacement) {
        long[] sourced = replacement != null && replacement[sourceIndex] != 0 ? replacement : cancelled;
        int source = (int) sourced[sourceIndex] - 1;
        if (source >= 0 && sourced[sourceIndex + 1] <= sequences.last(source)) {
            if (replacement != null) {
                headroom.refund(replacement);
            }
            progress.countDuplicate();
            return;
        }
        applier.cancel(Arrays.copyOf(cancelled, sourceIndex));
        if (source >= 0) {
            sequences.advance(source, sourced[sourceIndex + 1]);
        }
        if (replacement != null) {
            events.add(replacement);
        }
        applier.publish();
    }

    /** Ends the thread, which closes the store, and waits for that. */
    void stop() {
        // A halt would be lost on a processor that has not started, and one that has answered a task has.
        boolean _ = tasks.submit(() -> {}).join();
        processor.halt();
        boolean interrupted = false;
        while (thread.isAlive()) {
            try {
                thread.join();
            } catch (InterruptedException ignored) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
