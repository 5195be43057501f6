package io.rangecube;

import org.jspecify.annotations.Nullable;

/**
 * A failure with a cause that a program can act on. The message names cause and cure. A wrong call is an {@link
 * IllegalArgumentException} instead, and use after closing an {@link IllegalStateException}.
 */
public final class CubeException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** What went wrong. Later releases may add reasons. */
    public enum Reason {
        /** There is no cube at the path. */
        NOT_FOUND,
        /** There is a cube, or something else, at the path already. */
        ALREADY_EXISTS,
        /** Another writer has the cube. */
        LOCKED,
        /** The last writer did not close the cube, so it cannot be opened for reading until a writer has replayed its journal. */
        NEEDS_RECOVERY,
        /** A file is not rangecube's. */
        FOREIGN,
        /** A later release wrote the cube. */
        TOO_NEW,
        /** A file is shorter than it should be. */
        TRUNCATED,
        /** A file belongs to another cube. */
        MISMATCHED,
        /** Stored bytes fail their checksum or make no sense. */
        DAMAGED,
        /** A snapshot or cursor held back more space than the writer allows. */
        SNAPSHOT_EXPIRED,
        /** A writing JVM lacks flags, which the message lists. */
        MISSING_JVM_FLAGS,
        /** A file operation failed, as on a full disk. */
        IO,
        /** An event or a change was refused. Nothing changed, and the writer carries on. */
        REFUSED,
        /** The writer stopped on an unexpected error; close it and open the cube again. */
        WRITER_FAILED,
        /** The cube's files or its zone's rules were replaced under this reader; close it and open it again. */
        REPLACED
    }

    /** What went wrong. */
    private final Reason reason;

    /** Creates a failure, with the exception behind it if there is one. */
    public CubeException(Reason reason, @Nullable String message, @Nullable Throwable cause) {
        super(message, cause);
        this.reason = reason;
    }

    /** What went wrong. */
    public Reason reason() {
        return reason;
    }
}
