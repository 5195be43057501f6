package io.rangecube.index.event;

/** Receives single events. */
@FunctionalInterface
public interface RowVisitor {
    /** Takes a row of {@link Events}, in a reused array. */
    void visit(long[] row, long arrival);
}
