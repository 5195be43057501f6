package io.rangecube.ingest.pipeline;

import com.lmax.disruptor.BusySpinWaitStrategy;
import com.lmax.disruptor.InsufficientCapacityException;
import com.lmax.disruptor.MultiProducerSequencer;
import com.lmax.disruptor.Sequence;
import com.lmax.disruptor.Sequencer;
import com.lmax.disruptor.SingleProducerSequencer;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.storage.thread.Doorbell;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * The slots between the producers and the writer's thread. They lie one after another in one array, which a garbage
 * collector need not trace or copy piece by piece, and the Disruptor's sequencer orders the access to them. A slot
 * holds a row of {@link Events}, then its source plus one (0 for none) and its sequence number. An event's
 * <em>ticket</em> is the number of slots up to and including its own. Thread-safe.
 */
final class Ring {
    /** Flags of a slot beyond those of an event: it is a cancel, which goes by id, and the next slot replaces its event. */
    static final long CANCELS = 4;

    static final long BY_ID = 8;
    static final long CORRECTS = 16;

    /** The slot only uses up its sequence number. */
    static final long SKIPS = 32;

    /** What {@link #tryClaim} returns when the ring is full. */
    static final long FULL = -1;

    private static final long FULL_PAUSE_NANOS = 500_000;

    final long[] slots;
    final int slotLongs;

    private final Sequencer sequencer;
    private final Sequence taken = new Sequence();

    /** What a single producer has claimed, since its sequencer shows only what it has filled. */
    private final Sequence claimed = new Sequence();

    private final boolean singleProducer;
    private final Doorbell doorbell;

    Ring(CompiledSchema schema, WriterOptions options, Doorbell doorbell) {
        this.doorbell = doorbell;

        singleProducer = options.singleProducer();
        slotLongs = newSlot(schema).length;
        slots = new long[options.ringSize() * slotLongs];
        // The writer's thread polls, so nobody uses the sequencer's own way of waiting.
        sequencer = singleProducer
                ? new SingleProducerSequencer(options.ringSize(), new BusySpinWaitStrategy())
                : new MultiProducerSequencer(options.ringSize(), new BusySpinWaitStrategy());
        sequencer.addGatingSequences(taken);
    }

    static int sourceIndex(CompiledSchema schema) {
        return Events.rowLongs(schema);
    }

    static long[] newSlot(CompiledSchema schema) {
        return new long[sourceIndex(schema) + 2];
    }

    int size() {
        return sequencer.getBufferSize();
    }

    /** The ticket of the latest event. */
    long accepted() {
        return (singleProducer ? claimed.get() : sequencer.getCursor()) + 1;
    }

    /** Where the slot after so many starts. */
    int offset(long count) {
        return (int) (count & (size() - 1)) * slotLongs;
    }

    /** Claims slots and returns the ticket of the last. Unlike {@code next}, this lets a single producer change threads. */
    long tryClaim(int count) {
        try {
            long last = sequencer.tryNext(count);
            if (singleProducer) {
                // Either kind of claim is a fence, so whoever misses it has done what the producer reads next.
                claimed.setVolatile(last);
            }
            return last + 1;
        } catch (InsufficientCapacityException full) {
            return FULL;
        }
    }

    /** A long pause leaves the core to the threads that make room. */
    void pause() {
        LockSupport.parkNanos(Math.min(FULL_PAUSE_NANOS, 4L * size()));
    }

    /** Fills a claimed slot, and the one before it if that is claimed too. */
    void send(long ticket, long @Nullable [] before, long[] slot) {
        System.arraycopy(slot, 0, slots, offset(ticket - 1), slotLongs);
        if (before != null) {
            System.arraycopy(before, 0, slots, offset(ticket - 2), slotLongs);
        }
        sequencer.publish(ticket - 1);
        if (before != null && !singleProducer) {
            // Last, so that the writer's thread never finds the first half alone.
            sequencer.publish(ticket - 2);
        }
        doorbell.ring();
    }

    /** How many slots have been filled, given that so many have been taken, and up to a limit. */
    long filled(long from, long limit) {
        return sequencer.getHighestPublishedSequence(from, Math.min(sequencer.getCursor(), limit - 1)) + 1;
    }

    /** Lets producers fill the slots up to a ticket again. */
    void release(long ticket) {
        taken.set(ticket - 1);
    }

    /** Lets every producer go on, since nobody will take slots any more. */
    void abandon() {
        taken.set(Long.MAX_VALUE);
    }
}
