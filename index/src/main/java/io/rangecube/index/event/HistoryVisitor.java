package io.rangecube.index.event;

/** Receives all that a cube keeps of its events, to copy or to check them. */
@FunctionalInterface
public interface HistoryVisitor {
    /** In the place of an overwrite, for an event that counts. */
    long COUNTS = -1;

    /** Takes a row of {@link Events} in a reused array, its arrival number, and that of the overwrite that has replaced it. */
    void visit(long[] row, long arrival, long replacedBy);
}
