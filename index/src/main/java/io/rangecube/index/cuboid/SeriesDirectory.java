package io.rangecube.index.cuboid;

import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.Prefetch;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.function.Consumer;

/** A writer's way through a cuboid's tries to the entries of its series. Methods take the root. Not thread-safe. */
final class SeriesDirectory {

    private final CuboidShape shape;
    private final BlockWriter store;
    private final Trie[] tries;
    private final int last;
    private final Prefetch prefetch = new Prefetch();
    private long[] refs = {};

    /** By depth: the value being changed, which at the last depth is a series' entry. */
    private final long[][] values;

    SeriesDirectory(CuboidShape shape, BlockWriter store) {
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
        long ref = root;
        for (int depth = 0; depth <= last; depth++) {
            ref = step(depth, ref, key(depth, coordinates, row));
        }
        return ref;
    }

    /** Reads the entries of the first rows' series, a step at a time for all of them so that the cache misses overlap. */
    void readAll(long root, long[][] coordinates, int count, long[][] entries) {
        if (count == 1) {
            read(find(root, coordinates, 0), entries[0]);
            return;
        }
        if (refs.length < count) {
            refs = new long[entries.length];
        }
        Blocks blocks = store.blocks();
        Arrays.fill(refs, 0, count, root);
        for (int depth = 0; depth <= last; depth++) {
            long node = Blocks.NONE;
            for (int row = 0; row < count; row++) {
                boolean same = row > 0
                        && refs[row] == node
                        && key(depth, coordinates, row) == key(depth, coordinates, row - 1);
                node = refs[row];
                refs[row] = same ? refs[row - 1] : step(depth, node, key(depth, coordinates, row));
                if (!same && refs[row] != Blocks.NONE) {
                    prefetch.addEntry(refs[row], depth == last ? entries[row].length * Long.BYTES - 1 : 0);
                }
            }
            prefetch.run(blocks);
        }
        for (int row = 0; row < count; row++) {
            read(refs[row], entries[row]);
        }
    }

    /** The root of the next trie, or at the last depth the place of the entry. */
    private long step(int depth, long node, long key) {
        long value = tries[depth].find(store.blocks(), node, key);
        return depth == last || value == Blocks.NONE ? value : store.blocks().get(value, 0);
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

    /** Changes every entry in place, and returns the new root. */
    long changeAll(long root, Consumer<long[]> change) {
        return changeAll(0, root, change);
    }

    private long changeAll(int depth, long root, Consumer<long[]> change) {
        Trie trie = tries[depth];
        long[] value = values[depth];
        long node = root;
        for (long key = 0; read(trie.ceiling(store.blocks(), node, key), value); key = trie.key() + 1) {
            if (depth < last) {
                value[0] = changeAll(depth + 1, value[0], change);
            } else {
                change.accept(value);
            }
            node = trie.put(store, node, trie.key(), value);
        }
        return node;
    }

    /** Frees the tries, after giving each entry to something that frees its series. */
    void free(long root, Consumer<long[]> freeSeries) {
        free(0, root, freeSeries);
    }

    private void free(int depth, long root, Consumer<long[]> freeSeries) {
        Trie trie = tries[depth];
        long[] value = values[depth];
        for (long key = 0; read(trie.ceiling(store.blocks(), root, key), value); key = trie.key() + 1) {
            if (depth < last) {
                free(depth + 1, value[0], freeSeries);
            } else {
                freeSeries.accept(value);
            }
        }
        Trie.free(store, root);
    }
}
