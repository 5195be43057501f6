package io.rangecube.ingest.crash;

import io.rangecube.Layout;
import io.rangecube.ingest.CubeWriter;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;

/** Sends the {@link Feed} at full speed on a thread of its own, until it is closed. */
final class Firehose implements AutoCloseable {
    private final AtomicLong position = new AtomicLong();
    private final CompletableFuture<Void> running;
    private volatile boolean stopping;

    Firehose(CubeWriter writer, Path directory, Layout layout) {
        Feed feed = new Feed(writer, directory, layout);
        running = CompletableFuture.runAsync(
                () -> {
                    while (!stopping) {
                        feed.advance(20);
                        writer.flush();
                        position.set(feed.position());
                    }
                },
                task -> Thread.ofPlatform().daemon().start(task));
    }

    /** The steps that are visible. */
    long position() {
        return position.get();
    }

    /** Waits until so many more steps are visible. */
    void await(int steps) throws InterruptedException {
        for (long end = position() + steps; position() < end; Thread.sleep(1)) {
            if (running.isDone()) {
                running.join();
            }
        }
    }

    @Override
    public void close() {
        stopping = true;
        running.join();
    }
}
