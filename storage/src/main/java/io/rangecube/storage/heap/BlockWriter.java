package io.rangecube.storage.heap;

/**
 * Allocates and frees blocks within one transaction. To alter a published block, allocate a copy and
 * free the original, which stays readable for as long as a reader or a checkpoint may need it. Not thread-safe, and
 * allocates no heap in steady state.
 */
public interface BlockWriter {
    /** The memory behind references, writable for fresh blocks. */
    Blocks blocks();

    /** The version that the transaction will become. */
    long transaction();

    /** A block with undefined contents that a later batch will probably replace. */
    long allocate(int payloadBytes);

    /** A block with undefined contents that will probably stay; such blocks are packed together. */
    long allocateLasting(int payloadBytes);

    /** Whether the block was allocated in this transaction, so that it may be changed in place. */
    boolean isFresh(long ref);

    /** Gives a block up. A fresh one may be handed out again at once, so read it first. */
    void free(long ref);

    /** The same for a block of so many granules, which then need not come from the disk. */
    default void freeUnread(long ref, int granules) {
        free(ref);
    }

    /**
     * Asks to change a block in place, in a way that readers of earlier states cannot mistake. That is allowed for a
     * fresh block, and for one that no checkpoint holds, since recovery never looks at such a block. In the second case
     * the transaction can no longer be dropped.
     */
    boolean tryExtend(long ref);

    /** Makes {@link #tryExtend} allow only fresh blocks until the transaction ends, so that it can be dropped. */
    void keepRevocable();
}
