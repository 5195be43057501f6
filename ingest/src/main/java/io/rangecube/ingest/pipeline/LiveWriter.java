package io.rangecube.ingest.pipeline;

import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.Schema;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.update.CubeUpdater;
import io.rangecube.index.update.Sequences;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.apply.Applier;
import io.rangecube.storage.StoreOptions;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.StorageException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Puts the pipeline together, and is its face to the host's threads.
 *
 * <pre>
 *   RingAppender -> ring -> ApplyLoop -> Applier -> CubeUpdater, then the journal, then the new root
 * </pre>
 */
public final class LiveWriter implements CubeWriter {
    final CompiledSchema schema;
    final Dictionaries dictionaries;
    final Headroom headroom;
    final Progress progress;
    final Applier applier;
    final ApplyLoop loop;
    private final StoreWriter store;
    private final boolean singleProducer;
    private final AtomicBoolean hasAppender = new AtomicBoolean();
    private final AtomicReference<@Nullable Thread> bulkLoader = new AtomicReference<>();

    /** Guarded by this. */
    private boolean closed;

    private LiveWriter(StoreWriter store, WriterOptions options) {
        this.store = store;
        singleProducer = options.singleProducer();
        schema = State.schema(store.blocks(), State.schemaRef(store.blocks(), store.root()));
        headroom = new Headroom(schema);
        applier = new Applier(store, schema, headroom);
        dictionaries = applier.cube().dictionaries();
        headroom.startAt(applier.cube().state().root());
        progress = new Progress(store);
        loop = new ApplyLoop(store, applier, headroom, progress, options);
        loop.start();
    }

    public static StoreOptions storeOptions(WriterOptions options, FileOps files) {
        return new StoreOptions(
                options.checkpointInterval(),
                options.checkpointJournalBytes(),
                options.journalRetentionBytes(),
                options.pinnedBytesCap(),
                options.syncInterval(),
                files);
    }

    public static CubeWriter create(Path directory, Schema schema, IndexPlan plan, WriterOptions options) {
        return create(directory, schema, plan, options, FileOps.REAL);
    }

    public static CubeWriter create(
            Path directory, Schema schema, IndexPlan plan, WriterOptions options, FileOps files) {
        PlanRules.check(new CompiledSchema(schema), plan);
        return start(
                Failures.translating(() -> StoreWriter.create(
                        directory, storeOptions(options, files), store -> CubeUpdater.createRoot(store, schema, plan))),
                options);
    }

    public static CubeWriter open(Path directory, WriterOptions options) {
        return open(directory, options, FileOps.REAL);
    }

    public static CubeWriter open(Path directory, WriterOptions options, FileOps files) {
        return start(Failures.translating(() -> StoreWriter.open(directory, storeOptions(options, files))), options);
    }

    /** Starts a writer only if there is something to replay, since a writer would upgrade a cube of an earlier format. */
    public static void recover(Path directory) {
        WriterOptions options = WriterOptions.defaults();
        StoreWriter store =
                Failures.translating(() -> StoreWriter.open(directory, storeOptions(options, FileOps.REAL)));
        if (store.awaitsRecovery()) {
            start(store, options).close();
            return;
        }
        try {
            store.close();
        } catch (StorageException failure) {
            throw Failures.of(failure);
        }
    }

    public static CubeWriter openOrCreate(Path directory, Schema schema, WriterOptions options) {
        CubeWriter writer;
        try {
            writer = open(directory, options);
        } catch (CubeException failure) {
            if (failure.reason() != CubeException.Reason.NOT_FOUND) {
                throw failure;
            }
            return create(directory, schema, IndexPlan.of(schema), options);
        }
        if (!writer.schema().equals(schema)) {
            writer.close();
            throw new IllegalArgumentException(
                    "the cube in " + directory + " has " + writer.schema() + ", not " + schema);
        }
        return writer;
    }

    private static CubeWriter start(StoreWriter store, WriterOptions options) {
        try {
            return new LiveWriter(store, options);
        } catch (RuntimeException | Error failure) {
            try {
                store.close();
            } catch (RuntimeException also) {
                failure.addSuppressed(also);
            }
            if (failure instanceof RuntimeException exception) {
                throw Failures.ofReading(exception);
            }
            throw failure;
        }
    }

