package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.storage.thread.Backoff;
import io.rangecube.storage.thread.Doorbell;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ConcurrentLinkedQueue;

/**
 * Work that other threads hand to the writer's thread, the only one that touches the cube. A task may refuse, with an
 * exception that goes to its caller, if it has changed nothing. Any other failure stops the writer. Thread-safe.
 */
final class Tasks {
    private record Task(Runnable work, CompletableFuture<Boolean> done) {}

    private final Queue<Task> queue = new ConcurrentLinkedQueue<>();
    private final Doorbell doorbell;
    private final Progress progress;
    private volatile boolean ended;

    Tasks(Doorbell doorbell, Progress progress) {
        this.doorbell = doorbell;
        this.progress = progress;
    }

    /** The result says whether the task was done, and is for {@link #await}. */
    CompletableFuture<Boolean> submit(Runnable work) {
        Task task = new Task(work, new CompletableFuture<>());
        queue.add(task);
        doorbell.ring();
        if (ended) {
            end();
        }
        return task.done;
    }

    void await(CompletableFuture<Boolean> done) {
        // Waking a thread takes longer than a cancel does.
        for (int spins = 0; spins < Backoff.SPINS && !done.isDone(); spins++) {
            Thread.onSpinWait();
        }
        try {
            if (!done.join()) {
                throw progress.whyStopped();
            }
        } catch (CompletionException wrapped) {
            // A new exception has the caller's stack.
            Throwable refusal = Objects.requireNonNull(wrapped.getCause());
            throw new CubeException(CubeException.Reason.REFUSED, refusal.getMessage(), refusal.getCause());
        }
    }

    void run(Runnable work) {
        await(submit(work));
    }

    boolean isEmpty() {
        return queue.isEmpty();
    }

    /** Runs the next task, on the writer's thread, and says whether there was one. */
    boolean runNext() {
        Task task = queue.poll();
        if (task == null) {
            return false;
        }
        try {
            if (!progress.hasFailed()) {
                task.work.run();
                task.done.complete(true);
            }
        } catch (Throwable failure) {
            if (failure instanceof CubeException refusal && refusal.reason() == CubeException.Reason.REFUSED) {
                refuse(task, refusal);
            } else {
                progress.fail(failure);
            }
        }
        task.done.complete(false);
        return true;
    }

    private void refuse(Task task, CubeException refusal) {
        try {
            task.done.completeExceptionally(refusal);
        } catch (Error noMemory) {
            progress.fail(noMemory);
        }
    }

    /** Turns away the tasks that wait, and all later ones. */
    void end() {
        ended = true;
        for (Task task; (task = queue.poll()) != null; ) {
            task.done.complete(false);
        }
    }
}
