package io.rangecube.index.state;

import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;

/**
 * The members that have had a negative value in some sum. For any other, a part of its time adds up to no more than the whole.
 * They share the trie of the {@link MemberVersions}: the key is {@code 2^40 + dimension * 2^32 + member}, and the value has the
 * bit {@code term % 64} for each such sum. An instance is a cursor, and not thread-safe.
 */
public final class NegativeMembers {
    public static final int NO_MORE = -1;

    private static final long FIRST_KEY = 1L << 40;

    private final Trie trie = new Trie(1);
    private final long[] value = new long[1];

    private static long key(int dimension, long member) {
        return FIRST_KEY + ((long) dimension << Integer.SIZE) + member;
    }

    /** The bits of a member's terms. */
    public long of(Blocks blocks, Root root, int dimension, long member) {
        trie.read(blocks, trie.find(blocks, root.longs[Root.MEMBER_VERSIONS], key(dimension, member)), value);
        return value[0];
    }

    /** The first member from one on that has any of some bits. */
    public int next(Blocks blocks, Root root, int dimension, int least, long terms) {
        for (long key = key(dimension, least);
                trie.read(blocks, trie.ceiling(blocks, root.longs[Root.MEMBER_VERSIONS], key), value)
                        && trie.key() < key(dimension, root.nameCount(dimension));
                key = trie.key() + 1) {
            if ((value[0] & terms) != 0) {
                return (int) (trie.key() - key(dimension, 0));
            }
        }
        return NO_MORE;
    }

    public void add(BlockWriter store, Root root, int dimension, long member, long terms) {
        long known = of(store.blocks(), root, dimension, member);
        if ((terms & ~known) != 0) {
            put(store, root, dimension, member, known | terms);
        }
    }

    public void remove(BlockWriter store, Root root, int dimension, long member) {
        if (of(store.blocks(), root, dimension, member) != 0) {
            put(store, root, dimension, member, 0);
        }
    }

    private void put(BlockWriter store, Root root, int dimension, long member, long terms) {
        value[0] = terms;
        root.longs[Root.MEMBER_VERSIONS] =
                trie.put(store, root.longs[Root.MEMBER_VERSIONS], key(dimension, member), value);
    }
}
