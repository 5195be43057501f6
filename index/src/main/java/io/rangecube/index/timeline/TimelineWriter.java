package io.rangecube.index.timeline;

import static io.rangecube.index.timeline.Timeline.BITMAP;
import static io.rangecube.index.timeline.Timeline.FAN_OUT;
import static io.rangecube.index.timeline.Timeline.LINK_LONGS;
import static io.rangecube.index.timeline.Timeline.REF;
import static io.rangecube.index.timeline.Timeline.WIDTHS;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/**
 * The batch updates of §5 and §7 on a {@link Timeline}, a node at a time from the leaves up. Each node hands its
 * parent one change of the same form as those that it took: the values to add, and candidates for the extremes. Only
 * a batch that assigns can lower an extreme, and only then is a node's extreme searched for again.
 */
final class TimelineWriter implements SeriesWriter {
    private final Lanes lanes;
    private final boolean timed;
    private final Leaf leaf;
    private final LeafPacker packer;
    private final Branch branch;
    private final TimelineReader reader;
    private final Aggregate whole;

    /** By level: the link of the node being updated, and the change that it reports. */
    private final long[][] links = new long[Timeline.MAX_LEVEL + 1][LINK_LONGS];

    private final long[][] changes;
    private final long[][] merged;
    private final long[] lane = new long[FAN_OUT];
    private final int[] oldRows = new int[FAN_OUT];
    private final int[] newRows = new int[FAN_OUT];
    private final long[] row;

    TimelineWriter(Timeline timeline) {
        lanes = timeline.lanes();
        timed = timeline.timed();
        leaf = new Leaf(lanes);
        packer = new LeafPacker(lanes);
        branch = new Branch(lanes);
        reader = new TimelineReader(timeline);
        whole = Aggregate.ofAll(lanes);
        changes = new long[Timeline.MAX_LEVEL + 1][lanes.count()];
        merged = new long[lanes.count()][FAN_OUT];
        row = new long[lanes.count()];
    }

    private long time(CellBatch cells, int index) {
        return timed ? cells.coordinates[0][index] : 0;
    }

    @Override
    public void apply(BlockWriter store, long[] entry, CellBatch cells, int from, int to) {
        cover(store, entry, time(cells, from), time(cells, to - 1));
        int level = Timeline.level(entry);
        System.arraycopy(entry, 0, links[level], 0, LINK_LONGS);
        update(store, level, Timeline.origin(entry), cells, from, to, false);
        System.arraycopy(links[level], 0, entry, 0, LINK_LONGS);
        if (cells.anyAssigns) {
            lower(store, entry);
        }
    }

    /** Puts new roots above the old one until it covers both coordinates. */
    private void cover(BlockWriter store, long[] entry, long first, long last) {
        if (entry[REF] == Blocks.NONE) {
            entry[Timeline.PLACE] = Timeline.place(first - first % FAN_OUT, 0);
        }
        while (first < Timeline.origin(entry)
                || last >= Timeline.origin(entry) + Timeline.nodeSpan(Timeline.level(entry))) {
            int level = Timeline.level(entry) + 1;
            long offset = Timeline.origin(entry) % Timeline.nodeSpan(level);
            if (entry[REF] != Blocks.NONE) {
                whole.clear();
                reader.aggregate(store.blocks(), entry, 0, Long.MAX_VALUE, whole);
                long bitmap = 1L << (offset / Timeline.slotSpan(level));
                long node = branch.reshape(store, Blocks.NONE, 0, bitmap);
                setRow(store.blocks(), node, 1, 0, entry, whole.values, true);
                addToRows(store.blocks(), node, 0, 1, whole.values);
                entry[REF] = node;
                entry[BITMAP] = bitmap;
                entry[WIDTHS] = 0;
            }
            entry[Timeline.PLACE] = Timeline.place(Timeline.origin(entry) - offset, level);
        }
    }

    /** Drops roots with one child, so that a stray that was cancelled leaves the tree no taller. */
    private void lower(BlockWriter store, long[] entry) {
        while (Timeline.level(entry) > 0 && Long.bitCount(entry[BITMAP]) == 1) {
            int level = Timeline.level(entry);
            long origin = Timeline.origin(entry) + Long.numberOfTrailingZeros(entry[BITMAP]) * Timeline.slotSpan(level);
            long node = entry[REF];
            readLink(store.blocks(), node, 0, entry);
            entry[Timeline.PLACE] = Timeline.place(origin, level - 1);
            store.free(node);
        }
        if (entry[REF] == Blocks.NONE) {
            Arrays.fill(entry, 0);
        }
    }

