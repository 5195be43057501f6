package io.rangecube.storage.thread;

import java.util.concurrent.locks.LockSupport;
import org.agrona.ErrorHandler;
import org.agrona.concurrent.Agent;
import org.agrona.concurrent.AgentInvoker;
import org.agrona.concurrent.IdleStrategy;

/**
 * A daemon thread that runs one agent. It does not use Agrona's runner, which ends on an interrupt and interrupts an
 * agent that is slow to end: an interrupt would close the files that the agent is using.
 */
public final class AgentThread {
    private final Thread thread;
    private volatile boolean stopping;

    /** The handler gets whatever the agent throws, and the agent carries on. */
    public AgentThread(Agent agent, IdleStrategy idle, ErrorHandler failures) {
        AgentInvoker invoker = new AgentInvoker(failures, null, agent);
        thread = Thread.ofPlatform()
                .name("rangecube-" + agent.roleName())
                .daemon()
                .unstarted(() -> run(invoker, idle));
    }

    private void run(AgentInvoker invoker, IdleStrategy idle) {
        try (invoker) {
            invoker.start();
            while (true) {
                boolean last = stopping;
                int work = invoker.invoke();
                if (last && work == 0) {
                    return;
                }
                idle.idle(work);
            }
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
