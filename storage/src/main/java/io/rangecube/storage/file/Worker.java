package io.rangecube.storage.file;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One background thread, started when first needed. Nobody else can interrupt it, and waits for it ignore interrupts. */
public final class Worker implements AutoCloseable {
    /** Work that yields a value. */
    @FunctionalInterface
    public interface Call<T> {
        T call() throws IOException;
    }

    private final ExecutorService executor;
    private volatile @Nullable Thread thread;

    public Worker(String name) {
        executor = Executors.newSingleThreadExecutor(task -> {
            Thread started =
                    Thread.ofPlatform().name("rangecube-" + name).daemon().unstarted(task);
            thread = started;
            return started;
        });
    }

    /** Runs a call on a thread of its own, since an interrupt of the caller would close any channel that it uses. */
    static <T> T shielded(Call<T> call) throws IOException {
        try (Worker worker = new Worker("io")) {
            return worker.call(call);
        }
    }

    /** The same on this worker's thread, which costs far less than starting one. */
    <T> T call(Call<T> call) throws IOException {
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

    public <T> CompletableFuture<T> start(Supplier<T> task) {
        return CompletableFuture.supplyAsync(task, executor);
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

    /** Waits for the tasks already started and for the thread's end. */
    @Override
    public void close() {
        executor.shutdown();
        boolean interrupted = false;
        for (Thread running = thread; running != null && running.isAlive(); ) {
            try {
                running.join();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
