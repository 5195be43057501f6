package io.rangecube.storage.heap;

/**
 * Allocates and frees blocks within one transaction. A published block never changes: to alter it, allocate a copy and
 * free the original, which stays readable for as long as a reader or a checkpoint may need it. Not thread-safe, and
 * allocates no heap in steady state.
 */
public interface BlockWriter {
    /** The memory behind references, writable for fresh blocks. */
    Blocks blocks();

    /** A block with undefined contents that a later batch will probably replace. */
    long allocate(int payloadBytes);

    /** A block with undefined contents that will probably stay; such blocks are packed together. */
    long allocateLasting(int payloadBytes);

    /** Whether the block was allocated in this transaction, so that it may be changed in place. */
    boolean isFresh(long ref);

    /** Gives a block up. A fresh one may be handed out again at once, so read it first. */
    void free(long ref);
}
