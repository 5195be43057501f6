package io.rangecube.index.state;

import io.rangecube.CubeException;
import io.rangecube.index.schema.Overflow;
import io.rangecube.index.schema.Unanswerable;
import io.rangecube.storage.file.StorageException;
import java.util.function.Supplier;

/** Puts failures in the terms of the public API. */
public final class Failures {
    private Failures() {}

    public static CubeException of(StorageException failure) {
        return new CubeException(CubeException.Reason.valueOf(failure.reason().name()), failure.getMessage(), failure);
    }

    /** What to throw for a failure while reading blocks that were not reused, and so should have made sense. */
    public static RuntimeException ofReading(RuntimeException failure) {
        return switch (failure) {
            case StorageException storage -> of(storage);
            case CubeException _, IllegalStateException _, Unanswerable _ -> failure;
            default ->
                new CubeException(
                        CubeException.Reason.DAMAGED,
                        "the cube's data makes no sense (" + failure + "); run verify, and restore a backup",
                        failure);
        };
    }

    public static CubeException refused(String cause) {
        return new CubeException(CubeException.Reason.REFUSED, cause, null);
    }

    public static CubeException refused(Overflow overflow) {
        return refused("", overflow);
    }

    /** The message is the prefix and then that of the overflow. */
    public static CubeException refused(String prefix, Overflow overflow) {
        return new CubeException(CubeException.Reason.REFUSED, prefix + overflow.getMessage(), overflow);
    }

    /** Calls into storage. */
    public static <T> T translating(Supplier<T> call) {
        try {
            return call.get();
        } catch (StorageException failure) {
            throw of(failure);
        }
    }
}
