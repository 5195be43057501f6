package io.rangecube.index.cuboid;

import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/** A writer's way through a cuboid's tries to the entries of its series. Methods take the root. Not thread-safe. */
final class Directory {
    /** Changes an entry in place. */
    interface Change {
        void apply(long[] entry);
    }

    private final CuboidShape shape;
    private final BlockWriter store;
    private final Trie[] tries;
    private final int last;

    /** By depth: the value being changed, which at the last depth is a series' entry. */
    private final long[][] values;

    Directory(CuboidShape shape, BlockWriter store) {
        this.shape = shape;
        this.store = store;
        tries = shape.newTries();
        last = tries.length - 1;
        values = new long[tries.length][1];
        values[last] = newEntry();
    }

    long[] newEntry() {
        return new long[shape.layout().entryLongs()];
    }

    private long key(int depth, long[][] coordinates, int row) {
        return shape.passiveCount == 0 ? 0 : coordinates[shape.order[depth]][row];
    }

    /** Where the entry of a row's series is, or {@link Blocks#NONE}. */
    long find(long root, long[][] coordinates, int row) {
        Blocks blocks = store.blocks();
        long value = tries[0].find(blocks, root, key(0, coordinates, row));
        for (int depth = 1; depth <= last && value != Blocks.NONE; depth++) {
            value = tries[depth].find(blocks, blocks.get(value, 0), key(depth, coordinates, row));
        }
        return value;
    }

    /** Copies the value at a reference, or zeros if there is none, and says which. */
    boolean read(long ref, long[] value) {
        if (ref == Blocks.NONE) {
            Arrays.fill(value, 0);
            return false;
        }
        MemorySegment segment = store.blocks().segment(ref);
        for (int i = 0; i < value.length; i++) {
            value[i] = segment.get(Blocks.LONG, Blocks.offset(ref) + (long) i * Long.BYTES);
        }
        return true;
    }

    /** Stores the entry of a row's series, and returns the new root. */
    long put(long root, long[][] coordinates, int row, long[] entry) {
        return put(0, root, coordinates, row, entry);
    }

    private long put(int depth, long node, long[][] coordinates, int row, long[] entry) {
        long key = key(depth, coordinates, row);
        if (depth == last) {
            return tries[depth].put(store, node, key, entry);
        }
        long[] value = values[depth];
        read(tries[depth].find(store.blocks(), node, key), value);
        long below = value[0];
        value[0] = put(depth + 1, below, coordinates, row, entry);
        return value[0] == below ? node : tries[depth].put(store, node, key, value);
    }

    /** Changes every entry, and returns the new root. */
    long changeAll(long root, Change change) {
        return changeAll(0, root, change);
    }

    private long changeAll(int depth, long root, Change change) {
        Trie trie = tries[depth];
        long[] value = values[depth];
        long node = root;
        for (long key = 0; read(trie.ceiling(store.blocks(), node, key), value); key = trie.key() + 1) {
            if (depth < last) {
                value[0] = changeAll(depth + 1, value[0], change);
            } else {
                change.apply(value);
            }
            node = trie.put(store, node, trie.key(), value);
        }
        return node;
    }

    /** Frees the tries, after giving each entry to something that frees its series. */
    void free(long root, Change freeSeries) {
        free(0, root, freeSeries);
    }

    private void free(int depth, long root, Change freeSeries) {
        Trie trie = tries[depth];
        long[] value = values[depth];
        for (long key = 0; read(trie.ceiling(store.blocks(), root, key), value); key = trie.key() + 1) {
            if (depth < last) {
                free(depth + 1, value[0], freeSeries);
            } else {
                freeSeries.apply(value);
            }
        }
        Trie.free(store, root);
    }
}