    /** Applies cells to the node in {@code links[level]}, leaving its new link there and its change beside it. */
    private void update(BlockWriter store, int level, long origin, CellBatch cells, int from, int to, boolean lasting) {
        if (level == 0) {
            updateLeaf(store, origin, cells, from, to, lasting);
        } else {
            updateBranch(store, level, origin, cells, from, to, lasting);
        }
    }

    private void updateBranch(
            BlockWriter store, int level, long origin, CellBatch cells, int from, int to, boolean lasting) {
        Blocks blocks = store.blocks();
        long[] link = links[level];
        long span = Timeline.slotSpan(level);
        long touched = 0;
        for (int i = from; i < to; ) {
            long slot = (time(cells, i) - origin) / span;
            touched |= 1L << slot;
            i = firstAt(origin + (slot + 1) * span, cells, i, to);
        }
        long bitmap = link[BITMAP] | touched;
        long node = branch.reshape(store, link[REF], link[BITMAP], bitmap);
        int capacity = Branch.capacity(bitmap);

        long[] change = changes[level];
        long[] childLink = links[level - 1];
        long[] childChange = changes[level - 1];
        lanes.clear(change);
        long emptied = 0;
        for (int start = from; touched != 0; ) {
            int slot = Long.numberOfTrailingZeros(touched);
            int rank = Timeline.rank(bitmap, slot);
            int end = firstAt(origin + (slot + 1) * span, cells, start, to);
            readLink(blocks, node, rank, childLink);
            update(store, level - 1, origin + slot * span, cells, start, end, lasting || end < to);
            setRow(blocks, node, capacity, rank, childLink, childChange, cells.anyAssigns);
            emptied |= childLink[REF] == Blocks.NONE ? 1L << slot : 0;

            // §5.1 for d = 1: the rows up to the next changed one are a region, and take the changes so far, once.
            touched &= touched - 1;
            lanes.merge(change, childChange);
            addToRows(blocks, node, rank, Long.bitCount(bitmap & (Long.lowestOneBit(touched) - 1)), change);
            start = end;
        }
        if (cells.anyAssigns) {
            searchExtremes(blocks, node, bitmap, change);
        }
        link[BITMAP] = bitmap & ~emptied;
        if (link[BITMAP] == 0) {
            store.free(node);
            link[REF] = Blocks.NONE;
        } else {
            link[REF] = emptied == 0 ? node : branch.reshape(store, node, bitmap, link[BITMAP]);
        }
    }

    private static int firstAt(long coordinate, CellBatch cells, int from, int to) {
        long[] times = cells.coordinates[0];
        if (times[to - 1] < coordinate) {
            return to;
        }
        int found = Arrays.binarySearch(times, from, to, coordinate);
        return found >= 0 ? found : -found - 1;
    }

    private void readLink(Blocks blocks, long node, int rank, long[] link) {
        for (int i = 0; i < LINK_LONGS; i++) {
            link[i] = blocks.get(node, branch.link(rank) + i);
        }
    }

