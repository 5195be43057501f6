package io.rangecube.index.cell;

/** Receives the non-empty cells of a scan. */
@FunctionalInterface
public interface CellVisitor {
    /** Takes one cell: its coordinates by dimension of the schema, and its lanes. Both arrays are reused. */
    void visit(long[] point, long[] cell);
}
