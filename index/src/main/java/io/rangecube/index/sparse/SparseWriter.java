package io.rangecube.index.sparse;

import static io.rangecube.index.sparse.SparseLayout.ALLOWANCE;
import static io.rangecube.index.sparse.SparseLayout.ROOT;
import static io.rangecube.index.sparse.SparseLayout.STAGED_COUNT;
import static io.rangecube.index.sparse.SparseLayout.STAGED_ROOT;

import io.rangecube.index.array.KeyedList;
import io.rangecube.index.array.PagedArray;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.storage.heap.BlockWriter;
import java.lang.foreign.Arena;
import java.util.Arrays;

/** Sends each change to a sparse series to its region or to the tree, or stages it for a bulk build. */
final class SparseWriter implements SeriesWriter {
    /** A bulk load rebuilds a series once loads have brought this share of the cells that it was built with. */
    private static final int REBUILD_DIVISOR = 8;

    private final SparseLayout layout;
    private final Lanes lanes;
    private final RStarTree tree;
    private final Region region;
    private final OutlierRanks ranks;
    private final SeriesReader reader;
    private final BulkBuild build;

    /** The longs of each staged cell in turn: its coordinates by axis, then its lanes. */
    private final PagedArray staged = new PagedArray(1, 0);

    private final KeyedList byRegion = new KeyedList();
    private final KeyedList updates = new KeyedList();
    private final long[] found;
    private final long[] cell;
    private final long[] change;

    SparseWriter(SparseLayout layout) {
        this.layout = layout;
        lanes = layout.lanes;
        tree = new RStarTree(layout);
        region = new Region(layout);
        ranks = new OutlierRanks(layout);
        reader = layout.newReader();
        build = new BulkBuild(layout);
        found = new long[layout.columnCount];
        cell = new long[lanes.count()];
        change = new long[lanes.count()];
    }

    @Override
    public void apply(BlockWriter store, long[] entry, CellBatch cells, int from, int to) {
        if (cells.anyAssigns) {
            settle(store, entry);
        }
        tree.open(entry[ROOT]);
        byRegion.clear();
        for (int item = from; item < to; item++) {
            int level = find(store, cells, item);
            if (level == 1) {
                byRegion.add(found[layout.link], item);
            } else {
                changeOutlier(store, cells, item, level == 0);
                ranks.log(store, entry, cells, item);
            }
        }
        byRegion.sort();
        for (int start = 0, end; start < byRegion.size(); start = end) {
            end = byRegion.endOfKey(start);
            changeRegion(store, cells, start, end);
        }
        entry[ROOT] = tree.root();
    }

    private int find(BlockWriter store, CellBatch cells, int item) {
        for (int axis = 0; axis < layout.axes; axis++) {
            found[axis] = cells.coordinates[layout.dimensions[axis]][item];
            found[layout.highest + axis] = found[axis];
        }
        return tree.find(store.blocks(), found);
    }

    private void changeOutlier(BlockWriter store, CellBatch cells, int item, boolean exists) {
        lanes.clear(cell);
        if (exists) {
            System.arraycopy(found, layout.axes, cell, 0, cells.assigns[item] ? lanes.sums() : cell.length);
        }
        for (int lane = 0; lane < change.length; lane++) {
            change[lane] = cells.lanes[lane][item];
        }
        lanes.merge(cell, change);
        System.arraycopy(cell, 0, found, layout.axes, cell.length);
        if (cell[Lanes.ROWS] == 0) {
            if (exists) {
                tree.remove(store);
            }
        } else if (exists) {
            tree.replace(store, 0, found);
        } else {
            tree.insert(store, found);
        }
    }

    /** The changes to one region are one batch to its prefix sums. */
    private void changeRegion(BlockWriter store, CellBatch cells, int start, int end) {
        find(store, cells, byRegion.item(start));
        region.edit(store, found);
        updates.clear();
        for (int i = start; i < end; i++) {
            region.list(cells, byRegion.item(i), updates);
        }
        region.array.update(store, updates, cells);
        region.save(store, found);
        tree.replace(store, 1, found);
    }

    @Override
    public void stage(BlockWriter store, long[] entry, CellBatch cells, int from, int to) {
        if (to - from <= entry[ALLOWANCE]) {
            entry[ALLOWANCE] -= to - from;
            apply(store, entry, cells, from, to);
            return;
        }
        entry[ALLOWANCE] = 0;
        long at = entry[STAGED_COUNT] * layout.highest;
        staged.edit(store, entry[STAGED_ROOT], PagedArray.UNBOUNDED);
        for (int item = from; item < to; item++) {
            for (int column = 0; column < layout.highest; column++) {
                store.blocks().set(staged.touch(at++), 0, layout.column(cells, column)[item]);
            }
        }
        entry[STAGED_ROOT] = staged.root();
        entry[STAGED_COUNT] += to - from;
    }

    /** Gathers the staged and the stored cells off the heap, frees their blocks, and builds the series afresh. */
    @Override
    public void settle(BlockWriter store, long[] entry) {
        if (entry[STAGED_COUNT] == 0) {
            return;
        }
        try (Arena arena = Arena.ofConfined()) {
            long[] stored = {0};
            forEachCell(store, entry, () -> stored[0]++);
            EntryTable points = new EntryTable(arena, layout.highest, stored[0] + entry[STAGED_COUNT]);
            forEachCell(store, entry, () -> points.add(found));
            staged.open(store.blocks(), entry[STAGED_ROOT]);
            for (long at = 0; at < entry[STAGED_COUNT] * layout.highest; ) {
                for (int column = 0; column < layout.highest; column++) {
                    found[column] = staged.get(at++, 0);
                }
                points.add(found);
            }
            free(store, entry);
            build.build(store, entry, points);
            entry[ALLOWANCE] = points.size() / REBUILD_DIVISOR;
        }
    }

    /** Puts each stored cell in turn into {@link #found}, and runs the action. */
    private void forEachCell(BlockWriter store, long[] entry, Runnable action) {
        long[] lo = new long[layout.dimensionCount];
        long[] hi = new long[lo.length];
        Arrays.fill(hi, Long.MAX_VALUE);
        reader.scan(store.blocks(), entry, lo, hi, new long[lo.length], (point, values) -> {
            for (int axis = 0; axis < layout.axes; axis++) {
                found[axis] = point[layout.dimensions[axis]];
            }
            System.arraycopy(values, 0, found, layout.axes, values.length);
            action.run();
        });
    }

    @Override
    public void free(BlockWriter store, long[] entry) {
        tree.open(entry[ROOT]);
        tree.free(store, region);
        ranks.free(store, entry);
        staged.edit(store, entry[STAGED_ROOT], PagedArray.UNBOUNDED);
        staged.free();
        Arrays.fill(entry, 0);
    }
}
