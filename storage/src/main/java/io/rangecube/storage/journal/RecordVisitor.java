package io.rangecube.storage.journal;

/** Receives a journaled record. The array is reused. */
@FunctionalInterface
public interface RecordVisitor {
    void visit(byte[] record, int length);
}
