package io.rangecube.index.sequence;

import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import org.agrona.collections.LongArrayList;

/**
 * The stored form of all sources: one trie whose values are three longs. The journal holds the keys and values that a batch
 * has put, so a replay needs none of the rules that led to them. A key is 2^24 times a source's number, plus:
 *
 * <pre>
 *   0                      the window plus 1 | the numbers that forgotten sessions missed | 0
 *   2^22 for the current session, or 2^23 for the one before, plus:
 *     0                    the highest number plus 1 | the floor | the start of the run
 *     1                    the lowest number | the numbers that have aged out | 0
 *     2                    the number of the first event | its digest | the first time plus 2^63
 *     2^20 + index % 2^19  a word: its index | its bits | 0
 *     2^21 + span          its earliest time | the complement of its latest | 1 if it has had a cancel
 * </pre>
 *
 * <p>Keys from 2^61 on hold the {@link WaitingCancel}s. Not thread-safe; storing allocates nothing in steady state.
 */
public final class SourceRecords {
    static final int SOURCE_SHIFT = 24;
    static final long CURRENT = 1L << 22;
    static final long PREVIOUS = 1L << 23;
    static final long HEAD = 0;
    static final long GAPS = 1;
    static final long FIRST_EVENT = 2;
    static final long WORDS = 1L << 20;
    static final long SPANS = 1L << 21;
    static final long WORD_SLOTS = 1L << 19;

    private static final int LONGS = 3;

    interface Visitor {
        void visit(long key, long first, long second, long third);
    }

    private final BlockWriter store;
    private final Trie trie = new Trie(LONGS);
    private final long[] value = new long[LONGS];

    /** Each key that has been put since {@link #open}, and then its value. */
    public final LongArrayList changes = new LongArrayList();

    private long root;

    public SourceRecords(BlockWriter store) {
        this.store = store;
    }

    /** Visits the records whose keys are in a range. */
    static void forEach(Blocks blocks, long root, long from, long to, Visitor visitor) {
        Trie trie = new Trie(LONGS);
        long at;
        for (long key = from;
                (at = trie.ceiling(blocks, root, key)) != Blocks.NONE && trie.key() < to;
                key = trie.key() + 1) {
            visitor.visit(trie.key(), blocks.get(at, 0), blocks.get(at, 1), blocks.get(at, 2));
        }
    }

    public void open(long trieRoot) {
        root = trieRoot;
        changes.clear();
    }

    public long root() {
        return root;
    }

    /** Stores a record unless it is there already. Three zeros remove it. */
    void put(long key, long first, long second, long third) {
        value[0] = first;
        value[1] = second;
        value[2] = third;
        long at = trie.find(store.blocks(), root, key);
        boolean same = true;
        for (int i = 0; i < LONGS; i++) {
            same &= value[i] == (at == Blocks.NONE ? 0 : store.blocks().get(at, i));
        }
        if (!same) {
            root = trie.put(store, root, key, value);
            changes.addLong(key);
            for (long part : value) {
                changes.addLong(part);
            }
        }
    }

    void removeSource(long firstKey) {
        while (trie.ceiling(store.blocks(), root, firstKey) != Blocks.NONE
                && trie.key() >>> SOURCE_SHIFT == firstKey >>> SOURCE_SHIFT) {
            put(trie.key(), 0, 0, 0);
        }
    }

    /** Makes the {@link #changes} of an earlier batch again. */
    public void replay(LongArrayList earlier) {
        for (int i = 0; i < earlier.size(); i += 1 + LONGS) {
            put(earlier.getLong(i), earlier.getLong(i + 1), earlier.getLong(i + 2), earlier.getLong(i + 3));
        }
    }
}
