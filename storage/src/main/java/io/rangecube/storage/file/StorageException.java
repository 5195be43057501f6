package io.rangecube.storage.file;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A store cannot do what was asked. The message names the cause and the cure, and is fit to show to a user. */
public final class StorageException extends RuntimeException {
    /** The kind of failure. */
    public enum Reason {
        NOT_FOUND,
        ALREADY_EXISTS,
        LOCKED,
        NEEDS_RECOVERY,
        FOREIGN,
        TOO_NEW,
        TRUNCATED,
        MISMATCHED,
        DAMAGED,
        SNAPSHOT_EXPIRED,
        MISSING_JVM_FLAGS,
        IO,
        WRITER_FAILED,
        REPLACED
    }

    public static final String RESTORE = "; restore the cube from a backup";

    private final Reason reason;

    public StorageException(Reason reason, String message) {
        this(reason, message, null);
    }

    public StorageException(Reason reason, String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    public Reason reason() {
        return reason;
    }

    public static StorageException io(String verb, Path file, IOException cause) {
        String why = cause instanceof AccessDeniedException
                ? "Permission denied"
                : String.valueOf(cause.getMessage()).replaceAll("/proc/self/fd/[0-9]+/", "");
        return new StorageException(
                Reason.IO,
                "cannot " + verb + " " + file + ": " + why + "; open the cube again once the cause is gone",
                cause);
    }

    public static StorageException damaged(Path file, String what) {
        return new StorageException(Reason.DAMAGED, file + " is damaged: " + what + RESTORE);
    }

    public static StorageException truncated(Path file, long bytes, long expectedBytes) {
        return new StorageException(
                Reason.TRUNCATED, file + " is truncated: it has " + bytes + " bytes of " + expectedBytes + RESTORE);
    }

    /** The same failure, with the stack of the thread that now reports it. */
    public StorageException again() {
        return new StorageException(reason, String.valueOf(getMessage()), this);
    }
}
