package io.rangecube.index.sparse;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import io.rangecube.index.array.KeyedList;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.storage.heap.BlockWriter;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;
import java.util.List;

/**
 * Builds a sparse series from all of its cells: finds the dense regions, gives each its prefix sums, and packs them and
 * the outliers into full nodes from the bottom up. Not thread-safe.
 */
final class BulkBuild {
    private static final int BATCH_CELLS = 1024;

    private final SparseLayout layout;
    private final int axes;
    private final DenseRegionFinder finder;
    private final Region region;
    private final Node node;
    private final CellBatch batch;
    private final KeyedList updates = new KeyedList();
    private final long[] entry;
    private final long[] summary;
    private final long[] point;
    private final long[] cell;
    private final long[] otherCell;
    private final long[] lowest;
    private final long[] highest;

    /** By axis: the length of all that is being packed, against which the length of a part is judged. */
    private final double[] spans;

    BulkBuild(SparseLayout layout) {
        this.layout = layout;
        axes = layout.axes;
        finder = new DenseRegionFinder(layout);
        region = new Region(layout);
        node = new Node(layout);
        batch = new CellBatch(layout.dimensionCount, layout.lanes);
        entry = new long[layout.columnCount];
        summary = new long[layout.columnCount];
        point = new long[layout.dimensionCount];
        cell = new long[layout.lanes.count()];
        otherCell = new long[cell.length];
        lowest = new long[axes];
        highest = new long[axes];
        spans = new double[axes];
    }

    /** Fills in an empty series' entry. The points, of which there is at least one and any may repeat, are left in disorder. */
    void build(BlockWriter store, long[] series, EntryTable points) {
        mergeRepeats(points);
        points.measure(0, points.size(), lowest, highest);
        Arrays.setAll(spans, axis -> (double) (highest[axis] - lowest[axis] + 1));
        List<DenseRegionFinder.Found> regions = finder.find(points);
        try (Arena arena = Arena.ofConfined()) {
            EntryTable entries = new EntryTable(arena, layout.columnCount, regions.size() + nodesFor(points.size()));
            long outliers = 0;
            long row = 0;
            for (DenseRegionFinder.Found found : regions) {
                buildRegion(store, points, found);
                entries.add(summary);
                while (row < found.from()) {
                    points.swap(outliers++, row++);
                }
                row = found.to();
            }
            while (row < points.size()) {
                points.swap(outliers++, row++);
            }
            if (OutlierRanks.suits(axes, points.size(), outliers, regions.size())) {
                new OutlierRanks(layout).build(store, series, points, outliers, entries);
            }
            pack(store, points, 0, outliers, 0, entries);
            for (int level = 1; level == 1 || entries.size() > 1; level++) {
                EntryTable parents = new EntryTable(arena, layout.columnCount, nodesFor(entries.size()));
                pack(store, entries, 0, entries.size(), level, parents);
                entries = parents;
            }
            series[SparseLayout.ROOT] = entries.get(0, layout.link);
        }
    }

    private static long nodesFor(long entries) {
        return Math.ceilDiv(entries, Node.CAPACITY);
    }

    /** Combines the rows of each point into one, through an open-addressed table of row numbers plus 1. */
    private void mergeRepeats(EntryTable points) {
        long slotCount = Long.highestOneBit(points.size() * 3);
        long distinct = 0;
        try (Arena arena = Arena.ofConfined()) {
            MemorySegment slots = arena.allocate(JAVA_LONG, slotCount);
            for (long row = 0; row < points.size(); row++) {
                points.read(row, entry);
                long slot = hash(entry) & (slotCount - 1);
                long earlier;
                while ((earlier = slots.getAtIndex(JAVA_LONG, slot) - 1) >= 0 && !isAt(points, earlier, entry)) {
                    slot = (slot + 1) & (slotCount - 1);
                }
                if (earlier < 0) {
                    points.write(distinct++, entry);
                    slots.setAtIndex(JAVA_LONG, slot, distinct);
                } else {
                    System.arraycopy(entry, axes, otherCell, 0, cell.length);
                    points.read(earlier, entry);
                    System.arraycopy(entry, axes, cell, 0, cell.length);
                    layout.lanes.merge(cell, otherCell);
                    System.arraycopy(cell, 0, entry, axes, cell.length);
                    points.write(earlier, entry);
                }
            }
        }
        points.truncate(distinct);
    }

    private long hash(long[] coordinates) {
        long hash = 0;
        for (int axis = 0; axis < axes; axis++) {
            hash = (hash + coordinates[axis]) * 0x9E3779B97F4A7C15L;
            hash ^= hash >>> Integer.SIZE;
        }
        return hash;
    }

    private boolean isAt(EntryTable points, long row, long[] coordinates) {
        for (int axis = 0; axis < axes; axis++) {
            if (points.get(row, axis) != coordinates[axis]) {
                return false;
            }
        }
        return true;
    }

    /** Leaves the region's entry in {@link #summary}. */
    private void buildRegion(BlockWriter store, EntryTable points, DenseRegionFinder.Found found) {
        points.measure(found.from(), found.to(), lowest, highest);
        System.arraycopy(lowest, 0, summary, 0, axes);
        System.arraycopy(highest, 0, summary, layout.highest, axes);
        summary[layout.link] = Node.REGION_BIT;
        region.edit(store, summary);
        for (long row = found.from(); row < found.to(); ) {
            batch.clear();
            updates.clear();
            for (; row < found.to() && batch.size < BATCH_CELLS; row++) {
                points.read(row, entry);
                for (int axis = 0; axis < axes; axis++) {
                    point[layout.dimensions[axis]] = entry[axis];
                }
                System.arraycopy(entry, axes, cell, 0, cell.length);
                batch.add(point, cell, false);
                region.list(batch, batch.size - 1, updates);
            }
            region.array.stage(updates, batch);
        }
        region.array.build();
        region.save(store, summary);
    }

    /** Halves the rows across their relatively longest axis until each part fills a node, and lists those nodes. */
    private void pack(BlockWriter store, EntryTable rows, long from, long to, int level, EntryTable parents) {
        if (to - from > Node.CAPACITY) {
            rows.measure(from, to, lowest, highest);
            int longest = 0;
            for (int axis = 1; axis < axes; axis++) {
                longest = share(axis) > share(longest) ? axis : longest;
            }
            long middle = from + nodesFor(to - from) / 2 * Node.CAPACITY;
            rows.select(from, to, longest, middle);
            pack(store, rows, from, middle, level, parents);
            pack(store, rows, middle, to, level, parents);
        } else if (to > from) {
            node.reset(level);
            for (long row = from; row < to; row++) {
                rows.read(row, entry);
                if (level == 0) {
                    System.arraycopy(entry, 0, entry, layout.highest, axes);
                }
                node.add(entry);
            }
            node.store(store, true, summary);
            parents.add(summary);
        }
    }

    private double share(int axis) {
        return (double) (highest[axis] - lowest[axis]) / spans[axis];
    }
}
