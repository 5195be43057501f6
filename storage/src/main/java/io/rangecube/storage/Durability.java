package io.rangecube.storage;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.Checkpoint.ReplayStart;
import io.rangecube.storage.file.Checkpoint.Space;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.heap.BlockHeap;
import io.rangecube.storage.heap.Reclaimer;
import io.rangecube.storage.heap.SpaceMap;
import io.rangecube.storage.journal.Journal;
import io.rangecube.storage.sharing.LiveFile;
import io.rangecube.storage.thread.Worker;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes published states durable, by syncing the journal and by checkpoints, and remembers the writer's first failure.
 * After a failed sync the kernel may have dropped the pages and would report success next time, so nothing is synced
 * again. {@link #sync}, {@link #durableVersion} and the methods on failure are thread-safe; the rest are the writer's.
 */
final class Durability implements AutoCloseable {
    /** The writer waits for a checkpoint once the journal to replay is this many times what starts one. */
    private static final int BACKLOG_FACTOR = 4;

    private record Written(Checkpoint checkpoint, SpaceMap map, long journalBytes) {}

    private final StoreFiles files;
    private final StoreOptions options;
    private final BlockHeap heap;
    private final Reclaimer reclaimer;
    private final long bootId;
    private final long checkpointNanos;

    private final Worker checkpointer = new Worker("checkpoint");

    /** The timed sync, which the checkpointer runs so that a long batch does not put it off. */
    private volatile Runnable timedSync = () -> {};

    private volatile long syncedNanos;
    private volatile long retainedBytes;

    private final AtomicReference<@Nullable StorageException> failure = new AtomicReference<>();
    private final AtomicLong durableVersion = new AtomicLong();
    private final Object syncTurn = new Object();
    private volatile @Nullable Journal journal;
    private @Nullable Written last;
    private @Nullable Future<Written> running;

    private long unchangedNanos = System.nanoTime();

    private boolean closed;

    Durability(StoreFiles files, StoreOptions options, BlockHeap heap, Reclaimer reclaimer) {
        this.files = files;
        this.options = options;
        this.heap = heap;
        this.reclaimer = reclaimer;
        retainedBytes = options.journalRetentionBytes();
        bootId = options.files().bootId();
        checkpointNanos = TimeUnit.NANOSECONDS.convert(options.checkpointInterval());
    }

    /** Throws if the writer has failed, or has been taken for dead and replaced. */
    void requireHealthy() {
        try {
            files.claim().requireHeld();
        } catch (StorageException displaced) {
            throw fail(displaced);
        }
        requireNoFailure();
    }

    private void requireNoFailure() {
        StorageException first = failure.get();
        if (first != null) {
            throw first.again();
        }
    }

    boolean hasFailed() {
        return failure.get() != null;
    }

    /** Stops the writer for good, and returns the exception to throw. */
    StorageException fail(Throwable cause) {
        StorageException named = cause instanceof StorageException known
                ? known
                : new StorageException(
                        Reason.IO,
                        "the writer of " + files.directory().path() + " failed: " + cause + "; open the cube again",
                        cause);
        failure.compareAndSet(null, named);
        return named;
    }

    private <T> T guarded(Supplier<T> work) {
        requireHealthy();
        try {
            return work.get();
        } catch (RuntimeException | Error e) {
            throw fail(e);
        }
    }

    /** Starts from the checkpoint on disk. */
    void restore(Checkpoint checkpoint, SpaceMap map) {
        adopt(new Written(checkpoint, map, 0));
        durableVersion.set(checkpoint.version());
    }

    private void adopt(Written written) {
        last = written;
        heap.checkpointed(written.map);
        reclaimer.checkpoints(written.checkpoint.version(), written.checkpoint.version());
        files.live().set(LiveFile.CHECKPOINT_MILLIS, written.checkpoint.epochMillis());
    }

    void retainNothing() {
        retainedBytes = 0;
    }

    Checkpoint lastCheckpoint() {
        return Objects.requireNonNull(last).checkpoint;
    }

    Journal journal() {
        return Objects.requireNonNull(journal);
    }

    void openJournal(long segment) {
        journal =
                Journal.open(files.directory(), files.id(), segment, options.checkpointJournalBytes(), files.worker());
    }

    /**
     * Starts the journal and records that the cube is open, so that from here on it needs recovery unless it is closed. Until then
     * every published state is a closing checkpoint, so a writer that only trims or reindexes can be killed, and needs no room for a journal.
     */
    void startJournal() {
        if (!journal().isStarted()) {
            journal().start();
            syncJournal();
            rewrite(lastCheckpoint().startingAt(journal().end(), bootId, false));
        }
    }

    /** Records that the last checkpoint is the end. */
    void markClosed() {
        checkpointer.stopRepeating();
        requireHealthy();
        rewrite(lastCheckpoint().startingAt(ReplayStart.atStartOf(journal().successor()), bootId, true));
        journal().shrink();
        journal().prune(journal().successor(), retainedBytes);
    }

    private void rewrite(Checkpoint checkpoint) {
        Written before = Objects.requireNonNull(last);
        checkpoint.write(files.data().file());
        adopt(new Written(checkpoint, before.map, before.journalBytes));
    }

    long durableVersion() {
        return durableVersion.get();
    }

    /** Makes a published version durable. Callers that arrive during a sync share the next. */
    long sync(LongSupplier published) {
        long wanted = published.getAsLong();
        synchronized (syncTurn) {
            if (durableVersion() < wanted) {
                if (closed) {
                    requireNoFailure();
                    throw new IllegalStateException("the writer is closed");
                }
                long version = published.getAsLong();
                syncJournal();
                raiseDurable(version);
            }
        }
        return durableVersion();
    }

    /** Starts to sync what is published at the interval of the options, if they have one. */
    void startSyncing(LongSupplier published) {
        if (options.syncInterval().isPositive()) {
            timedSync = () -> {
                syncedNanos = System.nanoTime();
                sync(published);
            };
            checkpointer.repeat(options.syncInterval(), timedSync);
        }
    }

    private void syncIfDue() {
        if (System.nanoTime() - syncedNanos >= TimeUnit.NANOSECONDS.convert(options.syncInterval())) {
            timedSync.run();
        }
    }

    private void syncJournal() {
        synchronized (syncTurn) {
            guarded(() -> {
                journal().sync();
                return true;
            });
        }
    }

    private void raiseDurable(long version) {
        synchronized (syncTurn) {
            files.live().durableVersion(durableVersion.accumulateAndGet(version, Math::max));
        }
    }

    /** Starts what is due, collects what has finished, and says whether a checkpoint has. */
    boolean maintain(LongSupplier published, long root, long now) {
        long version = published.getAsLong();
        long backlog = journal().appendedBytes() - Objects.requireNonNull(last).journalBytes;
        boolean finished =
                running != null && (running.isDone() || backlog / BACKLOG_FACTOR >= options.checkpointJournalBytes());
        if (finished) {
            awaitCheckpoint();
        } else if (running == null && version == lastCheckpoint().version()) {
            unchangedNanos = now;
        } else if (running == null
                && !heap.hasChanges()
                && (backlog >= options.checkpointJournalBytes() || now - unchangedNanos >= checkpointNanos)) {
            startCheckpoint(version, root, true);
        }
        return finished;
    }

    /** Whether a checkpoint is running, or a sync or a checkpoint will be due within a time. */
    boolean hasWorkWithin(long nanos, long version) {
        return running != null
                || (options.syncInterval().isPositive() && durableVersion() < version)
                || (version != lastCheckpoint().version()
                        && System.nanoTime() + nanos - unchangedNanos >= checkpointNanos);
    }

    /** Makes a checkpoint of the version just committed, and waits for it. */
    void checkpoint(long version, long root) {
        awaitCheckpoint();
        if (last == null || version != last.checkpoint.version()) {
            startCheckpoint(version, root, false);
            awaitCheckpoint();
        }
    }

    private void startCheckpoint(long version, long root, boolean background) {
        unchangedNanos = System.nanoTime();
        Written before = last;
        Journal open = journal;
        reclaimer.checkpoints(before == null ? version : before.checkpoint.version(), version);
        SpaceMap map = heap.snapshot();
        // Only a cube that is being created has no journal.
        Checkpoint checkpoint = new Checkpoint(
                before == null ? 1 : before.checkpoint.generation() + 1,
                version,
                root,
                new Space(map.first(), heap.topBytes(), heap.dataBytes(), heap.usedBytes()),
                open == null ? ReplayStart.atStartOf(1) : open.end(),
                System.currentTimeMillis(),
                bootId,
                open == null || !open.isStarted());
        Written written = new Written(checkpoint, map, open == null ? 0 : open.appendedBytes());
        running = checkpointer.start(() -> guarded(() -> write(written, before, open, background)));
    }

    private Written write(Written written, @Nullable Written before, @Nullable Journal open, boolean background) {
        written.map.sealBlocksSince(before == null ? null : before.map, background, this::syncIfDue);
        if (open != null) {
            syncJournal();
        }
        files.data().file().sync();
        written.checkpoint.write(files.data().file());
        raiseDurable(written.checkpoint.version());
        if (open != null) {
            open.prune(written.checkpoint.replayStart().segment(), retainedBytes);
        }
        return written;
    }

    private void awaitCheckpoint() {
        if (running != null) {
            adopt(Worker.await(running));
            running = null;
        }
    }

    @Override
    public void close() {

        checkpointer.close();
        files.worker().drain();
        synchronized (syncTurn) {
            closed = true;
            if (journal != null) {
                journal.close();
            }
        }
    }
}
