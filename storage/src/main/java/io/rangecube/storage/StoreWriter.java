package io.rangecube.storage;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.DataFile;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.heap.Allocator;
import io.rangecube.storage.heap.BlockHeap;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.Reclaimer;
import io.rangecube.storage.heap.SpaceMap;
import io.rangecube.storage.journal.ChronicleStart;
import io.rangecube.storage.journal.RecordHeader;
import io.rangecube.storage.journal.RecordVisitor;
import io.rangecube.storage.sharing.LiveFile;
import io.rangecube.storage.sharing.LiveLocks;
import io.rangecube.storage.sharing.PinScanner;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.function.LongSupplier;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The one writer of a store. There is always an open transaction, which publishing turns into the next version.
 *
 * <p>It belongs to one thread at a time, except for the methods that say otherwise. After any failure of a file it
 * refuses all further work, and the store has to be opened again.
 */
public final class StoreWriter implements BlockWriter, AutoCloseable {
    /** Applies a journaled record to the open transaction and returns the new root. The array is reused. */
    @FunctionalInterface
    public interface Replay {
        long apply(byte[] record, int length);
    }

    private final StoreFiles files;
    private final Resources resources;
    private final LiveFile live;
    private final Reclaimer reclaimer;
    private final BlockHeap heap;
    private final Durability durability;
    private final Upkeep upkeep;
    private final LongSupplier published = this::version;
    private volatile long version;
    private long root;
    private boolean hasJournaled;
    private @Nullable Recovery recovery;
    private List<Path> givenUp = List.of();
    private boolean claimsFormat;
    private boolean serving;
    private volatile boolean closed;

    private StoreWriter(StoreFiles files, StoreOptions options, long dataBytes, long topBytes, Resources resources) {
        this.files = files;
        this.resources = resources;
        live = files.live();
        Allocator allocator = resources.add(new Allocator(topBytes >>> Allocator.GRANULE_SHIFT));
        reclaimer = resources.add(
                new Reclaimer(allocator, live, new PinScanner(live, files.locks()), options.pinnedBytesCap()));
        heap = resources.add(new BlockHeap(files.data(), dataBytes, allocator, reclaimer));
        durability = resources.add(new Durability(files, options, heap, reclaimer));
        upkeep = new Upkeep(durability, reclaimer, heap, published);
    }

    /** Creates a store whose first state a function builds. A crash leaves the whole store or none. */
    public static StoreWriter create(Path directory, StoreOptions options, ToLongFunction<BlockWriter> initialRoot) {
        return create(directory, List.of(), options, initialRoot);
    }

    /** The same for a store that is made of others, whose owner and mode it takes. */
    public static StoreWriter create(
            Path directory, List<Path> origins, StoreOptions options, ToLongFunction<BlockWriter> initialRoot) {
        ChronicleStart.require();
        return Resources.build(resources -> {
            StoreFiles files = StoreFiles.create(new StoreDirectory(directory, options.files(), origins), resources);
            StoreWriter writer = new StoreWriter(files, options, DataFile.MIN_BYTES, DataFile.MIN_BYTES, resources);
            writer.heap.startEmpty();
            writer.root = initialRoot.applyAsLong(writer);
            writer.heap.begin(2);
            writer.durability.checkpoint(1, writer.root);
            files.finishCreation();
            writer.resume();
            return writer;
        });
    }

    /** Opens a store at its last checkpoint. {@link #recover} comes next. */
    public static StoreWriter open(Path directory, StoreOptions options) {
        return open(directory, options, false);
    }

    /** The same. A repair replaces a live file of another cube, and gives up the journal from its first damage on. */
    public static StoreWriter open(Path directory, StoreOptions options, boolean repair) {
        StoreWriter first = openFiles(directory, options, repair);
        if (first.givenUp().isEmpty()) {
            return first;
        }
        // Attached readers may have seen what is given up, such as names. A new live file makes them fail.
        try (first) {
            first.files.directory().delete(first.files.directory().file(StoreDirectory.LIVE));
        }
        StoreWriter second = openFiles(directory, options, true);
        second.givenUp = first.givenUp;
        return second;
    }

    private static StoreWriter openFiles(Path directory, StoreOptions options, boolean repair) {
        ChronicleStart.require();
        return Resources.build(resources -> {
            StoreFiles files = StoreFiles.open(new StoreDirectory(directory, options.files()), repair, resources);
            Checkpoint checkpoint = Checkpoint.read(files.data().file());
            long dataBytes = checkpoint.space().dataBytes();
            long topBytes = checkpoint.space().topBytes();
            boolean readers = files.locks().isPresent(LiveLocks.READERS);
            long liveBytes = files.live().get(LiveFile.DATA_BYTES);
            if (readers
                    && DataFile.isValidLength(liveBytes)
                    && liveBytes <= files.data().file().length()) {
                dataBytes = Math.max(dataBytes, liveBytes);
                topBytes =
                        Math.clamp(files.live().get(LiveFile.TOP_BYTES) & -Allocator.CHUNK_BYTES, topBytes, dataBytes);
            }
            StoreWriter writer = new StoreWriter(files, options, dataBytes, topBytes, resources);
            writer.restore(checkpoint, readers, repair);
            return writer;
        });
    }

