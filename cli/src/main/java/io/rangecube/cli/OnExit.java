package io.rangecube.cli;

import io.rangecube.storage.file.StoreDirectory;
import java.nio.file.Files;
import java.nio.file.Path;

/** Runs a task if the process is told to end, as by Ctrl-C, while this is open. */
final class OnExit implements AutoCloseable {
    private final Thread hook;

    OnExit(Runnable task) {
        hook = new Thread(task, "rangecube-exit");
        Runtime.getRuntime().addShutdownHook(hook);
    }

    /** Leaves nothing of a cube that is being made in a folder. */
    static OnExit removingUnfinished(Path output) {
        boolean existed = Files.exists(output);
        return new OnExit(() -> StoreDirectory.removeUnfinished(output, !existed));
    }

    @Override
    public void close() {
        try {
            Runtime.getRuntime().removeShutdownHook(hook);
        } catch (IllegalStateException e) {
            // The process is ending, and the task has begun.
        }
    }
}