    /** Stores a child's link, and its extremes where they are assigned or better. */
    private void setRow(Blocks blocks, long node, int capacity, int rank, long[] link, long[] change, boolean assigns) {
        for (int i = 0; i < LINK_LONGS; i++) {
            blocks.set(node, branch.link(rank) + i, link[i]);
        }
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int key = lanes.start(selector);
            int width = lanes.width(selector);
            long index = (long) branch.column(capacity, key) + rank;
            long old = blocks.get(node, index);
            if (assigns
                    || change[key] > old
                    || (change[key] == old && width > 1 && change[key + 1] > blocks.get(node, index + capacity))) {
                for (int i = 0; i < width; i++) {
                    blocks.set(node, index + (long) i * capacity, change[key + i]);
                }
            }
        }
    }

    private void addToRows(Blocks blocks, long node, int from, int to, long[] values) {
        for (int rank = from; rank < to; rank++) {
            for (int sum = 0; sum < lanes.sums(); sum++) {
                int index = branch.prefix(rank, sum);
                blocks.set(node, index, lanes.plus(sum, blocks.get(node, index), values[sum]));
            }
        }
    }

    private void searchExtremes(Blocks blocks, long node, long bitmap, long[] change) {
        Arrays.fill(change, lanes.sums(), change.length, Lanes.NONE);
        for (int rank = 0; rank < Long.bitCount(bitmap); rank++) {
            branch.readRow(blocks, node, Branch.capacity(bitmap), rank, row);
            Arrays.fill(row, 0, lanes.sums(), 0);
            lanes.merge(change, row);
        }
    }

    private void updateLeaf(BlockWriter store, long origin, CellBatch cells, int from, int to, boolean lasting) {
        long[] link = links[0];
        long[] change = changes[0];
        long bitmap = link[BITMAP];
        for (int i = from; i < to; i++) {
            bitmap |= 1L << (time(cells, i) - origin);
        }
        sumInto(change, cells.lanes, from, to);
        if (link[REF] == Blocks.NONE && !cells.anyAssigns) {
            extremesInto(change, cells.lanes, from, to);
            packer.write(store, cells.lanes, from, to - from, lasting, link);
            link[BITMAP] = bitmap;
            return;
        }
        unpack(store, link, bitmap);
        for (int i = from; i < to; i++) {
            newRows[i - from] = Timeline.rank(bitmap, time(cells, i) - origin);
        }
        mergeCells(cells, from, to);
        link[BITMAP] = cells.anyAssigns ? dropEmptyRows(bitmap) : bitmap;
        int rows = Long.bitCount(link[BITMAP]);
        if (cells.anyAssigns) {
            extremesInto(change, merged, 0, rows);
        } else {
            extremesInto(change, cells.lanes, from, to);
        }
        if (rows == 0) {
            Arrays.fill(link, 0);
        } else {
            packer.write(store, merged, 0, rows, lasting, link);
        }
    }

    /** Moves the old leaf's cells to their rows under the new bitmap, empties the other rows, and frees the leaf. */
    private void unpack(BlockWriter store, long[] link, long bitmap) {
        int oldCount = Long.bitCount(link[BITMAP]);
        int count = Long.bitCount(bitmap);
        long rest = link[BITMAP];
        boolean moves = Long.compareUnsigned(Long.lowestOneBit(bitmap ^ rest) - 1, rest) < 0;
        for (int i = 0; moves && i < oldCount; i++, rest &= rest - 1) {
            oldRows[i] = Timeline.rank(bitmap, Long.numberOfTrailingZeros(rest));
        }
        for (int index = 0; index < merged.length; index++) {
            long[] values = merged[index];
            Arrays.fill(values, moves ? 0 : oldCount, count, index < lanes.sums() ? 0 : Lanes.NONE);
            if (oldCount > 0) {
                leaf.readLane(store.blocks(), link[REF], link[WIDTHS], oldCount, index, moves ? lane : values);
            }
            for (int i = 0; moves && i < oldCount; i++) {
                values[oldRows[i]] = lane[i];
            }
        }
        if (oldCount > 0) {
            store.free(link[REF]);
        }
    }

    private void mergeCells(CellBatch cells, int from, int to) {
        for (int i = from; cells.anyAssigns && i < to; i++) {
            for (int index = lanes.sums(); cells.assigns[i] && index < merged.length; index++) {
                merged[index][newRows[i - from]] = Lanes.NONE;
            }
        }
        lanes.mergeColumns(merged, newRows, -from, cells.lanes, from, to);
    }

    private long dropEmptyRows(long bitmap) {
        long kept = 0;
        int index = 0;
        for (long rest = bitmap; rest != 0; rest &= rest - 1, index++) {
            if (merged[Lanes.ROWS][index] != 0) {
                for (long[] values : merged) {
                    values[Long.bitCount(kept)] = values[index];
                }
                kept |= Long.lowestOneBit(rest);
            }
        }
        return kept;
    }

    private void sumInto(long[] cell, long[][] columns, int from, int to) {
        for (int sum = 0; sum < lanes.sums(); sum++) {
            long[] values = columns[sum];
            long total = 0;
            for (int i = from; i < to; i++) {
                total = lanes.plus(sum, total, values[i]);
            }
            cell[sum] = total;
        }
    }

    /** The cells are of different buckets, so a first or a last is decided by time alone, and lies at one end. */
    private void extremesInto(long[] cell, long[][] columns, int from, int to) {
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int key = lanes.start(selector);
            long[] keys = columns[key];
            if (lanes.width(selector) == 1) {
                long max = Lanes.NONE;
                for (int i = from; i < to; i++) {
                    max = Math.max(max, keys[i]);
                }
                cell[key] = max;
                continue;
            }
            int left = from;
            int right = to - 1;
            while (left < right && keys[left] == Lanes.NONE) {
                left++;
            }
            while (left < right && keys[right] == Lanes.NONE) {
                right--;
            }
            for (int i = key; i < key + Lanes.TIMED; i++) {
                cell[i] = from == to ? Lanes.NONE : columns[i][keys[left] > keys[right] ? left : right];
            }
        }
    }

    @Override
    public void free(BlockWriter store, long[] entry) {
        free(store, entry[REF], entry[BITMAP], Timeline.level(entry));
        Arrays.fill(entry, 0);
    }

    private void free(BlockWriter store, long ref, long bitmap, int level) {
        Blocks blocks = store.blocks();
        for (int rank = 0; level > 0 && rank < Long.bitCount(bitmap); rank++) {
            int link = branch.link(rank);
            free(store, blocks.get(ref, link + REF), blocks.get(ref, link + BITMAP), level - 1);
        }
        store.free(ref);
    }
}
