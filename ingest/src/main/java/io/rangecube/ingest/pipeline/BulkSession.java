package io.rangecube.ingest.pipeline;

import io.rangecube.QueryBuilder;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.query.Conditions;
import io.rangecube.index.schema.Term;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.State;
import io.rangecube.index.update.BulkUpdater;
import io.rangecube.index.update.Deletion;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.apply.BatchApplier;
import io.rangecube.ingest.apply.OverflowBudget;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * A bulk load: one long transaction, for which the writer's thread serves the load's own tasks and nothing else. The
 * caller fills one chunk of events while that thread stages the other.
 */
final class BulkSession extends EventFields<BulkLoad> implements NumberedLoad {
    private static final int CHUNK_LONGS = 1 << 20;
    private static final long LAST_ARRIVAL = 1L << 60;
    private static final String ALL_OR_NONE = "either all the rows of a load have arrival numbers, or none";

    private final LiveWriter writer;
    private final BatchApplier applier;
    private final BulkUpdater cube;
    private final Tasks tasks;
    private final OverflowBudget.Lease lease;
    private final CompletableFuture<Boolean> served;
    private final Map<String, String> notes = new HashMap<>();
    private final List<Function<State, Selection>> deletions = new ArrayList<>();
    private final int chunkEvents;
    private final long firstArrival;
    /** The arrival numbers that the events take up, if the caller chooses them. */
    private long chosenArrivals;

    private long latestTime = Long.MIN_VALUE;
    private long latestArrival;
    private boolean anyUnnumbered;

    private Events filling;
    private Events staging;
    private CompletableFuture<Boolean> staged = CompletableFuture.completedFuture(true);
    private volatile long deleted;
    private boolean committed;
    private volatile boolean over;

    BulkSession(LiveWriter writer) {
        super(writer);
        this.writer = writer;
        applier = writer.applier;
        cube = new BulkUpdater(applier.transaction());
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
        firstArrival = applier.transaction().state().root().arrivals();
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
    public void delete(Consumer<? super QueryBuilder> conditions) {
        requireOpen();
        if (anyUnnumbered || chosenArrivals > 0) {
            throw new IllegalStateException("a load deletes before its first row");
        }
        deletions.add(new Conditions(writer.schema, writer.schema.keepsEvents(), conditions));
    }

    @Override
    public long deleted() {
        return committed ? deleted : 0;
    }

    @Override
    public void add() {
        if (chosenArrivals > 0) {
            throw refuse(ALL_OR_NONE);
        }
        anyUnnumbered = true;
        admit();
        filling.add(row);
        next();
    }

    @Override
    public long firstArrival() {
        return firstArrival;
    }

    @Override
    public void add(long arrival) {
        if (anyUnnumbered) {
            throw refuse(ALL_OR_NONE);
        } else if (arrival < firstArrival || arrival > LAST_ARRIVAL) {
            throw refuse("a row's arrival number is from " + firstArrival + " to " + LAST_ARRIVAL + ", not " + arrival);
        } else if (row[Events.TIME] < latestTime || (row[Events.TIME] == latestTime && arrival <= latestArrival)) {
            throw refuse("rows with arrival numbers must come in order of time and then of those numbers");
        }
        admit();
        latestTime = row[Events.TIME];
        latestArrival = arrival;
        filling.add(row, arrival);
        chosenArrivals = Math.max(chosenArrivals, arrival + 1 - firstArrival);
        next();
    }

    private void admit() {
        requireOpen();
        writer.noteBulkLoader();
        checkWhole();
        Term full = lease.pay(row);
        if (full != null) {
            throw refuse(full.overflow());
        }
        rowNames.add();
    }

    private void next() {
        clearRow();
        if (filling.size >= chunkEvents) {
            handOver();
        }
    }

    private void handOver() {
        tasks.await(staged);
        if (!deletions.isEmpty()) {
            tasks.run(() -> deleted = Deletion.run(applier.transaction(), deletions));
            deletions.clear();
        }
        Events chunk = filling;
        filling = staging;
        filling.size = 0;
        staging = chunk;

        staged = tasks.submit(chosenArrivals > 0 ? () -> cube.addNumbered(chunk) : () -> cube.add(chunk));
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
            cube.note(notes);
        } catch (IllegalArgumentException tooLong) {
            throw Failures.refused("the notes are too long: " + tooLong.getMessage());
        }
        cube.skipArrivals(chosenArrivals);
        cube.settle();
        writer.agent.publishLoad(anyUnnumbered || chosenArrivals > 0);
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
