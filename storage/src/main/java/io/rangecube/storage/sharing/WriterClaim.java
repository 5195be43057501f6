package io.rangecube.storage.sharing;

import io.rangecube.storage.file.FileOps;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StoreDirectory;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/**
 * A second witness that a writer is alive. Its locks are not enough, since a process loses them when any of its code closes
 * any descriptor of the file, as a job that copies the folder does. So the writer also puts its {@linkplain Processes mark}
 * in the live file, with the boot and the file that the claim was made for. A copy of the file, or one from before a reboot,
 * then claims nothing.
 *
 * <p>A process in another container cannot look that mark up. It goes by a heartbeat, which can only make a writer count as alive
 * for longer than its locks do. Thread-safe.
 */
public final class WriterClaim {
    public static final Duration BEAT = Duration.ofMillis(400);

    private static final long SILENCE_MILLIS = 2000;
    private static final long WATCH_PAUSE_NANOS = 10_000_000;

    private final StoreDirectory directory;
    private final LiveFile live;
    private final long mark = Processes.ownMark();
    private final long namespace = Processes.namespace();
    private final long boot;
    private final long device;
    private final long inode;

    public WriterClaim(StoreDirectory directory, LiveFile live) {
        this.directory = directory;
        this.live = live;
        boot = FileOps.REAL.bootId();
        try {
            Map<String, Object> file =
                    Files.readAttributes(directory.locate(directory.file(StoreDirectory.LIVE)), "unix:dev,ino");
            device = (long) file.getOrDefault("dev", 0L);
            inode = (long) file.getOrDefault("ino", 0L);
        } catch (IOException e) {
            throw StorageException.io("open", directory.file(StoreDirectory.LIVE), e);
        }
    }

    /** Whether another process is the writer and has published a state. */
    public boolean isServed() {
        long owner = live.get(LiveFile.OWNER);
        return live.get(LiveFile.SERVER) == owner && isAlive(owner);
    }

    private boolean isAlive(long owner) {
        if (owner == Processes.NONE
                || live.get(LiveFile.OWNER_BOOT) != boot
                || live.get(LiveFile.OWNER_DEVICE) != device
                || live.get(LiveFile.OWNER_INODE) != inode) {
            return false;
        }
        if (!canLookUp()) {
            return Math.abs(System.currentTimeMillis() - live.get(LiveFile.HEARTBEAT)) < SILENCE_MILLIS;
        }
        // The JVM's own table of locks is never wrong about this process, while an old copy can get the same inode.
        return owner != mark && Processes.isAlive(owner) && Processes.mayHaveOpen(owner, directory);
    }

    private boolean canLookUp() {
        return namespace != Processes.NONE && live.get(LiveFile.OWNER_NAMESPACE) == namespace;
    }

    /** Claims the cube until the result is closed, or refuses. The caller must hold the {@link WriterLock}. */
    public AutoCloseable take() {
        long owner = live.get(LiveFile.OWNER);
        long beat = live.get(LiveFile.HEARTBEAT);
        while (isAlive(owner)) {
            if (canLookUp() || live.get(LiveFile.HEARTBEAT) != beat) {
                throw refusal(owner);
            }
            LockSupport.parkNanos(WATCH_PAUSE_NANOS);
        }
        live.set(LiveFile.SERVER, Processes.NONE);
        live.set(LiveFile.OWNER_BOOT, boot);
        live.set(LiveFile.OWNER_DEVICE, device);
        live.set(LiveFile.OWNER_INODE, inode);
        live.set(LiveFile.OWNER_NAMESPACE, namespace);
        live.set(LiveFile.HEARTBEAT, System.currentTimeMillis());
        if (!live.compareAndSet(LiveFile.OWNER, owner, mark)) {
            throw refusal(live.get(LiveFile.OWNER));
        }
        return () -> live.compareAndSet(LiveFile.OWNER, mark, Processes.NONE);
    }

    private StorageException refusal(long owner) {
        return WriterLock.refusal(directory, Long.toString(Processes.pid(owner)));
    }

    /** Says that the live state is this writer's from now on. */
    public void serve() {
        live.set(LiveFile.SERVER, mark);
    }

    public void beat() {
        if (live.get(LiveFile.OWNER) == mark) {
            live.set(LiveFile.HEARTBEAT, System.currentTimeMillis());
        }
    }

    /** Stops a writer that was taken for dead, which needs a lost lock and a long stop as seen from another container. */
    public void requireHeld() {
        if (live.get(LiveFile.OWNER) != mark) {
            throw refusal(live.get(LiveFile.OWNER));
        }
    }
}
