package io.rangecube.ingest.pipeline;

import io.rangecube.index.event.Events;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Failures;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.apply.BatchApplier;
import io.rangecube.ingest.apply.OverflowBudget;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;

/**
 * A bulk load: one long transaction, for which the writer's thread serves the load's own tasks and nothing else. The
 * caller fills one chunk of events while that thread stages the other.
 */
final class BulkSession extends EventFields<BulkLoad> implements BulkLoad {
    private static final int CHUNK_LONGS = 1 << 20;

    private final LiveWriter writer;
    private final BatchApplier applier;
    private final Tasks tasks;
    private final OverflowBudget.Lease lease;
    private final CompletableFuture<Boolean> served;
    private final Map<String, String> notes = new HashMap<>();
    private final int chunkEvents;
    private Events filling;
    private Events staging;
    private CompletableFuture<Boolean> staged = CompletableFuture.completedFuture(true);
    private boolean committed;
    private volatile boolean over;

    BulkSession(LiveWriter writer) {
        super(writer.schema, writer.dictionaries, writer.progress);
        this.writer = writer;
        applier = writer.applier;
        lease = applier.budget().newLease();
        filling = new Events(writer.schema);
        staging = new Events(writer.schema);
        chunkEvents = Integer.highestOneBit(
                CHUNK_LONGS / Math.max(row.length, writer.schema.lanes().count()));
        tasks = writer.agent.newTasks();
        CompletableFuture<Boolean> begun = tasks.submit(() -> {});
        served = writer.agent.tasks.submit(this::serve);
        var _ = served.thenRun(tasks::end);
        tasks.await(begun);
    }

    private void serve() {
        writer.secure();
        writer.agent.serve(tasks, () -> !over);
        if (!committed && !writer.progress.hasFailed()) {
            applier.abort();
        }
    }

    @Override
    BulkLoad self() {
        return this;
    }

    private void requireOpen() {
        if (over) {
            throw new IllegalStateException("the bulk load is over");
        }
    }

    @Override
    public void add() {
        requireOpen();
        writer.noteBulkLoader();
        checkWhole();
        Term full = lease.pay(row);
        if (full != null) {
            throw refuse(full.overflow());
        }
        addNames();
        filling.add(row);
        clearRow();
        if (filling.size >= chunkEvents) {
            handOver();
        }
    }

    private void handOver() {
        tasks.await(staged);
        Events chunk = filling;
        filling = staging;
        filling.size = 0;
        staging = chunk;
        staged = tasks.submit(() -> applier.cube().add(chunk, true));
    }

    @Override
    public void note(String key, String text) {
        requireOpen();
        notes.put(key, text);
    }

    @Override
    public void commit() {
        requireOpen();
        try {
            handOver();
            tasks.run(this::publish);
        } finally {
            close();
        }
    }

    private void publish() {
        try {
            applier.cube().note(notes);
        } catch (IllegalArgumentException tooLong) {
            throw Failures.refused("the notes are too long: " + tooLong.getMessage());
        }
        applier.cube().settle();
        applier.publishDurably();
        committed = true;
    }

    @Override
    public void close() {
        if (!over) {
            over = true;
            var _ = tasks.submit(() -> {});
            boolean _ = served.join();
            lease.end(committed);
            writer.endBulkLoad();
        }
    }
}
