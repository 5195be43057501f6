package io.rangecube.index.timeline;

/** The place in a tree that is being changed. A reused flyweight. */
final class Site {
    /** Where the new leaves go. */
    enum Outcome {
        INSTEAD,
        BEFORE,
        AFTER
    }

    /** Receives the new leaves. */
    final Nodes leaves;

    /** The leaf there, if the tree has any, and its last coordinate. */
    long link;

    long last;

    /** Whether a branch has the leaf's lanes, so that it need not be read unless it changes. */
    boolean hasParent;

    /** Whether events that fill no leaf may be left for the tail. */
    boolean open;

    Site(Nodes leaves) {
        this.leaves = leaves;
    }
}
