package io.rangecube.cli;

/** Runs a task if the process is told to end, as by Ctrl-C, while this is open. */
final class OnExit implements AutoCloseable {
    private final Thread hook;

    OnExit(Runnable task) {
        hook = new Thread(task, "rangecube-exit");
        Runtime.getRuntime().addShutdownHook(hook);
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
