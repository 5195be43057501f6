package io.rangecube.storage.heap;

/** Measures a stored structure by standing in for the store while the structure frees itself. It changes nothing. */
public final class BlockCounter implements BlockWriter {
    private final Blocks blocks;
    private long bytes;

    public BlockCounter(Blocks blocks) {
        this.blocks = blocks;
    }

    /** The bytes of the blocks freed so far, headers included. */
    public long bytes() {
        return bytes;
    }

    @Override
    public void free(long ref) {
        bytes += (long) BlockHeader.granules(blocks, ref) << Allocator.GRANULE_SHIFT;
    }

    @Override
    public Blocks blocks() {
        return blocks;
    }

    @Override
    public long transaction() {
        return 0;
    }

    @Override
    public long allocate(int payloadBytes) {
        throw new UnsupportedOperationException("a structure that is being measured cannot change");
    }

    @Override
    public long allocateLasting(int payloadBytes) {
        return allocate(payloadBytes);
    }

    @Override
    public boolean isFresh(long ref) {
        return false;
    }

    @Override
    public boolean tryExtend(long ref) {
        return false;
    }

    @Override
    public void keepRevocable() {}
}
