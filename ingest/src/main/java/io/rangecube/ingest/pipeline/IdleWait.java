package io.rangecube.ingest.pipeline;

import com.lmax.disruptor.AlertException;
import com.lmax.disruptor.Sequence;
import com.lmax.disruptor.SequenceBarrier;
import com.lmax.disruptor.TimeoutException;
import io.rangecube.ingest.WaitStrategy;
import java.util.concurrent.locks.LockSupport;

/**
 * How the writer's thread waits for events. Unlike the Disruptor's own strategies, each of these also times out, when
 * there is a task or upkeep is due, and a producer pays for a signal only while the thread really sleeps.
 */
final class IdleWait implements com.lmax.disruptor.WaitStrategy {
    static final long UPKEEP_NANOS = 100_000_000;
    private static final long SPIN_NANOS = 50_000;
    private static final int SPINS_PER_CLOCK = 64;

    private final WaitStrategy strategy;
    private final Thread thread;
    private final Tasks tasks;
    private volatile boolean asleep;

    IdleWait(WaitStrategy strategy, Thread thread, Tasks tasks) {
        this.strategy = strategy;
        this.thread = thread;
        this.tasks = tasks;
    }

    @Override
    @SuppressWarnings("ThreadPriorityCheck")
    public long waitFor(long sequence, Sequence cursor, Sequence dependent, SequenceBarrier barrier)
            throws AlertException, TimeoutException {
        long start = 0;
        long available;
        for (long spins = 1; (available = cursor.get()) < sequence; spins++) {
            if (spins % SPINS_PER_CLOCK != 0) {
                Thread.onSpinWait();
                continue;
            }
            barrier.checkAlert();
            start = spins == SPINS_PER_CLOCK ? System.nanoTime() : start;
            long waited = System.nanoTime() - start;
            if (waited >= UPKEEP_NANOS || !tasks.isEmpty()) {
                throw TimeoutException.INSTANCE;
            } else if (strategy == WaitStrategy.YIELDING) {
                Thread.yield();
            } else if (strategy == WaitStrategy.BLOCKING && waited >= SPIN_NANOS) {
                sleep(sequence, cursor, barrier, UPKEEP_NANOS - waited);
            }
        }
        return available;
    }

    /** Each side writes and then reads with a fence between, so this sees the event or its producer sees the flag. */
    private void sleep(long sequence, Sequence cursor, SequenceBarrier barrier, long nanos) {
        asleep = true;
        if (cursor.get() < sequence && !barrier.isAlerted()) {
            LockSupport.parkNanos(nanos);
            // Nobody has a reason to interrupt this thread, and the flag would end every sleep at once.
            boolean _ = Thread.interrupted();
        }
        asleep = false;
    }

    @Override
    public void signalAllWhenBlocking() {
        if (asleep) {
            asleep = false;
            LockSupport.unpark(thread);
        }
    }
}
