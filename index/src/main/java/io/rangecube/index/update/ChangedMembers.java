package io.rangecube.index.update;

import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.MemberVersions;
import io.rangecube.index.state.Root;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import org.agrona.collections.IntArrayList;

/** Collects the members that a transaction touches, and then stores their {@link MemberVersions}. Not thread-safe; allocates nothing in steady state. */
final class ChangedMembers {
    private final BlockWriter store;
    private final int[] categories;
    private final Trie trie = new Trie(1);
    private final long[] value = new long[1];

    // By dimension: a bit for each member, and the indexes of the words that have any.
    private final long[][] words;
    private final IntArrayList[] usedWords;

    ChangedMembers(CompiledSchema schema, BlockWriter store) {
        this.store = store;
        categories = schema.categories();
        words = new long[schema.dimensionCount()][0];
        usedWords = new IntArrayList[words.length];
        Arrays.setAll(usedWords, _ -> new IntArrayList());
    }

    /** Notes the members of some rows, given their coordinates by dimension. */
    void add(long[][] coordinates, int count) {
        for (int dimension : categories) {
            long[] members = coordinates[dimension];
            for (int row = 0; row < count; row++) {
                add(dimension, (int) members[row]);
            }
        }
    }

    void add(long[] point) {
        for (int dimension : categories) {
            add(dimension, (int) point[dimension]);
        }
    }

    void addAll(Root root) {
        for (int dimension : categories) {
            for (int member = 0; member < root.nameCount(dimension); member++) {
                add(dimension, member);
            }
        }
    }

    void add(int dimension, int member) {
        int index = member >>> 6;
        long[] bits = words[dimension];
        if (index >= bits.length || bits[index] == 0) {
            bits = startWord(dimension, index);
        }
        // Most are there already, and a store would make each wait for the one before.
        if ((bits[index] & (1L << member)) == 0) {
            bits[index] |= 1L << member;
        }
    }

    private long[] startWord(int dimension, int index) {
        if (index >= words[dimension].length) {
            words[dimension] = Arrays.copyOf(words[dimension], 2 * index + 1);
        }
        usedWords[dimension].addInt(index);
        return words[dimension];
    }

    /** Gives the members the transaction's version, and forgets them. */
    void save(Root root) {
        long version = store.transaction();
        for (int dimension : categories) {
            IntArrayList used = usedWords[dimension];
            for (int i = 0; i < used.size(); i++) {
                int first = used.getInt(i) * Long.SIZE;
                long page = writablePage(root, MemberVersions.key(dimension, first));
                for (long bits = words[dimension][used.getInt(i)]; bits != 0; bits &= bits - 1) {
                    store.blocks()
                            .set(
                                    page,
                                    MemberVersions.FIRST_MEMBER
                                            + first % MemberVersions.PAGE_MEMBERS
                                            + Long.numberOfTrailingZeros(bits),
                                    version);
                }
                store.blocks().set(page, MemberVersions.LATEST, version);
                words[dimension][used.getInt(i)] = 0;
            }
            used.clear();
        }
    }

    private long writablePage(Root root, long key) {
        long found = trie.find(store.blocks(), root.longs[Root.MEMBER_VERSIONS], key);
        long old = found == Blocks.NONE ? found : store.blocks().get(found, 0);
        if (old != Blocks.NONE && store.tryExtend(store.blocks().checked(old))) {
            return old;
        }
        long page = store.allocate(MemberVersions.PAGE_LONGS * Long.BYTES);
        for (int i = 0; i < MemberVersions.PAGE_LONGS; i++) {
            store.blocks().set(page, i, old == Blocks.NONE ? 0 : store.blocks().get(old, i));
        }
        if (old != Blocks.NONE) {
            store.free(old);
        }
        value[0] = page;
        root.longs[Root.MEMBER_VERSIONS] = trie.put(store, root.longs[Root.MEMBER_VERSIONS], key, value);
        return page;
    }
}
