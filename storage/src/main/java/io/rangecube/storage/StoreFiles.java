package io.rangecube.storage;

import io.rangecube.storage.file.DataFile;
import io.rangecube.storage.file.FileHeader;
import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import io.rangecube.storage.sharing.Epoch;
import io.rangecube.storage.sharing.LiveFile;
import io.rangecube.storage.sharing.LiveLocks;
import io.rangecube.storage.sharing.WriterClaim;
import io.rangecube.storage.sharing.WriterLock;
import io.rangecube.storage.thread.Worker;
import java.lang.foreign.Arena;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;
import java.util.concurrent.ThreadLocalRandom;

/**
 * The data file and the live file of a cube whose writer's lock is held, made or checked and ready for use.
 *
 * @param worker maps and extends files, and keeps up the heartbeat
 */
record StoreFiles(
        StoreDirectory directory,
        Worker worker,
        UUID id,
        DataFile data,
        LiveLocks locks,
        LiveFile live,
        WriterClaim claim) {
    /** Makes new files. The data file keeps a temporary name until {@link #finishCreation}. */
    static StoreFiles create(StoreDirectory directory, Resources resources) {
        directory.prepareForNewCube();
        resources.add(directory.hold());
        resources.add(WriterLock.acquire(directory));
        // Another writer may have finished a cube here before the lock was taken.
        directory.requireFree();
        Path unfinished = directory.file(StoreDirectory.UNFINISHED_DATA);
        directory.delete(unfinished);
        resources.add(() -> Files.deleteIfExists(directory.locate(unfinished)));
        Worker worker = resources.add(new Worker("files"));
        DataFile data = resources.add(new DataFile(new OpenFile(directory, unfinished, true), worker));
        UUID id = UUID.randomUUID();
        data.file().zero(0, DataFile.MIN_BYTES, OpenFile.SMALL_PIECES);
        FileHeader.DATA.write(data.file(), id, 0);
        directory.delete(directory.file(StoreDirectory.LIVE));
        return attach(directory, worker, id, data, resources);
    }

    /** With {@code repair}, a live file that belongs to another cube is replaced too. */
    static StoreFiles open(StoreDirectory directory, boolean repair, Resources resources) {
        directory.requireCube();
        resources.add(directory.hold());
        Path path = directory.file(StoreDirectory.DATA);
        // Nothing is created or locked beside a file that is not ours.
        try (OpenFile file = new OpenFile(directory, path, false)) {
            FileHeader.DATA.read(file, 0);
        }
        resources.add(WriterLock.acquire(directory));
        Worker worker = resources.add(new Worker("files"));
        DataFile data = resources.add(new DataFile(new OpenFile(directory, path, true), worker));
        UUID id = FileHeader.DATA.read(data.file(), 0);
        directory.holdData();
        dropLiveFileIfBad(directory, id, repair);
        return attach(directory, worker, id, data, resources);
    }

    /** A bad live file is not mended in place: its readers keep it, and learn from the {@link Epoch} that it is dead. */
    private static void dropLiveFileIfBad(StoreDirectory directory, UUID id, boolean repair) {
        try (LiveLocks locks = openLocks(directory)) {
            try {
                LiveFile.check(locks.file(), id);
            } catch (StorageException e) {
                if (e.reason() == Reason.MISMATCHED && !repair) {
                    throw e;
                }
                directory.delete(directory.file(StoreDirectory.LIVE));
            }
        }
    }

    private static LiveLocks openLocks(StoreDirectory directory) {
        return directory.obtain(
                FileOps.Kind.OPEN, directory.file(StoreDirectory.LIVE), () -> LiveLocks.open(directory, true));
    }

    private static StoreFiles attach(
            StoreDirectory directory, Worker worker, UUID id, DataFile data, Resources resources) {
        Path path = directory.file(StoreDirectory.LIVE);
        LiveLocks locks = resources.add(openLocks(directory));
        if (locks.file().length() == 0) {
            directory.perform(FileOps.Kind.WRITE, path, () -> LiveFile.format(locks.file(), id));
            directory.perform(FileOps.Kind.SYNC, path, locks.file()::sync);
        }
        LiveFile live =
                new LiveFile(locks.file().map(0, LiveFile.BYTES, true, resources.add(Arena.ofShared()), worker));
        // The lock file may have been deleted under its holder.
        if (locks.isServing(live.get(LiveFile.SESSION))) {
            throw WriterLock.refusal(directory, Long.toString(live.get(LiveFile.PID)));
        }
        WriterClaim claim = new WriterClaim(directory, live);
        resources.add(claim.take());
        worker.repeat(WriterClaim.BEAT, claim::beat);
        resources.add(worker::stopRepeating);
        return new StoreFiles(directory, worker, id, data, locks, live, claim);
    }

    /** Makes the readers of any earlier live file fail. It must come before the first change to a block. */
    void raiseEpoch() {
        Epoch.raise(data.windows(DataFile.MIN_BYTES)[0], live);
    }

    /**
     * Comes before a writer that sees no reader reuses the blocks of states before a version. A reader that has lost its
     * locks may still be there: its snapshots then expire, and if a replay overwrites the newest state too, it fails.
     */
    void shutOutUnseenReaders(long version, boolean replays) {
        live.setFenced(LiveFile.PIN_FLOOR, version);
        live.setFenced(LiveFile.HORIZON, version);
        if (replays) {
            Epoch.raiseUnseen(data.windows(DataFile.MIN_BYTES)[0]);
        }
    }

    /** Makes the cube exist, in one step. */
    void finishCreation() {
        directory.sync();
        data.file().rename(directory.file(StoreDirectory.DATA));
        directory.holdData();
        directory.sync();
    }

    /** Tells readers, until the result is closed, that the state just published is a living writer's. */
    AutoCloseable serve() {
        long session;
        do {
            session = ThreadLocalRandom.current().nextLong(1, LiveLocks.SESSIONS);
        } while (!locks.tryLock(LiveLocks.SESSIONS + session, false));
        live.set(LiveFile.PID, ProcessHandle.current().pid());
        live.set(LiveFile.SESSION, session);
        claim.serve();
        long position = LiveLocks.SESSIONS + session;
        return () -> locks.unlock(position);
    }
}
