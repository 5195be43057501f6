package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.storage.heap.BlockWriter;

/** Takes changed cells to the series of one cuboid. Each method takes the root of its directory and returns the new one. */
final class CellRouter {
    private final CuboidShape shape;
    private final BlockWriter store;
    private final long[] entry;

    final SeriesDirectory directory;
    private final SeriesWriter series;

    CellRouter(CuboidShape shape, SeriesWriter series, BlockWriter store) {
        this.shape = shape;
        this.store = store;
        this.series = series;
        directory = new SeriesDirectory(shape, store);
        entry = directory.newEntry();
    }

    /**
     * Applies changes to distinct cells, in the cuboid's order.
     *
     * @param staged whether the cuboid may stay unreadable until it is {@linkplain #settle settled}
     */
    long apply(long root, CellBatch cells, boolean staged) {
        long node = root;
        for (int start = 0, end; start < cells.size; start = end) {
            end = endOfSeries(cells, start);
            directory.read(directory.find(node, cells.coordinates, start), entry);
            if (staged) {
                series.stage(store, entry, cells, start, end);
            } else {
                series.apply(store, entry, cells, start, end);
            }
            node = directory.put(node, cells.coordinates, start, entry);
        }
        return node;
    }

    int endOfSeries(CellBatch cells, int start) {
        for (int end = start + 1; end < cells.size; end++) {
            for (int depth = 0; depth < shape.passiveCount; depth++) {
                long[] keys = cells.coordinates[shape.order[depth]];
                if (keys[end] != keys[start]) {
                    return end;
                }
            }
        }
        return cells.size;
    }

    /** Ends a bulk build. */
    long settle(long root) {
        return directory.changeAll(root, each -> series.settle(store, each));
    }

    /** Frees the directory and every series. */
    void free(long root) {
        directory.free(root, each -> series.free(store, each));
    }
}
