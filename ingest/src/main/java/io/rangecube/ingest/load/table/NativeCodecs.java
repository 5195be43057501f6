package io.rangecube.ingest.load.table;

import java.io.IOException;
import org.apache.commons.lang3.exception.ExceptionUtils;

/** Names the cause when zstd, Snappy or Brotli cannot load the native library that it unpacks to the temporary folder. */
final class NativeCodecs {
    private NativeCodecs() {}

    static boolean caused(Throwable failure) {
        return ExceptionUtils.stream(failure)
                .anyMatch(cause -> cause instanceof LinkageError
                        || cause.getClass().getSimpleName().equals("SnappyError"));
    }

    static IOException failure(Throwable cause) {
        return new IOException(
                "the native library of its compression codec cannot be loaded from the temporary folder "
                        + System.getProperty("java.io.tmpdir")
                        + ", which may be read-only or mounted noexec: name another, as with RANGECUBE_OPTS=-Djava.io.tmpdir=FOLDER",
                cause);
    }
}
