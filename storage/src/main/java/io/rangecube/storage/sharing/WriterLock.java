package io.rangecube.storage.sharing;

import io.rangecube.storage.file.OpenFile;
import io.rangecube.storage.file.Resources;
import io.rangecube.storage.file.StorageException;
import io.rangecube.storage.file.StorageException.Reason;
import io.rangecube.storage.file.StoreDirectory;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The right to write a cube: an operating-system lock, which dies with its holder, on a file that holds its pid. */
public final class WriterLock implements AutoCloseable {
    /** Consulted before the file is opened, since closing a second descriptor would drop the first one's lock. */
    private static final Set<Object> HELD_IN_THIS_JVM = ConcurrentHashMap.newKeySet();

    private static final int PID_BYTES = 20;

    private final Resources resources;

    private WriterLock(Resources resources) {
        this.resources = resources;
    }

    public static WriterLock acquire(StoreDirectory directory) {
        Path path = directory.file(StoreDirectory.LOCK);
        String pid = Long.toString(ProcessHandle.current().pid());
        return Resources.build(resources -> {
            Object identity;
            // Creating the file opens and closes it, which must not happen just after another thread has locked it.
            synchronized (HELD_IN_THIS_JVM) {
                identity = OpenFile.identity(directory.create(path));
            }
            if (!HELD_IN_THIS_JVM.add(identity)) {
                throw refusal(directory, pid + " (this one)");
            }
            resources.add(() -> HELD_IN_THIS_JVM.remove(identity));
            OpenFile file = resources.add(new OpenFile(directory, path, true));
            if (file.tryLock(0, 1, false) == null) {
                byte[] text = new byte[PID_BYTES];
                String holder = new String(text, 0, file.read(0, text, PID_BYTES), StandardCharsets.US_ASCII).strip();
                throw refusal(directory, holder.matches("[0-9]+") ? holder : "unknown (it is just starting)");
            }
            file.write(0, (pid + " ".repeat(PID_BYTES - 1 - pid.length()) + "\n").getBytes(StandardCharsets.US_ASCII));
            return new WriterLock(resources);
        });
    }

    public static StorageException refusal(StoreDirectory directory, String holder) {
        return new StorageException(
                Reason.LOCKED,
                "the cube in " + directory.path() + " already has a writer, the process with pid " + holder
                        + "; a cube takes one writer at a time");
    }

    @Override
    public void close() {
        resources.close();
    }
}
