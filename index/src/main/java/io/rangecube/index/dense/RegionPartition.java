package io.rangecube.index.dense;

import io.rangecube.index.array.Grid;
import io.rangecube.index.array.KeyedList;
import io.rangecube.index.array.Runs;
import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/**
 * The batch update of prefix sums (§5), which writes each affected entry once.
 *
 * <p>Sorted along the first axis, the updates cut the array into slabs, and each slab is affected by the updates up to
 * its own. Those are partitioned in turn along the next axis, and so on, down to boxes that take one value each (§5.1).
 * There may be k(k+1)...(k+d-1)/d! boxes (Theorem 2), so for a large batch the combined values of a slab are instead
 * carried to the next one as a dense plane. Not thread-safe.
 */
final class RegionPartition {
    /** What starting a run costs, in longs added. */
    private static final double RUN_COST = 128;

    /** What allocating and freeing a plane costs, in longs added. */
    private static final double PLANE_COST = 2048;

    private final Lanes lanes;
    private final Grid grid;
    private final int last;
    private final Runs runs;
    private final long[] lo;
    private final long[] hi;
    private final long[] value;

    /** By axis: updates in order, keyed by their index within the axes from that one on. Items index the columns. */
    private final KeyedList[] updates;

    /** By axis, except the last: the combined values for everything inside it. */
    private final SumArray[] planes;

    private long[][] columns = {};
    private long regions;

    RegionPartition(Lanes lanes, Grid grid, int pageLongs) {
        this.lanes = lanes;
        this.grid = grid;
        last = grid.axes() - 1;
        runs = new Runs(grid.axes());
        lo = new long[grid.axes()];
        hi = new long[grid.axes()];
        value = SumArray.newValue(lanes);
        updates = new KeyedList[grid.axes()];
        Arrays.setAll(updates, _ -> new KeyedList());
        planes = new SumArray[last];
        Arrays.setAll(planes, _ -> new SumArray(lanes, pageLongs, false));
    }

    /** Starts a batch whose values to add are in these columns, by lane. */
    void begin(long[][] valuesToAdd) {
        columns = valuesToAdd;
        updates[0].clear();
    }

    /** Queues an update. Several may have one index, as those of one block do (§5.2). */
    void add(long index, int item) {
        updates[0].add(index, item);
    }

    /** Applies the batch in whichever way costs less. */
    void apply(BlockWriter store, SumArray prefix) {
        updates[0].sort();
        if (updates[0].size() > 0 && last > 0 && planeCost() < regionCost()) {
            applyByPlanes(store, prefix);
        } else {
            applyByRegions(prefix);
        }
    }

    /** Applies a sorted batch box by box, and returns the number of boxes. */
    long applyByRegions(SumArray prefix) {
        regions = 0;
        partition(0, prefix);
        return regions;
    }

    /** Applies a sorted batch through dense planes. */
    void applyByPlanes(BlockWriter store, SumArray prefix) {
        carry(store, 0, 0, updates[0].size(), 0, prefix);
    }

    /** Every affected row is cut into a run for about every other update. */
    private double regionCost() {
        double slabs = (double) (grid.extent(0) - updates[0].key(0) / grid.stride(0));
        double rows = slabs * (double) grid.stride(0) / (double) grid.extent(last);
        return rows * (updates[0].size() + 1) / 2 * RUN_COST;
    }

    /** Each distinct first coordinate costs a pass over the plane, and each slab a run. */
    private double planeCost() {
        double slabs = (double) (grid.extent(0) - updates[0].key(0) / grid.stride(0));
        double rows = (double) grid.stride(0) / (double) grid.extent(last);
        double pass = rows * RUN_COST + (double) grid.stride(0) * lanes.sums() + (last - 1) * PLANE_COST;
        return PLANE_COST + Math.min(slabs, updates[0].size()) * pass + slabs * RUN_COST;
    }

    private void partition(int axis, SumArray prefix) {
        KeyedList sorted = updates[axis];
        long stride = grid.stride(axis);
        if (axis == last) {
            Arrays.fill(value, 0);
        } else {
            updates[axis + 1].clear();
        }
        for (int i = 0; i < sorted.size(); ) {
            lo[axis] = sorted.key(i) / stride;
            long start = lo[axis] * stride;
            for (; i < sorted.size() && sorted.key(i) < start + stride; i++) {
                if (axis == last) {
                    combine(sorted.item(i));
                } else {
                    updates[axis + 1].insert(sorted.key(i) - start, sorted.item(i));
                }
            }
            hi[axis] = i < sorted.size() ? sorted.key(i) / stride : grid.extent(axis);
            if (axis == last) {
                addToRegion(prefix);
            } else {
                partition(axis + 1, prefix);
            }
        }
    }

    private void addToRegion(SumArray prefix) {
        regions++;
        runs.start(grid, lo, hi);
        do {
            prefix.add(runs.index(), runs.length(), value);
        } while (runs.next());
    }

    /**
     * Applies the updates {@code [from, to)}, which agree on the axes before this one, to an array over the axes from
     * this one on. Its first record has the index {@code origin} in the whole.
     */
    private void carry(BlockWriter store, int axis, int from, int to, long origin, SumArray target) {
        KeyedList sorted = updates[0];
        long stride = grid.stride(axis);
        long end = grid.extent(axis) * stride;
        if (axis == last) {
            Arrays.fill(value, 0);
            for (int i = from; i < to; i++) {
                combine(sorted.item(i));
                long start = sorted.key(i) - origin;
                target.add(start, (i + 1 < to ? sorted.key(i + 1) - origin : end) - start, value);
            }
            return;
        }
        SumArray plane = planes[axis];
        plane.pages.edit(store, Blocks.NONE, stride);
        long unaffected = stride;
        for (int i = from, next = from; i < to; i = next) {
            long start = (sorted.key(i) - origin) / stride * stride;
            while (next < to && sorted.key(next) - origin < start + stride) {
                next++;
            }
            carry(store, axis + 1, i, next, origin + start, plane);
            unaffected = Math.min(unaffected, sorted.key(i) - origin - start);
            long stop = next < to ? (sorted.key(next) - origin) / stride * stride : end;
            for (long at = start; at < stop; at += stride) {
                target.add(at + unaffected, stride - unaffected, plane, unaffected);
            }
        }
        plane.pages.free();
    }

    private void combine(int item) {
        for (int lane = 0; lane < lanes.sums(); lane++) {
            value[lane] = lanes.plus(lane, value[lane], columns[lane][item]);
        }
    }
}
