package io.rangecube.storage.journal;

import io.rangecube.storage.file.StorageException;

/** Receives journal records, oldest first. */
@FunctionalInterface
public interface RecordVisitor {
    /** The array is reused. */
    void visit(byte[] record, int length);

    /** Learns that some records cannot be read here. The visit goes on with later ones unless this throws. */
    default void skip(StorageException cause) {
        throw cause;
    }
}