    private void restore(Checkpoint checkpoint, boolean readers, boolean repair) {
        SpaceMap map = SpaceMap.load(files.data(), checkpoint);
        version = checkpoint.version();
        root = checkpoint.root();
        recovery = checkpoint.closed() ? null : Recovery.plan(files, checkpoint, readers, repair);
        givenUp = recovery == null ? List.of() : recovery.givenUp();
        long first = recovery == null ? version : recovery.version();
        // Format 1 has no epoch, and none of its blocks is changed before an upgrade.
        if (FileHeader.formatOf(files.data().file()) > 1) {
            files.raiseEpoch();
        }
        if (!readers) {
            files.shutOutUnseenReaders(first, recovery != null);
        }
        // The last writer may have died before it synced this checkpoint, which frees the blocks of the one before.
        checkpoint.write(files.data().file());
        durability.restore(checkpoint, map);
        heap.restore(checkpoint, map, readers ? first : 0);
        heap.begin(checkpoint.closed() ? first + 1 : first);
        if (checkpoint.closed()) {
            resume();
        }
    }

    /** Carries on from a closing checkpoint. */
    private void resume() {
        Checkpoint checkpoint = durability.lastCheckpoint();
        durability.openJournal(checkpoint.replayStart().segment());
        live.durableVersion(checkpoint.version());
        serve(checkpoint.version());
    }

    private void serve(long first) {
        for (int slot = 0; slot < LiveFile.COUNTERS; slot++) {
            counter(slot, 0);
        }
        reclaimer.start(first);
        announce(first, root);
        resources.add(files.serve());
        serving = true;
        durability.startSyncing(published);
        reclaimer.reclaim(first, false);
    }

    /** Whether the last writer did not close the store, so that {@link #recover} has work to do. */
    public boolean awaitsRecovery() {
        return recovery != null;
    }

    /** Copies of the journal files from which the repair is about to drop records. */
    public List<Path> givenUp() {
        return givenUp;
    }

    /** Comes before the first change to a store of format 1. A copy gets new checksums, so it checks the old ones. */
    public void beginUpgrade() {
        new Verifier(files.directory(), files.data(), files.id(), problem -> {
                    throw new StorageException(StorageException.Reason.DAMAGED, problem);
                })
                .verifyBlocks();
        files.raiseEpoch();
    }

    /** Makes the next checkpoint first give the data file this release's format number, durably. */
    public void claimFormat() {
        claimsFormat = true;
    }

    private void writeFormat() {
        if (claimsFormat) {
            FileHeader.DATA.write(files.data().file(), files.id(), 0);
            files.data().file().sync();
            claimsFormat = false;
        }
    }

    /** The same as {@link #recover(long, Replay)} with no change before the replay. */
    public void recover(Replay replay) {
        recover(root, replay);
    }

    /**
     * Replays the records after the checkpoint, if the last writer did not close, and publishes the result durably.
     *
     * @param start the root of the open transaction, which must mean the same as that of the checkpoint
     */
    public void recover(long start, Replay replay) {
        Recovery planned = recovery;
        if (planned == null) {
            return;
        }
        requireOpen();
        root = start;
        try {
            durability.openJournal(planned.replay((record, length) -> root = replay.apply(record, length)));
            heap.begin(planned.version() + 1);
            checkpoint(planned.version(), root);
            recovery = null;
            serve(planned.version());
        } catch (RuntimeException | Error e) {
            durability.fail(e);
            throw e;
        }
    }

    private void requireOpen() {
        if (closed) {
            throw new IllegalStateException("the writer is closed");
        }
        durability.requireHealthy();
    }

    /** Throws unless the writer may change the store. */
    public void requireServing() {
        requireOpen();
        if (!serving) {
            throw new IllegalStateException("the store must be recovered first");
        }
    }

    /** The root of the last published state, or of what has been replayed so far. */
    public long root() {
        return root;
    }

    /** The last published version. Thread-safe. */
    public long version() {
        return version;
    }

    /** The last version that would survive a power loss. Thread-safe. */
    public long durableVersion() {
        return durability.durableVersion();
    }

    @Override
    public long transaction() {
        return heap.transaction();
    }

    @Override
    public Blocks blocks() {
        return heap.blocks();
    }

    @Override
    public long allocate(int payloadBytes) {
        try {
            return heap.allocate(payloadBytes);
        } catch (StorageException e) {
            throw durability.fail(e);
        }
    }

