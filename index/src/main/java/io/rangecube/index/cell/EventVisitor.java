package io.rangecube.index.cell;

/** Receives the events that a series has not combined into cells. */
@FunctionalInterface
public interface EventVisitor {
    /** Takes one event: its cell, its time, its arrival number and flag as a stamp, and its inputs. Arrays are reused. */
    void visit(long[] point, long time, long stamp, long[] inputs);
}
