package io.rangecube.ingest.pipeline;

import io.rangecube.IndexPlan;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.query.Conditions;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.state.Dictionaries;
import io.rangecube.index.state.Failures;
import io.rangecube.index.state.Members;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.update.Deletion;
import io.rangecube.index.update.Reindexing;
import io.rangecube.index.update.Trimming;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.apply.BatchApplier;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.StorageException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Puts the pipeline together, and is its face to the host's threads.
 *
 * <pre>
 *   RingAppender -> Ring -> WriterAgent -> Intake -> BatchApplier -> CubeUpdater, the journal, the new root
 * </pre>
 */
public final class LiveWriter implements CubeWriter {
    final CompiledSchema schema;
    final Dictionaries dictionaries;

    final MemberNumbers[] memberNumbers;
    final Progress progress;
    final BatchApplier applier;
    final WriterAgent agent;
    private final StoreWriter store;
    private final boolean singleProducer;
    private final Object trimTurn = new Object();
    private final AtomicBoolean hasAppender = new AtomicBoolean();
    private final AtomicBoolean recounting = new AtomicBoolean();
    private final AtomicReference<@Nullable Thread> bulkLoader = new AtomicReference<>();

    /** Guarded by this. */
    private boolean closed;

    LiveWriter(StoreWriter store, WriterOptions options) {
        this.store = store;
        singleProducer = options.singleProducer();
        applier = BatchApplier.open(store);
        schema = applier.transaction().state().schema();
        dictionaries = applier.transaction().dictionaries();
        memberNumbers = new MemberNumbers[schema.dimensionCount()];
        Arrays.setAll(memberNumbers, d -> new MemberNumbers(dictionaries, d));
        progress = new Progress(store);
        agent = new WriterAgent(store, applier, progress, options);
        agent.thread().start();
    }

    @Override
    public Schema schema() {
        return schema.schema();
    }

    @Override
    public Appender appender() {
        progress.requireAccepting();
        if (!hasAppender.getAndSet(true)) {
            var _ = agent.tasks.submit(store::startJournal);
        } else if (singleProducer) {
            throw new IllegalStateException("the writer was opened for a single producer, which has its appender");
        }
        return new RingAppender(this);
    }

    @Override
    public int memberId(int category, String name) {
        schema.requireCategory(category);
        return memberNumbers[category].numberOf(checked("a member of " + schema.name(category), name));
    }

    @Override
    public int sourceId(String name) {
        return dictionaries.of(dictionaries.sources()).add(checked("a source's name", name));
    }

    private String checked(String what, String name) {
        progress.requireAccepting();
        String objection = Members.objection(name);
        if (!objection.isEmpty()) {
            throw Failures.refused(what + " " + objection);
        }
        return name;
    }

    @Override
    public int sourceId(String name, int window) {
        if (window < 0 || window > SeenNumbers.MAX_WINDOW) {
            throw new IllegalArgumentException(
                    "a window is 0 to " + SeenNumbers.MAX_WINDOW + " numbers, not " + window);
        }
        int id = sourceId(name);
        afterAccepted(() -> {
            if (applier.transaction().sequences().of(id).window() != window) {
                applier.transaction().sequences().change(id).resize(window);
                applier.publishDurably();
                agent.publish();
            }
        });
        return id;
    }

    @Override
    public void restartSource(String source) {
        int id = dictionaries.of(dictionaries.sources()).find(source);
        afterAccepted(() -> {
            if (id != Members.UNKNOWN
                    && applier.transaction().sequences().of(id).restart()) {
                applier.transaction().sequences().change(id);
                applier.publishDurably();
                agent.publish();
            }
        });
    }

    @Override
    public OptionalLong lastSequence(String source) {
        return ask(
                source, seen -> seen.last() == SeenNumbers.NONE ? OptionalLong.empty() : OptionalLong.of(seen.last()));
    }

    @Override
    public OptionalLong firstGap(String source) {
        return ask(source, SeenNumbers::resumeAt);
    }

    /** Puts a question to the numbers of a feed, counting all that was accepted before this call. */
    public <T> T ask(String source, Function<SeenNumbers, T> question) {
        int id = dictionaries.of(dictionaries.sources()).find(source);
        List<T> answer = new ArrayList<>(1);
        afterAccepted(() -> answer.add(question.apply(
                id == Members.UNKNOWN
                        ? new SeenNumbers()
                        : applier.transaction().sequences().of(id))));
        return answer.getFirst();
    }

    @Override
    public void awaitVisible(long ticket) {
        waitUntilVisible(ticket);
        progress.requireNoneUnheard(ticket);
    }

    private void waitUntilVisible(long ticket) {
        if (ticket < 0 || ticket > agent.ring.accepted()) {
            throw new IllegalArgumentException("this writer has given no ticket " + ticket);
        }
        if (ticket > progress.visible()) {
            requireFreeToWait();
            progress.awaitVisible(ticket);
        }
    }