    @Override
    public long allocateLasting(int payloadBytes) {
        try {
            return heap.allocateLasting(payloadBytes);
        } catch (StorageException e) {
            throw durability.fail(e);
        }
    }

    @Override
    public boolean isFresh(long ref) {
        return heap.isFresh(ref);
    }

    @Override
    public boolean tryExtend(long ref) {
        return heap.tryExtend(ref);
    }

    @Override
    public void keepRevocable() {
        heap.keepRevocable();
    }

    @Override
    public void free(long ref) {
        heap.free(ref);
    }

    @Override
    public void freeUnread(long ref, int granules) {
        heap.freeUnread(ref, granules);
    }

    /** Does now what the first {@link #publish} would have to wait for. From then on a crash calls for recovery. */
    public void startJournal() {
        requireServing();
        try {
            durability.startJournal();
        } catch (RuntimeException | Error e) {
            throw durability.fail(e);
        }
    }

    /** Journals a record from which replay can redo the transaction, then shows the new root to readers. */
    public void publish(long newRoot, byte[] record, int length) {
        requireServing();
        Objects.checkFromIndexSize(0, length, Math.min(record.length, RecordHeader.MAX_PAYLOAD_BYTES));
        long next = version + 1;
        try {
            durability.startJournal();
            durability.journal().append(next, record, length);
        } catch (RuntimeException | Error e) {
            throw durability.fail(e);
        }
        hasJournaled = true;
        heap.begin(next + 1);
        announce(next, newRoot);
    }

    /** Makes the transaction durable by a checkpoint, with no record, then shows the new root to readers. */
    public void publishDurably(long newRoot) {
        requireServing();
        long next = version + 1;
        heap.begin(next + 1);
        checkpoint(next, newRoot);
        announce(next, newRoot);
        reclaimer.reclaim(next, false);
    }

    private void announce(long newVersion, long newRoot) {
        live.set(LiveFile.TOP_BYTES, heap.topBytes());
        live.set(LiveFile.USED_BYTES, heap.usedBytes());
        live.set(LiveFile.DATA_BYTES, heap.dataBytes());
        live.publish(newVersion, newRoot);
        root = newRoot;
        version = newVersion;
    }

    /** Drops the open transaction. If that has {@linkplain #tryExtend extended} a published block, the writer stops. */
    public void abort() {
        if (closed || durability.hasFailed()) {
            return;
        }
        if (heap.isIrrevocable()) {
            throw durability.fail(new IllegalStateException("a batch was left half applied"));
        }
        heap.abort();
    }

    /** Visits, oldest first, the records in the last so many bytes of the journal, and says whether those are all that it keeps. */
    public boolean scanJournal(long bytes, RecordVisitor visitor) {
        requireServing();
        return durability.journal().scanLatest(bytes, visitor);
    }

    /** Keeps no more of the journal than recovery needs, whatever the options say. */
    public void dropOldJournal() {
        durability.retainNothing();
    }

    /** Makes everything published so far durable. Thread-safe. */
    public void sync() {
        durability.sync(published);
    }

    /** Sets one of 32 numbers that other processes can read. Thread-safe. */
    public void counter(int slot, long value) {
        live.set(LiveFile.counter(slot), value);
    }

    /** Makes a checkpoint of the published state, and waits for it. The open transaction must be empty. */
    public void checkpoint() {
        requireServing();
        if (heap.hasChanges()) {
            throw new IllegalStateException("a checkpoint cannot be made in the middle of a transaction");
        }
        checkpoint(version, root);
        reclaimer.reclaim(version, true);
    }

    private void checkpoint(long ofVersion, long ofRoot) {
        try {
            writeFormat();
            durability.checkpoint(ofVersion, ofRoot);
        } catch (RuntimeException | Error e) {
            throw durability.fail(e);
        }
    }

    /**
     * Reclaims space, starts checkpoints that are due, extends files ahead of need, and throws if background
     * work has failed. To be called after each batch, and when idle as {@link #pauseNanos} says.
     */
    public void maintain() {
        requireServing();
        try {
            upkeep.run(root, hasJournaled);
        } catch (RuntimeException | Error e) {
            throw durability.fail(e);
        }
    }

    /** How long an idle writer may sleep before the next {@link #maintain}. */
    public long pauseNanos() {
        return upkeep.pauseNanos();
    }

    /**
     * Drops the open transaction, makes a last checkpoint, and releases everything. If the writer has failed or the
     * transaction cannot be dropped, it leaves the store to be recovered instead.
     */
    @Override
    public void close() {
        if (closed) {
            return;
        }
        closed = true;
        try (resources) {
            if (serving && !durability.hasFailed() && !heap.isIrrevocable()) {
                durability.requireHealthy();
                heap.abort();
                checkpoint(version, root);
                durability.markClosed();
            }
        }
    }
}
