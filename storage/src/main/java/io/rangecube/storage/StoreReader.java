package io.rangecube.storage;

import io.rangecube.storage.file.Checkpoint;
import io.rangecube.storage.file.DataFile;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.heap.CheckedBlocks;
import io.rangecube.storage.heap.ColdPages;
import io.rangecube.storage.sharing.Epoch;
import io.rangecube.storage.sharing.LiveFile;
import io.rangecube.storage.sharing.LiveLocks;
import io.rangecube.storage.sharing.Pins;
import io.rangecube.storage.sharing.WriterClaim;
import io.rangecube.storage.thread.Worker;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * A store opened for reading. It needs no JVM flag and no write permission, and never waits for the writer.
 *
 * <p>The live file is believed only once a writer is known to have been alive since this reader attached, for it may
 * otherwise be left from before a reboot, or be a copy. Until then the reader rests on the checkpoint, provided that the
 * last writer closed with it. Thread-safe.
 */
public final class StoreReader implements AutoCloseable {
    private final StoreDirectory directory;
    private final Resources resources;
    private final DataFile data;
    private final UUID id;
    private final LiveLocks locks;
    private final LiveFile live;
    private final WriterClaim claim;
    private final Pins pins;
    private final ReplacementCheck replacement;
    private final CheckedBlocks checked;
    private final ColdPages cold;

    /** The checkpoint when this reader attached. Every state that it reads is this one or a later one. */
    private final Checkpoint sealed;

    private final long attachSequence;
    private final @Nullable Checkpoint resting;
    private volatile boolean following;
    private volatile boolean closing;

    private StoreReader(StoreDirectory directory, boolean mayWrite, Resources resources) {
        this.directory = directory;
        this.resources = resources;
        directory.requireCube();
        // It stays until close, because the query that meets a new window waits for it to be mapped.
        Worker worker = resources.add(new Worker("reader"));
        data = resources.add(new DataFile(new OpenFile(directory, directory.file(StoreDirectory.DATA), false), worker));
        data.fetchStart();
        id = FileHeader.DATA.read(data.file(), 0);
        sealed = Checkpoint.read(data.file());
        checked = resources.add(new CheckedBlocks(data.file().path()));
        checked.reset(sealed.space().topBytes());
        cold = new ColdPages(sealed.space().topBytes());
        MemorySegment start = data.windows(sealed.space().dataBytes())[0];
        int epoch = Epoch.of(start);
        if (!Files.exists(directory.file(StoreDirectory.LIVE))) {
            throw needsRecovery(directory, "its live file is missing");
        }
        locks = resources.add(LiveLocks.open(directory, false));
        checkLiveFile(locks.file(), id);
        resources.add(locks.announce(LiveLocks.READERS));
        boolean writable = mayWrite && locks.file().isWritable();
        live = new LiveFile(locks.file().map(0, LiveFile.BYTES, writable, resources.add(Arena.ofShared()), worker));
        claim = new WriterClaim(directory, live);
        attachSequence = live.get(LiveFile.SEQUENCE);
        resting = findRestingState();
        pins = resources.add(new Pins(live, locks, writable));
        replacement = new ReplacementCheck(directory, start, epoch, live);
        replacement.compare();
        worker.repeat(ReplacementCheck.PAUSE, replacement::compare);
    }

    /** Maps the store in a directory, reading none of its blocks. */
    public static StoreReader open(Path directory) {
        return open(directory, true);
    }

    static StoreReader open(Path directory, boolean mayWrite) {
        return Resources.build(
                resources -> new StoreReader(new StoreDirectory(directory, FileOps.REAL), mayWrite, resources));
    }

    private static void checkLiveFile(OpenFile file, UUID id) {
        try {
            LiveFile.check(file, id);
        } catch (StorageException e) {
            String problem = String.valueOf(e.getMessage()).replaceFirst("; [^;]*$", "");
            throw new StorageException(
                    e.reason(), problem + "; it holds no data, so `rangecube recover --repair` can make it again", e);
        }
    }