    /** A cancel shares its ticket with the event before it, so this syncs whatever is visible. */
    @Override
    public void awaitDurable(long ticket) {
        waitUntilVisible(ticket);
        long visible = progress.visible();
        try {
            store.sync();
        } catch (StorageException failure) {
            progress.fail(failure);
            throw Failures.of(failure);
        }
        progress.noteDurable(visible);
        progress.requireNoneUnheard(ticket);
    }

    @Override
    public void flush() {
        progress.requireAccepting();
        awaitVisible(agent.ring.accepted());
    }

    @Override
    public void sync() {
        progress.requireAccepting();
        awaitDurable(agent.ring.accepted());
    }

    /** A flush that leaves refusals for the host's own next wait, where they cannot be taken for those of another call. */
    void drain() {
        progress.requireAccepting();
        waitUntilVisible(agent.ring.accepted());
    }

    /** Runs a task on the writer's thread once everything accepted so far is visible. */
    void afterAccepted(Runnable task) {
        requireFreeToWait();
        drain();
        agent.tasks.run(task);
    }

    @SuppressWarnings("ReferenceEquality")
    boolean wouldWaitForItself() {
        return bulkLoader.get() == Thread.currentThread() || agent.thread().isCurrent();
    }

    void requireFreeToWait() {
        if (wouldWaitForItself()) {
            throw new IllegalStateException(
                    agent.thread().isCurrent()
                            ? "a listener runs on the writer's thread, and cannot wait for it"
                            : "this would wait for the thread's own bulk load; commit or close that first");
        }
    }

    /** Gives back the room in the sums that only removed events took. */
    void makeRoom() {
        if (applier.transaction().magnitudes().isLoose()) {
            afterAccepted(applier::recount);
        }
    }

    /** The same without waiting. Says whether it may yet find room. */
    boolean startMakingRoom() {
        boolean hopeful = applier.transaction().magnitudes().isLoose();
        if (hopeful && !recounting.getAndSet(true)) {
            var _ = agent.tasks.submit(applier::recount).thenRun(() -> recounting.set(false));
        }
        return hopeful;
    }

    /** As a task: makes all that is visible durable, since neither a sync nor a checkpoint can start during a long change. */
    void secure() {
        store.sync();
        checkpointNow();
    }

    @Override
    public void checkpoint() {
        afterAccepted(this::checkpointNow);
        progress.requireNoneUnheard(progress.visible());
    }

    private void checkpointNow() {
        store.checkpoint();
        progress.noteDurable(progress.visible());
    }

    @Override
    public BulkLoad bulkLoad() {
        drain();
        if (bulkLoader.get() == null) {
            // Nothing can be counted again in the middle of a load.
            afterAccepted(() -> {
                if (applier.budget().isScarce()) {
                    applier.recount();
                }
            });
        }
        if (!bulkLoader.compareAndSet(null, Thread.currentThread())) {
            throw new IllegalStateException("another bulk load is under way");
        }
        return new BulkSession(this);
    }

    /** A bulk load may be handed to another thread. */
    @SuppressWarnings("ReferenceEquality")
    void noteBulkLoader() {
        if (bulkLoader.get() != Thread.currentThread()) {
            bulkLoader.set(Thread.currentThread());
        }
    }

    void endBulkLoad() {
        bulkLoader.set(null);
    }

    @Override
    public void trim(Instant before) {
        long coordinate = schema.time().bound(TimeAxis.nanos(before));
        requireFreeToWait();
        synchronized (trimTurn) {
            afterAccepted(() -> IntStream.of(schema.categories())
                    .forEach(d -> memberNumbers[d].withdrawUnused(
                            applier.transaction().names())));
            changeDurably(() -> Trimming.run(applier.transaction(), coordinate));
        }
    }

    @Override
    public long delete(Consumer<? super QueryBuilder> conditions) {
        List<Function<State, Selection>> filters = List.of(new Conditions(schema, schema.keepsEvents(), conditions));
        long[] removed = {0};
        changeDurably(() -> removed[0] = Deletion.run(applier.transaction(), filters));
        return removed[0];
    }

    @Override
    public void reindex(IndexPlan plan) {
        PlanRules.check(schema, plan);
        changeDurably(() -> Reindexing.run(applier.transaction(), plan));
    }

    private void changeDurably(Runnable change) {
        afterAccepted(() -> {
            secure();
            change.run();
            applier.publishDurably();
        });
    }

    @Override
    public void close() {
        if (agent.thread().isCurrent()) {
            requireFreeToWait();
        }
        closeOnce();
    }

    private synchronized void closeOnce() {
        if (closed) {
            return;
        }
        closed = true;
        progress.stopAccepting();
        agent.wake();
        try {
            progress.awaitVisible(agent.ring.accepted());
            agent.tasks.run(() -> {
                applier.tidy();
                checkpointNow();
            });
        } finally {
            agent.thread().stop();
        }
        if (progress.hasFailed()) {
            throw progress.whyStopped();
        }
        progress.requireNoneUnheard(progress.visible());
    }
}
