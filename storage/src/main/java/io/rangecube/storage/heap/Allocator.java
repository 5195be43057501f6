package io.rangecube.storage.heap;

import io.rangecube.storage.file.DataFile;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/**
 * Finds room for blocks, in granules of 64 bytes, with one bit for each.
 *
 * <p>Space is cut into chunks, and each chunk serves one pool of blocks of like size and lifetime, so that short-lived
 * blocks leave no holes among lasting ones. A pool claims a whole hole at a time and hands it out by bumping a position.
 * It prefers the lowest chunk in which something was freed, which keeps the working set small, and raises the top only
 * when no chunk has room. The bitmap alone is the truth: the sets of chunks are hints. Not thread-safe.
 */
public final class Allocator extends OffHeapBitmap {
    public static final int GRANULE_SHIFT = 6;
    public static final int CHUNK_BYTES = DataFile.CHUNK_BYTES;
    static final long FIRST_GRANULE = DataFile.FIRST_BLOCK >>> GRANULE_SHIFT;
    public static final long WINDOW_GRANULES = Blocks.WINDOW_BYTES >>> GRANULE_SHIFT;

    private static final int CHUNK_GRANULES = CHUNK_BYTES >>> GRANULE_SHIFT;
    private static final int SMALL_GRANULES = 8;
    private static final int MEDIUM_GRANULES = 256;

    private static final int UNOWNED = 0;
    private static final int TRANSIENT = 1;
    private static final int LASTING = 3;
    private static final int LARGE = 5;

    private static final class Pool {
        final byte id;

        /** Chunks of this pool in which something was freed since it last looked. */
        final BitSet recycled = new BitSet();

        /** The part of the claimed hole that is still to be handed out. */
        long position;

        long end;

        /** The end of the chunk whose holes are being used. */
        long chunkEnd;

        Pool(int id) {
            this.id = (byte) id;
        }
    }

    private final Pool[] pools =
            IntStream.rangeClosed(UNOWNED, LARGE).mapToObj(Pool::new).toArray(Pool[]::new);
    private final BitSet empty = new BitSet();
    private byte[] owners = new byte[1];
    private long top;

    /** Starts with everything below a granule taken. */
    public Allocator(long topGranule) {
        raiseTop(topGranule);
        set(0, top);
    }

    /** The granule above all blocks, at the end of a chunk. */
    long top() {
        return top;
    }

    private void raiseTop(long granule) {
        top = granule;
        ensureBits(top);
        if (chunk(top) > owners.length) {
            owners = Arrays.copyOf(owners, 2 * chunk(top));
        }
    }

    private static int chunk(long granule) {
        return (int) (granule / CHUNK_GRANULES);
    }

    private static long start(int chunk) {
        return (long) chunk * CHUNK_GRANULES;
    }

    /** The first of {@code count} granules within one window. */
    long allocate(int count, boolean lasting) {
        Pool pool = poolOf(count, lasting);
        if (pool.end - pool.position < count) {
            refill(pool, count);
        }
        pool.position += count;
        return pool.position - count;
    }

    /** The end of the hole from which such a block has just come. Nothing between the block and there is in use. */
    long holeEnd(int count, boolean lasting) {
        return poolOf(count, lasting).end;
    }

    private Pool poolOf(int count, boolean lasting) {
        return pools[
                count > MEDIUM_GRANULES ? LARGE : (lasting ? LASTING : TRANSIENT) + (count > SMALL_GRANULES ? 1 : 0)];
    }

    private void refill(Pool pool, int count) {
        long rest = pool.position;
        if (rest < pool.end) {
            clear(rest, pool.end);
            noteIfEmpty(chunk(rest));
            pool.end = rest;
        }
        if (claim(pool, rest, pool.chunkEnd, count)
                || claimRecycled(pool, pool.recycled, count)
                || claimRecycled(pool, pools[UNOWNED].recycled, count)) {
            return;
        }
        for (int chunk = empty.nextSetBit(0); chunk >= 0; chunk = empty.nextSetBit(chunk + 1)) {
            if (claim(pool, start(chunk), start(chunk + 1), count)) {
                return;
            }
        }
        long from = pool.id >= LASTING && rest > top - CHUNK_GRANULES ? rest : top;
        do {
            empty.set(chunk(top));
            raiseTop(top + CHUNK_GRANULES);
        } while (!claim(pool, from, top, count));
    }

    private boolean claimRecycled(Pool pool, BitSet chunks, int count) {
        for (int chunk = chunks.nextSetBit(0); chunk >= 0; chunk = chunks.nextSetBit(chunk + 1)) {
            chunks.clear(chunk);
            if (claim(pool, start(chunk), start(chunk + 1), count)) {
                return true;
            }
        }
        return false;
    }

    /** Gives a pool the first hole that starts in a range and is large enough. */
    private boolean claim(Pool pool, long from, long to, int count) {
        for (long hole = nextClear(from, to); hole < to; ) {
            // Transient blocks stay within their chunk; others may run on, so that they pack without gaps.
            long reach = pool.id >= LASTING ? hole + count - 1 : hole;
            long limit = Math.min(Math.min(top, start(chunk(reach) + 1)), (hole | (WINDOW_GRANULES - 1)) + 1);
            long end = nextSet(hole, limit);
            if (end - hole >= count) {
                set(hole, end);
                for (int chunk = chunk(hole); chunk <= chunk(end - 1); chunk++) {
                    owners[chunk] = pool.id;
                    empty.clear(chunk);
                }
                pool.position = hole;
                pool.end = end;
                pool.chunkEnd = start(chunk(end - 1) + 1);
                return true;
            }
            hole = nextClear(end, to);
        }
        return false;
    }

    /** Makes a range of granules available. */
    void release(long from, long to) {
        clear(from, to);
        for (int chunk = chunk(from); chunk <= chunk(to - 1); chunk++) {
            if (!noteIfEmpty(chunk)) {
                pools[owners[chunk]].recycled.set(chunk);
            }
        }
    }

    private boolean noteIfEmpty(int chunk) {
        if (nextSet(start(chunk), start(chunk + 1)) < start(chunk + 1)) {
            return false;
        }
        pools[owners[chunk]].recycled.clear(chunk);
        empty.set(chunk);
        return true;
    }

    /** The size of the chunks that serve short-lived blocks. */
    long transientBytes() {
        long chunks = 0;
        for (int chunk = 0; chunk < chunk(top); chunk++) {
            chunks += owners[chunk] >= TRANSIENT && owners[chunk] < LASTING ? 1 : 0;
        }
        return chunks * CHUNK_BYTES;
    }

    /** Takes back what the pools have claimed and not handed out, so that the bitmap shows blocks only. */
    void settle() {
        for (Pool pool : pools) {
            if (pool.position < pool.end) {
                release(pool.position, pool.end);
                pool.end = pool.position;
            }
        }
    }
}
