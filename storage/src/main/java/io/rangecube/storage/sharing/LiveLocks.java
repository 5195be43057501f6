package io.rangecube.storage.sharing;

import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import java.nio.channels.FileLock;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;

/**
 * The byte-range locks on a live file, by which processes show that they are alive. Closing any descriptor of a file
 * drops all of a process's locks on it, so every reader and writer of a cube in this JVM shares one instance.
 *
 * <p>Testing a lock means taking it for an instant, and a process may be stopped in that instant. The positions are
 * chosen so that nobody then has to wait: a presence has two bytes, of which a test holds one at a time, and a session
 * is tested only after its writer has locked it. Thread-safe.
 */
public final class LiveLocks implements AutoCloseable {
    /** The presence of any reader. */
    public static final long READERS = 0;

    /** The presence of a reader that pins by locks. */
    static final long GUESTS = 2;

    /** Plus a group's number: held by the reader that owns those pin slots. */
    static final long GROUPS = 1L << 10;

    /** Plus a session below this same number: held by the writer that publishes as that session. */
    public static final long SESSIONS = 1L << 40;

    /** Plus a version: shared by the guests that pin it. */
    static final long VERSIONS = 1L << 41;

    private static final Map<Object, LiveLocks> OPEN = new HashMap<>();

    private record Held(FileLock lock, int count) {}

    private final Object identity;
    private final Resources files = new Resources();
    private final Map<Long, Held> held = new HashMap<>();
    private volatile OpenFile file;
    private int users;

    private LiveLocks(Object identity, OpenFile file) {
        this.identity = identity;
        this.file = files.add(file);
    }

    /** The JVM's instance for a cube, to be closed once for each call. A writer creates the file if it is missing. */
    public static LiveLocks open(StoreDirectory cube, boolean writer) {
        StoreDirectory directory = cube.unobserved();
        Path path = directory.file(StoreDirectory.LIVE);
        synchronized (OPEN) {
            LiveLocks locks = OPEN.computeIfAbsent(
                    OpenFile.identity(writer ? directory.create(path) : directory.locate(path)),
                    identity -> new LiveLocks(
                            identity,
                            new OpenFile(directory, path, writer || Files.isWritable(directory.locate(path)))));
            if (writer && !locks.file.isWritable()) {
                locks.file = locks.files.add(new OpenFile(directory, path, true));
            }
            locks.users++;
            return locks;
        }
    }

    public OpenFile file() {
        return file;
    }

    /** Takes a byte's lock without waiting, and says whether it did. */
    public synchronized boolean tryLock(long position, boolean shared) {
        Held mine = held.get(position);
        if (mine != null) {
            if (!shared || !mine.lock.isShared()) {
                return false;
            }
            held.put(position, new Held(mine.lock, mine.count + 1));
            return true;
        }
        FileLock lock = file.tryLock(position, 1, shared);
        if (lock != null) {
            held.put(position, new Held(lock, 1));
        }
        return lock != null;
    }

    public synchronized void unlock(long position) {
        Held mine = Objects.requireNonNull(held.remove(position));
        if (mine.count > 1) {
            held.put(position, new Held(mine.lock, mine.count - 1));
        } else {
            file.unlock(mine.lock);
        }
    }

    /** Shows a presence until the result is closed. */
    public AutoCloseable announce(long presence) {
        for (int attempt = 0; attempt < 10_000; attempt++) {
            long position = presence + (attempt & 1);
            if (tryLock(position, true)) {
                return () -> unlock(position);
            }
        }
        throw new StorageException(
                Reason.LOCKED, "another program has locked " + file.path() + "; end it and try again");
    }

    /** Takes again the locks of all presences, which this process seems to have lost. */
    synchronized void renewPresences() {
        held.replaceAll((position, mine) -> {
            if (position >= GROUPS) {
                return mine;
            }
            file.unlock(mine.lock);
            FileLock again = file.tryLock(position, 1, true);
            return again == null ? mine : new Held(again, mine.count);
        });
    }

    /** For the writer: whether anyone shows a presence. */
    public boolean isPresent(long presence) {
        return isLocked(presence, 1) || isLocked(presence + 1, 1);
    }

    /** For the writer: whether anyone holds a lock in a range. */
    boolean isLocked(long position, long length) {
        return conflicts(position, length, false);
    }

    /** Whether the writer of a session is alive. */
    public boolean isServing(long session) {
        return session > 0 && session < SESSIONS && conflicts(SESSIONS + session, 1, true);
    }

    private synchronized boolean conflicts(long position, long length, boolean shared) {
        FileLock lock = file.tryLock(position, length, shared);
        if (lock != null) {
            file.unlock(lock);
        }
        return lock == null;
    }

    @Override
    public void close() {
        synchronized (OPEN) {
            if (--users == 0) {
                OPEN.remove(identity);
                files.close();
            }
        }
    }
}
