package io.rangecube.index.sparse;

import io.rangecube.index.array.KeyedList;
import io.rangecube.index.array.PagedArray;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.dense.DenseArray;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/**
 * A dense region: a {@link DenseArray} over the box of its entry in the R*-tree, whose lowest corner is the array's
 * origin. Time is not ranked within it. The entry links to one block:
 *
 * <pre>
 *   long 0..   the DenseArray's roots
 * </pre>
 *
 * <p>A cursor; not thread-safe.
 */
final class Region {
    /** Bounds the cost of an update, and of a query that has strayed into reused blocks. */
    static final long MAX_CELLS = 1 << 22;

    final DenseArray array;

    /** The part of the region that was {@linkplain #select selected}, in the array's coordinates. */
    final long[] from;

    final long[] to;
    final long[] origin;

    private final SparseLayout layout;
    private final long[] extents;
    private final long[] roots;
    private final Accumulator whole;

    Region(SparseLayout layout) {
        this.layout = layout;
        long[] largest = Arrays.stream(layout.extents)
                .map(extent -> Math.min(extent, MAX_CELLS))
                .toArray();
        array = new DenseArray(layout.lanes, layout.blockSizes, largest, false, PagedArray.PAGE_LONGS, false);
        from = new long[layout.axes];
        to = new long[layout.axes];
        origin = new long[layout.axes];
        extents = new long[layout.axes];
        roots = new long[DenseArray.rootLongs(layout.lanes)];
        whole = Accumulator.ofAll(layout.lanes);
    }

    /** Turns to the region of an entry for reading, with all of it selected. */
    void open(Blocks blocks, long[] entry) {
        describe(blocks, entry);
        array.open(blocks, extents, roots);
    }

    private void describe(Blocks blocks, long[] entry) {
        long cells = 1;
        for (int axis = 0; axis < extents.length; axis++) {
            origin[axis] = entry[axis];
            extents[axis] = entry[layout.highest + axis] - entry[axis] + 1;
            cells *= extents[axis];
            if (extents[axis] < 1 || extents[axis] > MAX_CELLS || cells > MAX_CELLS) {
                throw new IndexOutOfBoundsException("a dense region has 1 to " + MAX_CELLS + " cells, not " + cells);
            }
            from[axis] = 0;
            to[axis] = extents[axis];
        }
        long block = entry[layout.link] - Node.REGION_BIT;
        for (int i = 0; i < roots.length; i++) {
            roots[i] = block == Blocks.NONE ? Blocks.NONE : blocks.get(blocks.checked(block), i);
        }
    }

    /** Selects what the region shares with a box that meets it, given with both ends included. */
    void select(long[] lowest, long[] highest) {
        for (int axis = 0; axis < extents.length; axis++) {
            from[axis] = Math.clamp(lowest[axis] - origin[axis], 0, extents[axis] - 1);
            to[axis] = Math.clamp(highest[axis] - origin[axis] + 1, from[axis] + 1, extents[axis]);
        }
    }

    /** Turns to the region of an entry for writing. A new one has the link {@link Node#REGION_BIT}. */
    void edit(BlockWriter store, long[] entry) {
        describe(store.blocks(), entry);
        array.edit(store, extents, roots);
    }

    /** Lists a change under the index of its cell. */
    void list(CellBatch cells, int item, KeyedList updates) {
        long index = 0;
        for (int axis = 0; axis < extents.length; axis++) {
            index = index * extents[axis] + cells.coordinates[layout.dimensions[axis]][item] - origin[axis];
        }
        updates.add(index, item);
    }

    /** Ends an edit, and updates the entry's lanes and link. */
    void save(BlockWriter store, long[] entry) {
        array.save(store, roots);
        freeBlock(store, entry);
        long block = store.allocate(roots.length * Long.BYTES);
        for (int i = 0; i < roots.length; i++) {
            store.blocks().set(block, i, roots[i]);
        }
        entry[layout.link] = block + Node.REGION_BIT;
        summarize(store.blocks(), entry);
    }

    /** Sets the lanes of a region's entry from its array. */
    void summarize(Blocks blocks, long[] entry) {
        open(blocks, entry);
        whole.clear();
        array.aggregate(from, to, whole);
        System.arraycopy(whole.values, 0, entry, layout.axes, whole.values.length);
    }

    void free(BlockWriter store, long[] entry) {
        edit(store, entry);
        array.free(store);
        freeBlock(store, entry);
    }

    private void freeBlock(BlockWriter store, long[] entry) {
        if (entry[layout.link] != Node.REGION_BIT) {
            store.free(entry[layout.link] - Node.REGION_BIT);
        }
    }
}
