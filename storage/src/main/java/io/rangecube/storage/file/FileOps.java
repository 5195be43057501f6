package io.rangecube.storage.file;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;

/** The seam that a writer's file operations pass through, so that a test can fail or observe each. Thread-safe. */
@FunctionalInterface
public interface FileOps {
    /** Performs every operation. */
    FileOps REAL = (kind, file, operation) -> operation.run();

    /** What an operation does. A {@code SYNC} may be of a directory, and a {@code RENAME} names the new path. */
    enum Kind {
        OPEN,
        WRITE,
        MAP,
        SYNC,
        TRUNCATE,
        RENAME,
        DELETE
    }

    /** One call to the operating system. */
    @FunctionalInterface
    interface Operation {
        void run() throws IOException;
    }

    /** Runs the operation, or throws. */
    void perform(Kind kind, Path file, Operation operation) throws IOException;

    /** A number that changes when the machine restarts, and so may have lost unsynced pages; 0 if unknown. */
    default long bootId() {
        try {
            return UUID.fromString(Files.readString(Path.of("/proc/sys/kernel/random/boot_id"))
                            .strip())
                    .getLeastSignificantBits();
        } catch (IOException | IllegalArgumentException unknown) {
            return 0;
        }
    }
}