    @Override
    public Schema schema() {
        return schema.schema();
    }

    @Override
    public Appender appender() {
        progress.requireAccepting();
        if (hasAppender.getAndSet(true) && singleProducer) {
            throw new IllegalStateException("the writer was opened for a single producer, which has its appender");
        }
        return new RingAppender(this);
    }

    @Override
    public int memberId(int category, String name) {
        schema.requireCategory(category);
        return add(category, "a member of " + schema.name(category), name);
    }

    @Override
    public int sourceId(String name) {
        return add(dictionaries.sources(), "a source's name", name);
    }

    private int add(int dictionary, String what, String name) {
        progress.requireAccepting();
        String objection = Members.objection(name);
        if (!objection.isEmpty()) {
            throw Failures.refused(what + " " + objection);
        }
        return dictionaries.of(dictionary).add(name);
    }

    @Override
    public OptionalLong lastSequence(String source) {
        int id = dictionaries.of(dictionaries.sources()).find(source);
        AtomicLong last = new AtomicLong();
        afterAccepted(() -> last.set(
                id == Members.UNKNOWN
                        ? Sequences.NONE
                        : applier.cube().sequences().last(id)));
        return last.get() == Sequences.NONE ? OptionalLong.empty() : OptionalLong.of(last.get());
    }

    @Override
    public void awaitVisible(long ticket) {
        if (ticket < 0 || ticket > loop.accepted()) {
            throw new IllegalArgumentException("this writer has given no ticket " + ticket);
        }
        if (ticket > progress.visible()) {
            requireOutsideBulkLoad();
            progress.awaitVisible(ticket);
        }
    }

    /** A cancel shares its ticket with the event before it, so this syncs whatever is visible. */
    @Override
    public void awaitDurable(long ticket) {
        awaitVisible(ticket);
        long visible = progress.visible();
        try {
            store.sync();
        } catch (StorageException failure) {
            progress.fail(failure);
            throw Failures.of(failure);
        }
        progress.noteDurable(visible);
    }

    @Override
    public void flush() {
        progress.requireAccepting();
        awaitVisible(loop.accepted());
    }

    @Override
    public void sync() {
        progress.requireAccepting();
        awaitDurable(loop.accepted());
    }

    /** Runs a task on the writer's thread once everything accepted so far is visible. */
    void afterAccepted(Runnable task) {
        requireOutsideBulkLoad();
        flush();
        loop.tasks().run(task);
    }

    @SuppressWarnings("ReferenceEquality")
    private void requireOutsideBulkLoad() {
        if (bulkLoader.get() == Thread.currentThread()) {
            throw new IllegalStateException(
                    "this would wait for the thread's own bulk load; commit or close that first");
        }
    }

    @Override
    public void checkpoint() {
        afterAccepted(this::checkpointNow);
    }

    private void checkpointNow() {
        store.checkpoint();
        progress.noteDurable(progress.visible());
    }

    @Override
    public BulkLoad bulkLoad() {
        flush();
        if (!bulkLoader.compareAndSet(null, Thread.currentThread())) {
            throw new IllegalStateException("another bulk load is under way");
        }
        return new BulkSession(this);
    }

    void endBulkLoad() {
        bulkLoader.set(null);
    }

    @Override
    public void trim(Instant before) {
        long coordinate = schema.time().bound(TimeAxis.nanos(before));
        changeDurably(() -> applier.cube().trim(coordinate));
    }

    @Override
    public void reindex(IndexPlan plan) {
        PlanRules.check(schema, plan);
        changeDurably(() -> applier.cube().reindex(plan));
    }

    private void changeDurably(Runnable change) {
        afterAccepted(() -> {
            change.run();
            applier.publishDurably();
        });
    }

    @Override
    public synchronized void close() {
        if (closed) {
            return;
        }
        closed = true;
        progress.stopAccepting();
        try {
            progress.awaitVisible(loop.accepted());
            loop.tasks().run(this::checkpointNow);
        } finally {
            loop.stop();
        }
        if (progress.hasFailed()) {
            throw progress.whyStopped();
        }
    }
}
