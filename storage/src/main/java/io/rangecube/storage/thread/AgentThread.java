package io.rangecube.storage.thread;

import java.util.concurrent.locks.LockSupport;
import org.agrona.ErrorHandler;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.IdleStrategy;

/**
 * A daemon thread that runs one agent until it is stopped, whatever the agent throws. Agrona's runner and invoker end on an
 * interrupt or an {@link Error}, and would leave the agent's callers waiting.
 */
public final class AgentThread {
    private final Agent agent;
    private final IdleStrategy idle;
    private final ErrorHandler failures;
    private final Thread thread;
    private volatile boolean stopping;

    /** The handler gets whatever the agent throws, and the agent carries on. */
    public AgentThread(Agent agent, IdleStrategy idle, ErrorHandler failures) {
        this.agent = agent;
        this.idle = idle;
        this.failures = failures;
        thread = new Thread(this::run, "rangecube-" + agent.roleName()) {
            // An interrupt, from a listener or for a whole group of threads, would close the files that the agent uses.
            @Override
            public void interrupt() {}
        };
        thread.setDaemon(true);
    }

    /** Allocates nothing, so that it also outlives a full heap. */
    private void run() {
        try {
            agent.onStart();
        } catch (Throwable failure) {
            failures.onError(failure);
        }
        while (true) {
            boolean last = stopping;
            int work = doWork();
            if (last && work == 0) {
                break;
            }
            idle.idle(work);
        }
        try {
            agent.onClose();
        } catch (Throwable failure) {
            failures.onError(failure);
        }
    }

    private int doWork() {
        try {
            return agent.doWork();
        } catch (Throwable failure) {
            failures.onError(failure);
            return 0;
        }
    }

    public void start() {
        thread.start();
    }

    @SuppressWarnings("ReferenceEquality")
    public boolean isCurrent() {
        return Thread.currentThread() == thread;
    }

    /** Lets the agent finish the work that it has, and waits for the thread's end. Keeps an interrupt for later. */
    public void stop() {
        stopping = true;
        boolean interrupted = false;
        while (thread.isAlive()) {
            LockSupport.unpark(thread);
            try {
                thread.join(1);
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
