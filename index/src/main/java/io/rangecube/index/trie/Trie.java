package io.rangecube.index.trie;

import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * An ordered copy-on-write map from keys in {@code [0, 2^62)} to a fixed number of longs, not all zero. A node takes
 * six bits of the key, stores only the children that it has, and is left out where it would have one inner child.
 *
 * <pre>
 *   long 0    bitmap of the children
 *   long 1    the key bits above this node's six, with the position of those six (the shift) in the low six bits
 *   long 2..  per child, in order: the value if the shift is 0, otherwise a node's reference
 * </pre>
 *
 * <p>A value is returned as a reference to its first long. An instance is a cursor, and not thread-safe.
 */
public final class Trie {
    private static final int BITMAP = 0;
    private static final int PREFIX = 1;
    private static final int CHILDREN = 2;
    private static final int BITS = 6;
    private static final int MASK = (1 << BITS) - 1;

    private final int valueLongs;
    private long key;

    public Trie(int valueLongs) {
        this.valueLongs = valueLongs;
    }

    /** The value of a key, or {@link Blocks#NONE}. */
    public long find(Blocks blocks, long root, long key) {
        long node = root;
        for (int above = Long.SIZE; node != Blocks.NONE; ) {
            MemorySegment segment = blocks.segment(blocks.checked(node));
            long offset = Blocks.offset(node);
            long bitmap = segment.get(Blocks.LONG, offset + BITMAP * Long.BYTES);
            long prefix = segment.get(Blocks.LONG, offset + PREFIX * Long.BYTES);
            int shift = shiftBelow(above, prefix);
            long bit = 1L << (key >>> shift);
            if (!covers(prefix, key) || (bitmap & bit) == 0) {
                break;
            }
            if (shift == 0 && bitmap == -1) {
                // The processor guesses this branch, and so fetches the value without waiting for the bitmap.
                return valueAt(node, (int) key & MASK);
            }
            int rank = Long.bitCount(bitmap & (bit - 1));
            if (shift == 0) {
                return valueAt(node, rank);
            }
            node = segment.get(Blocks.LONG, offset + (long) (CHILDREN + rank) * Long.BYTES);
            above = shift;
        }
        return Blocks.NONE;
    }

    /** The value of the least key at or above one, which {@link #key()} then gives, or {@link Blocks#NONE}. */
    public long ceiling(Blocks blocks, long root, long least) {
        return root == Blocks.NONE ? Blocks.NONE : ceiling(blocks, root, least, Long.SIZE);
    }

    /** Copies a value that has been found, or zeros if none was, and says which. */
    public boolean read(Blocks blocks, long value, long[] into) {
        if (value == Blocks.NONE) {
            Arrays.fill(into, 0, valueLongs, 0);
            return false;
        }
        MemorySegment segment = blocks.segment(value);
        for (int i = 0; i < valueLongs; i++) {
            into[i] = segment.get(Blocks.LONG, Blocks.offset(value) + (long) i * Long.BYTES);
        }
        return true;
    }

    public long key() {
        return key;
    }

    private long ceiling(Blocks blocks, long node, long least, int above) {
        long bitmap = blocks.get(blocks.checked(node), BITMAP);
        long prefix = blocks.get(node, PREFIX);
        int shift = shiftBelow(above, prefix);
        long first = prefix & ~MASK;
        if (least > first && !covers(prefix, least)) {
            return Blocks.NONE;
        }
        long candidates = least > first ? bitmap & -(1L << (least >>> shift)) : bitmap;
        // Only the first candidate can end below the key sought.
        for (int tries = 0; tries < 2 && candidates != 0; tries++, candidates &= candidates - 1) {
            int rank = Long.bitCount(bitmap & (Long.lowestOneBit(candidates) - 1));
            if (shift == 0) {
                key = first + Long.numberOfTrailingZeros(candidates);
                return valueAt(node, rank);
            }
            long found = ceiling(blocks, blocks.get(node, CHILDREN + rank), least, shift);
            if (found != Blocks.NONE) {
                return found;
            }
        }
        return Blocks.NONE;
    }

