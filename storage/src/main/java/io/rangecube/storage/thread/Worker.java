package io.rangecube.storage.thread;

import java.io.IOException;
import java.time.Duration;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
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

    /** Unlike a {@code CompletableFuture}, the result needs no memory to record that its task has run out of it. */
    public <T> Future<T> start(Callable<T> call) {
        FutureTask<T> task = new FutureTask<>(call);
        tasks.add(task);
        if (closed && tasks.remove(task)) {
            throw new IllegalStateException("the cube is closed");
        }
        doorbell.ring();
        return task;
    }

    /** Runs a call on this thread and waits, since an interrupt of the caller would close any channel that it uses. */
    public <T> T call(Call<T> call) throws IOException {
        if (thread.isCurrent()) {
            return call.call();
        }
        Future<T> task = start(call::call);
        awaitEnd(task);
        if (task.state() == Future.State.FAILED && !(task.exceptionNow() instanceof RuntimeException)) {
            throw task.exceptionNow() instanceof IOException failure ? failure : new IOException(task.exceptionNow());
        }
        return await(task);
    }

    /** The result of a task, or what it threw. An {@link Error} belongs to the other thread, and so comes as a cause. */
    public static <T> T await(Future<T> task) {
        awaitEnd(task);
        if (task.state() == Future.State.SUCCESS) {
            return task.resultNow();
        } else if (task.exceptionNow() instanceof RuntimeException failure) {
            throw failure;
        }
        throw new CompletionException("a background thread failed with " + task.exceptionNow(), task.exceptionNow());
    }

    private static void awaitEnd(Future<?> task) {
        boolean interrupted = false;
        while (!task.isDone()) {
            try {
                task.get();
            } catch (InterruptedException e) {
                interrupted = true;
            } catch (ExecutionException failed) {
                break;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    /** Waits for the tasks already started. */
    public void drain() {
        awaitEnd(start(() -> true));
    }

    /** Waits for the tasks already started and for the thread's end. */
    @Override
    public void close() {
        closed = true;
        thread.stop();
    }
}
