package io.rangecube.storage.thread;

import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.agrona.concurrent.IdleStrategy;
import org.jspecify.annotations.Nullable;

/**
 * Lets an agent spin for a while and then sleep until somebody rings or its next duty is due. Ringing costs one read
 * unless the agent really sleeps.
 *
 * <p>The agent says that it is about to sleep, and then looks for work once more. A caller hands work over, passes a
 * full fence, and rings. So either the agent sees the work, or the caller sees that it must wake the agent.
 */
public final class Doorbell implements IdleStrategy {
    private final int spins;
    private final LongSupplier sleepNanos;
    private volatile @Nullable Thread sleeper;
    private int spun;

    public Doorbell(int spins, LongSupplier sleepNanos) {
        this.spins = spins;
        this.sleepNanos = sleepNanos;
    }

    /** Thread-safe. */
    public void ring() {
        Thread asleep = sleeper;
        if (asleep != null) {
            sleeper = null;
            LockSupport.unpark(asleep);
        }
    }

    @Override
    public void idle(int workCount) {
        if (workCount > 0) {
            reset();
        } else {
            idle();
        }
    }

    @Override
    public void idle() {
        if (spun < spins) {
            spun++;
            Thread.onSpinWait();
        } else if (sleeper == null) {
            sleeper = Thread.currentThread();
        } else {
            LockSupport.parkNanos(sleepNanos.getAsLong());
        }
    }

    @Override
    public void reset() {
        spun = 0;
        if (sleeper != null) {
            sleeper = null;
        }
    }
}