    /** Sets the value of a key, or removes the key if the value is all zero. Returns the new root. */
    public long put(BlockWriter store, long node, long key, long[] value) {
        Blocks blocks = store.blocks();
        boolean removes = isZero(value);
        if (node == Blocks.NONE) {
            return removes ? node : put(store, newNode(store, 0, key & ~MASK), key, value);
        }
        long prefix = blocks.get(blocks.checked(node), PREFIX);
        if (!covers(prefix, key)) {
            return removes ? node : put(store, parentOfBoth(store, node, key), key, value);
        }
        int shift = (int) prefix & MASK;
        long bitmap = blocks.get(node, BITMAP);
        long bit = 1L << (key >>> shift);
        int rank = Long.bitCount(bitmap & (bit - 1));
        if (shift == 0) {
            long copy = rewrite(store, node, removes ? bitmap & ~bit : bitmap | bit, rank, valueLongs);
            for (int i = 0; !removes && i < valueLongs; i++) {
                blocks.set(valueAt(copy, rank), i, value[i]);
            }
            return copy;
        }
        long child = put(store, (bitmap & bit) == 0 ? Blocks.NONE : blocks.get(node, CHILDREN + rank), key, value);
        long copy = rewrite(store, node, child == Blocks.NONE ? bitmap & ~bit : bitmap | bit, rank, 1);
        if (child != Blocks.NONE) {
            blocks.set(copy, CHILDREN + rank, child);
        }
        return copy;
    }

    /** Removes the keys below one, and returns the new root. */
    public long dropBefore(BlockWriter store, long root, long least) {
        long node = root;
        while (ceiling(store.blocks(), node, 0) != Blocks.NONE && key < least) {
            node = put(store, node, key, new long[valueLongs]);
        }
        return node;
    }

    /** Frees the nodes, but nothing that the values refer to. */
    public static void free(BlockWriter store, long node) {
        if (node == Blocks.NONE) {
            return;
        }
        Blocks blocks = store.blocks();
        if ((blocks.get(blocks.checked(node), PREFIX) & MASK) != 0) {
            for (int rank = 0; rank < Long.bitCount(blocks.get(node, BITMAP)); rank++) {
                free(store, blocks.get(node, CHILDREN + rank));
            }
        }
        store.free(node);
    }

    private long parentOfBoth(BlockWriter store, long node, long key) {
        long first = store.blocks().get(node, PREFIX) & ~MASK;
        int shift = (Long.SIZE - 1 - Long.numberOfLeadingZeros(first ^ key)) / BITS * BITS;
        long parent = newNode(store, 1L << (first >>> shift), (key >>> shift >>> BITS << BITS << shift) | shift);
        store.blocks().set(parent, CHILDREN, node);
        return parent;
    }

    private static long newNode(BlockWriter store, long bitmap, long prefix) {
        long node = store.allocate((CHILDREN + 1) * Long.BYTES);
        store.blocks().set(node, BITMAP, bitmap);
        store.blocks().set(node, PREFIX, prefix);
        return node;
    }

    /** A writable node with the new bitmap, which differs from the old in at most the child at {@code rank}. */
    private static long rewrite(BlockWriter store, long node, long bitmap, int rank, int childLongs) {
        Blocks blocks = store.blocks();
        int before = Long.bitCount(blocks.get(node, BITMAP));
        int after = Long.bitCount(bitmap);
        if (before == after && after > 0 && store.isFresh(node)) {
            return node;
        }
        long copy = Blocks.NONE;
        if (after > 0) {
            copy = store.allocate((CHILDREN + after * childLongs) * Long.BYTES);
            int tail = Math.min(before, after) - rank;
            blocks.copy(node, 0, copy, 0, CHILDREN + (long) rank * childLongs);
            blocks.copy(
                    node,
                    CHILDREN + (long) (before - tail) * childLongs,
                    copy,
                    CHILDREN + (long) (after - tail) * childLongs,
                    (long) tail * childLongs);
            blocks.set(copy, BITMAP, bitmap);
        }
        store.free(node);
        return copy;
    }

    private long valueAt(long node, int rank) {
        return node + (CHILDREN + (long) rank * valueLongs) * Long.BYTES;
    }

    private static boolean covers(long prefix, long key) {
        return (key ^ prefix) >>> (prefix & MASK) >>> BITS == 0;
    }

    /** Shifts fall on the way down, which also bounds a walk through reused blocks. */
    private static int shiftBelow(int above, long prefix) {
        int shift = (int) prefix & MASK;
        if (shift >= above) {
            throw new IndexOutOfBoundsException("a trie node has shift " + shift + " below shift " + above);
        }
        return shift;
    }

    private static boolean isZero(long[] value) {
        long bits = 0;
        for (long part : value) {
            bits |= part;
        }
        return bits == 0;
    }
}
