package io.rangecube.storage.thread;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.agrona.concurrent.Agent;

/** One background thread that runs tasks in order. Nobody else can interrupt it, and waits for it ignore interrupts. */
public final class Worker implements Agent, AutoCloseable {
    /** Work that yields a value. */
    @FunctionalInterface
    public interface Call<T> {
        T call() throws IOException;
    }

    private final String name;
    private final Queue<Runnable> tasks = new ConcurrentLinkedQueue<>();
    private final Doorbell doorbell = new Doorbell(0, this::pauseNanos);
    private final AgentThread thread;
    private volatile Runnable duty = () -> {};
    private volatile long pauseNanos = Long.MAX_VALUE;
    private volatile boolean closed;

    public Worker(String name) {
        this.name = name;
        // A task's failure goes to its future, and a duty that fails is simply done again.
        thread = new AgentThread(this, doorbell, _ -> {});
        thread.start();
    }

    private long pauseNanos() {
        return pauseNanos;
    }

    /** Runs something whenever the worker has had nothing to do for a while, and sometimes sooner. */
    public void repeat(Duration pause, Runnable newDuty) {
        duty = newDuty;
        pauseNanos = TimeUnit.NANOSECONDS.convert(pause);
        doorbell.ring();
    }

    /** Ends the duty, and waits for a run of it that is under way. */
    public void stopRepeating() {
        repeat(Duration.ofNanos(Long.MAX_VALUE), () -> {});
        drain();
    }

    @Override
    public String roleName() {
        return name;
    }

    @Override
    public int doWork() {
        Runnable task = tasks.poll();
        if (task != null) {
            task.run();
            return 1;
        }
        if (!closed) {
            duty.run();
        }
        return 0;
    }

    public <T> CompletableFuture<T> start(Supplier<T> task) {
        if (closed) {
            throw new IllegalStateException("the cube is closed");
        }
        CompletableFuture<T> result = CompletableFuture.supplyAsync(task, tasks::add);
        doorbell.ring();
        return result;
    }

    /** Runs a call on this thread and waits, since an interrupt of the caller would close any channel that it uses. */
    public <T> T call(Call<T> call) throws IOException {
        if (thread.isCurrent()) {
            return call.call();
        }
        try {
            return await(start(() -> {
                try {
                    return call.call();
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            }));
        } catch (UncheckedIOException e) {
            throw e.getCause();
        }
    }

    /** The result of a task, or what it threw. */
    public static <T> T await(CompletableFuture<T> task) {
        try {
            return task.join();
        } catch (CompletionException e) {
            if (e.getCause() instanceof RuntimeException cause) {
                throw cause;
            }
            throw e;
        }
    }

    /** Waits for the tasks already started. */
    public void drain() {
        boolean _ = start(() -> true).join();
    }

    /** Waits for the tasks already started and for the thread's end. */
    @Override
    public void close() {
        closed = true;
        thread.stop();
    }
}
