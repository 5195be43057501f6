package io.rangecube.ingest;

import org.jspecify.annotations.Nullable;

/**
 * A file that a {@link Loader} cannot take as it is. The message gives file, line and column where there is one, and
 * names the cure by the command line's options, which {@link Loader}'s methods mirror.
 */
public final class LoadException extends RuntimeException {
    private static final long serialVersionUID = 1;

    /** Creates a failure that lies in the file's content. */
    public LoadException(String message) {
        super(message);
    }

    /** Creates a failure with the exception behind it. */
    public LoadException(String message, @Nullable Throwable cause) {
        super(message, cause);
    }
}
