package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;

/** Changes one cuboid by copy on write. Each method takes the root of its directory and returns the new one. */
public final class CuboidWriter {
    private final CuboidShape shape;
    private final BlockWriter store;
    private final SeriesWriter series;
    private final Trie[] tries;

    /** By depth: the value being changed, which at the last depth is a series' entry. */
    private final long[][] values;

    public CuboidWriter(CuboidShape shape, BlockWriter store) {
        this.shape = shape;
        this.store = store;
        series = shape.layout().newWriter();
        tries = shape.newTries();
        values = new long[tries.length][1];
        values[tries.length - 1] = new long[shape.layout().entryLongs()];
    }

    /**
     * Applies changes to distinct cells, in the cuboid's order.
     *
     * @param staged whether the cuboid may stay unreadable until it is {@linkplain #settle settled}
     */
    public long apply(long root, CellBatch cells, boolean staged) {
        return apply(0, root, cells, 0, cells.size, staged);
    }

    private long apply(int depth, long root, CellBatch cells, int from, int to, boolean staged) {
        long[] value = values[depth];
        long node = root;
        for (int start = from, end; start < to; start = end) {
            long key = 0;
            end = to;
            if (shape.passiveCount > 0) {
                long[] keys = cells.coordinates[shape.order[depth]];
                key = keys[start];
                end = start + 1;
                while (end < to && keys[end] == key) {
                    end++;
                }
            }
            read(tries[depth].find(store.blocks(), node, key), value);
            if (depth + 1 < tries.length) {
                value[0] = apply(depth + 1, value[0], cells, start, end, staged);
            } else if (staged) {
                series.stage(store, value, cells, start, end);
            } else {
                series.apply(store, value, cells, start, end);
            }
            node = tries[depth].put(store, node, key, value);
        }
        return node;
    }

    /** Ends a bulk build. */
    public long settle(long root) {
        return shape.isTimeline() ? root : settle(0, root);
    }

    private long settle(int depth, long root) {
        Trie trie = tries[depth];
        long[] value = values[depth];
        long node = root;
        for (long key = 0; read(trie.ceiling(store.blocks(), node, key), value); key = trie.key() + 1) {
            if (depth + 1 < tries.length) {
                value[0] = settle(depth + 1, value[0]);
            } else {
                series.settle(store, value);
            }
            node = trie.put(store, node, trie.key(), value);
        }
        return node;
    }

    /** Frees the directory and every series. */
    public void free(long root) {
        free(0, root);
    }

    private void free(int depth, long root) {
        Trie trie = tries[depth];
        long[] value = values[depth];
        for (long key = 0; read(trie.ceiling(store.blocks(), root, key), value); key = trie.key() + 1) {
            if (depth + 1 < tries.length) {
                free(depth + 1, value[0]);
            } else {
                series.free(store, value);
            }
        }
        Trie.free(store, root);
    }

    private boolean read(long ref, long[] value) {
        for (int i = 0; i < value.length; i++) {
            value[i] = ref == Blocks.NONE ? 0 : store.blocks().get(ref, i);
        }
        return ref != Blocks.NONE;
    }
}