    private @Nullable Checkpoint findRestingState() {
        Checkpoint checkpoint = Checkpoint.read(data.file());
        while (!hasWriter() && live.get(LiveFile.SEQUENCE) == attachSequence) {
            if (checkpoint.closed()) {
                return checkpoint;
            }
            // The writer may have closed between the reading of the checkpoint and the test of its lock.
            Checkpoint again = Checkpoint.read(data.file());
            if (again.equals(checkpoint)) {
                throw needsRecovery(directory, "its last writer did not close it");
            }
            checkpoint = again;
        }
        // A change that bypasses the journal is checkpointed just before it is published.
        return live.version(attachSequence) < sealed.version() ? sealed : null;
    }

    private static StorageException needsRecovery(StoreDirectory directory, String why) {
        return new StorageException(
                Reason.NEEDS_RECOVERY,
                "the cube in " + directory.path() + " awaits recovery: " + why
                        + "; run `rangecube recover` on it, or open a writer");
    }

    private boolean hasWriter() {
        return locks.isServing(live.get(LiveFile.SESSION)) || claim.isServed();
    }

    /** The checkpoint to read instead of the live state with this sequence, or null if that can be believed. */
    @Nullable
    Checkpoint restingState(long sequence) {
        return sequence == attachSequence ? resting : null;
    }

    /** An overlay file system may have given a writer its own copy of the data file, but this reader's live file. */
    void checkBeforeFollowing(long version) {
        if (resting != null && version != resting.version() && !following) {
            replacement.compare();
            replacement.requireCurrent();
            following = true;
        }
    }

    CheckedBlocks checked() {
        return checked;
    }

    ColdPages cold() {
        return cold;
    }

    boolean isClosing() {
        return closing;
    }

    long sealedVersion() {
        return sealed.version();
    }

    ReplacementCheck replacement() {
        return replacement;
    }

    private long current(long field, ToLongFunction<Checkpoint> atRest) {
        Checkpoint checkpoint = restingState(live.get(LiveFile.SEQUENCE));
        return checkpoint == null ? live.get(field) : atRest.applyAsLong(checkpoint);
    }

    MemorySegment[] windows(long bytes) {
        return data.windows(bytes);
    }

    Pins pins() {
        return pins;
    }

    /** A view of the newest state. */
    public ReadView newView() {
        return new ReadView(this, live);
    }

    /** What the current or last writer put in one of 32 slots. */
    public long counter(int slot) {
        return live.get(LiveFile.counter(slot));
    }

    public long checkpointEpochMillis() {
        return current(LiveFile.CHECKPOINT_MILLIS, Checkpoint::epochMillis);
    }

    /** The writer's process, or 0 if none is alive. */
    public synchronized long writerPid() {
        return hasWriter() ? live.get(LiveFile.PID) : 0;
    }

    /** The length of the data file, with the room that a writer has made ahead and no state knows of yet. */
    public long dataBytes() {
        data.requireOpen();
        return data.file().length();
    }

    /** The bytes of the newest state's blocks, headers included. */
    public long usedBytes() {
        return current(LiveFile.USED_BYTES, checkpoint -> checkpoint.space().usedBytes());
    }

    /** The length of all the journal's files. */
    public long journalBytes() {
        data.requireOpen();
        return directory.segments().stream()
                .mapToLong(number -> directory.length(directory.segment(number)))
                .sum();
    }

    /** Checks every checksum of the checkpointed data and of the journal. A writer may be at work meanwhile. */
    public void verify(Consumer<String> problems) {
        data.requireOpen();
        replacement.compare();
        replacement.requireCurrent();
        try {
            new Verifier(directory, data, id, problems).verify(newView().version());
        } finally {
            // A close meanwhile shows as failed reads, which say nothing about the files.
            data.requireOpen();
        }
    }

    /** Unmaps the files. Views that are in use or used later throw {@link IllegalStateException}. */
    @Override
    public synchronized void close() {
        closing = true;
        resources.close();
    }
}
