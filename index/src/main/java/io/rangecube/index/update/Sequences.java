package io.rangecube.index.update;

import io.rangecube.index.state.Root;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Arrays;
import org.agrona.collections.IntArrayList;

/** The last sequence number applied from each source, as the writer knows it. Not thread-safe. */
public final class Sequences {
    /** Below every sequence number. */
    public static final long NONE = -1;

    private final Trie trie = new Trie(1);
    private final long[] value = new long[1];
    private final IntArrayList changed = new IntArrayList();
    private final IntArrayList saved = new IntArrayList();

    /** By source, one more than the number, as it is stored. */
    private long[] ends = {};

    private boolean[] isChanged = {};

    public long last(int source) {
        return source < ends.length ? ends[source] - 1 : NONE;
    }

    /** Takes a sequence number as the source's last, unless it is a duplicate. */
    public boolean advance(int source, long sequence) {
        if (sequence <= last(source)) {
            return false;
        }
        if (source >= ends.length) {
            ends = Arrays.copyOf(ends, 2 * source + 1);
            isChanged = Arrays.copyOf(isChanged, ends.length);
        }
        ends[source] = sequence + 1;
        if (!isChanged[source]) {
            isChanged[source] = true;
            changed.addInt(source);
        }
        return true;
    }

    /** The sources whose numbers the latest commit stored. */
    public IntArrayList saved() {
        return saved;
    }

    void save(Root root, BlockWriter store) {
        saved.clear();
        for (int i = 0; i < changed.size(); i++) {
            int source = changed.getInt(i);
            value[0] = ends[source];
            root.longs[Root.SEQUENCES] = trie.put(store, root.longs[Root.SEQUENCES], source, value);
            isChanged[source] = false;
            saved.addInt(source);
        }
        changed.clear();
    }
}
