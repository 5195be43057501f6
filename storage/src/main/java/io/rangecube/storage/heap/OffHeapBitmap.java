package io.rangecube.storage.heap;

/** A bitmap outside the heap, clear until set. Not thread-safe. */
class OffHeapBitmap extends Bitmap implements AutoCloseable {
    private final OffHeapLongs words = new OffHeapLongs();

    /** Makes room for the bits before one. */
    final void ensureBits(long count) {
        words.ensureCapacity(Math.ceilDiv(count, Long.SIZE));
    }

    @Override
    final long word(long index) {
        return words.get(index);
    }

    @Override
    final void word(long index, long bits) {
        words.set(index, bits);
    }

    @Override
    public final void close() {
        words.close();
    }
}
