package io.rangecube.index.sparse;

import static io.rangecube.storage.heap.Blocks.LONG;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;

/**
 * Range sums (§10.2) and branch-and-bound extremes (§10.3) over the R*-tree.
 *
 * <p>Entries inside the box are taken whole, and those that its sides cut are opened. Sets of entries are bit masks, and
 * so are the axes on which a node sticks out of the box: no other is read. Not thread-safe.
 */
final class RangeSearch {
    private static final int LINE_LONGS = 8;

    /** The box by axis, with both ends included. */
    final long[] lowest;

    final long[] highest;
    final int allAxes;

    private final SparseLayout layout;
    private final Lanes lanes;
    private final Region region;
    private final long[] regionEntry;

    /** By level and axis: the entries of the node being visited that stick out of the box on that axis. */
    private final long[][] protruding;

    /** Keeps the compiler from dropping reads that only warm the cache. */
    private final long[] prefetched = new long[1];

    private Blocks blocks = new Blocks();

    RangeSearch(SparseLayout layout) {
        this.layout = layout;
        lanes = layout.lanes;
        lowest = new long[layout.axes];
        highest = new long[layout.axes];
        allAxes = (1 << layout.axes) - 1;
        region = new Region(layout);
        regionEntry = new long[layout.columnCount];
        protruding = new long[Node.MAX_LEVEL + 1][layout.axes];
    }

    void in(Blocks source) {
        if (blocks != source) {
            blocks = source;
        }
    }

    void sum(long root, Accumulator into) {
        sum(root, Node.level(blocks, root), allAxes, into);
    }

    void extreme(long root, int selector, Accumulator into) {
        extreme(root, Node.level(blocks, root), allAxes, selector, into);
    }

    /** Adds the sums of the box's part of the region that holds a point, and says whether there is one below a node. */
    boolean sumRegionAt(long ref, int level, long[] point, Accumulator into) {
        int count = Node.count(blocks, ref, level);
        into.reads += count;
        for (long rest = meeting(ref, count, level, allAxes, point, point); rest != 0; rest &= rest - 1) {
            int entry = Long.numberOfTrailingZeros(rest);
            long link = Node.get(blocks, ref, count, layout.link, entry);
            if (Node.isRegion(link)) {
                select(ref, count, entry).array.sum(region.from, region.to, into);
                return true;
            } else if (level > 1 && sumRegionAt(link, level - 1, point, into)) {
                return true;
            }
        }
        return false;
    }

    /** The entries of a node that meet the box. */
    long meeting(long ref, int count, int level, int axes) {
        return meeting(ref, count, level, axes, lowest, highest);
    }

    private long meeting(long ref, int count, int level, int axes, long[] least, long[] most) {
        MemorySegment segment = blocks.segment(ref);
        long entries = (1L << count) - 1;
        for (int rest = axes; rest != 0 && entries != 0; rest &= rest - 1) {
            int axis = Integer.numberOfTrailingZeros(rest);
            long lows = Node.column(ref, count, axis);
            if (level == 0) {
                entries &= Kernels.ACTIVE.within(segment, lows, count, least[axis], most[axis]);
            } else {
                long highs = Node.column(ref, count, layout.highest + axis);
                entries &= Kernels.ACTIVE.within(segment, lows, count, 0, most[axis])
                        & Kernels.ACTIVE.within(segment, highs, count, least[axis], Long.MAX_VALUE);
            }
        }
        return entries;
    }

    /** The entries of a branch that stick out of the box. */
    private long protruding(long ref, int count, int level, int axes) {
        MemorySegment segment = blocks.segment(ref);
        long entries = 0;
        for (int axis = 0; axis < layout.axes; axis++) {
            long inside = -1;
            if ((axes >> axis & 1) != 0) {
                long lows = Node.column(ref, count, axis);
                long highs = Node.column(ref, count, layout.highest + axis);
                inside = Kernels.ACTIVE.within(segment, lows, count, lowest[axis], Long.MAX_VALUE)
                        & Kernels.ACTIVE.within(segment, highs, count, 0, highest[axis]);
            }
            protruding[level][axis] = ~inside;
            entries |= ~inside;
        }
        return entries;
    }

    private int protrudingAxes(int level, int entry) {
        long[] byAxis = protruding[level];
        int axes = 0;
        for (int axis = 0; axis < byAxis.length; axis++) {
            axes |= (int) (byAxis[axis] >>> entry & 1) << axis;
        }
        return axes;
    }

    private void sum(long ref, int level, int axes, Accumulator into) {
        int count = Node.count(blocks, ref, level);
        long meeting = meeting(ref, count, level, axes);
        long cut = meeting & protruding(ref, count, level, axes);
        into.reads += count;
        addSums(ref, count, meeting & ~cut, into);
        if (level == 1) {
            prefetch(ref, count, cut, into.sumLanes[0]);
        }
        for (; cut != 0; cut &= cut - 1) {
            int entry = Long.numberOfTrailingZeros(cut);
            long link = Node.get(blocks, ref, count, layout.link, entry);
            if (Node.isRegion(link)) {
                select(ref, count, entry).array.sum(region.from, region.to, into);
            } else if (level == 1) {
                sumLeaf(link, protrudingAxes(level, entry), into);
            } else {
                sum(link, level - 1, protrudingAxes(level, entry), into);
            }
        }
    }

    /** Reads a long from the columns of each cut leaf that will be needed, so that their cache misses overlap. */
    private void prefetch(long ref, int count, long cut, int lane) {
        long seen = 0;
        for (long rest = cut; rest != 0; rest &= rest - 1) {
            int entry = Long.numberOfTrailingZeros(rest);
            long leaf = Node.get(blocks, ref, count, layout.link, entry);
            if (!Node.isRegion(leaf)) {
                int cells = Node.count(blocks, leaf, 0);
                int axis = Integer.numberOfTrailingZeros(protrudingAxes(1, entry));
                for (int cell = 0; cell < cells; cell += LINE_LONGS) {
                    seen += Node.get(blocks, leaf, cells, axis, cell)
                            + Node.get(blocks, leaf, cells, layout.axes + lane, cell);
                }
            }
        }
        prefetched[0] = seen;
    }

    private void sumLeaf(long ref, int axes, Accumulator into) {
        int count = Node.count(blocks, ref, 0);
        into.reads += count;
        addSums(ref, count, meeting(ref, count, 0, axes), into);
    }

    private void addSums(long ref, int count, long entries, Accumulator into) {
        MemorySegment segment = blocks.segment(ref);
        for (int lane : into.sumLanes) {
            into.add(lane, combine(lanes, lane, segment, Node.column(ref, count, layout.axes + lane), count, entries));
        }
    }

    /** The sum or xor of those longs of a lane's column whose bits are set. */
    static long combine(Lanes lanes, int lane, MemorySegment segment, long column, int count, long bits) {
        if (lane < lanes.adds()) {
            return Kernels.ACTIVE.sumOf(segment, column, count, bits);
        }
        long xor = 0;
        for (long rest = bits; rest != 0; rest &= rest - 1) {
            xor ^= segment.get(LONG, column + (long) Long.numberOfTrailingZeros(rest) * Long.BYTES);
        }
        return xor;
    }

    /** Takes the entries in order of their values, and stops at the first that cannot beat the best so far. */
    private void extreme(long ref, int level, int axes, int selector, Accumulator into) {
        int count = Node.count(blocks, ref, level);
        long candidates = meeting(ref, count, level, axes);
        long cut = level == 0 ? 0 : protruding(ref, count, level, axes);
        into.reads += count;
        for (int entry; (entry = bestOf(ref, count, candidates, selector, into)) >= 0; candidates ^= 1L << entry) {
            if ((cut >>> entry & 1) == 0) {
                take(ref, count, entry, selector, into);
                return;
            }
            long link = Node.get(blocks, ref, count, layout.link, entry);
            if (Node.isRegion(link)) {
                select(ref, count, entry).array.extreme(selector, region.from, region.to, into);
            } else {
                extreme(link, level - 1, protrudingAxes(level, entry), selector, into);
            }
        }
    }

    /** The largest of some entries if it beats the accumulator, or else -1. */
    private int bestOf(long ref, int count, long entries, int selector, Accumulator toBeat) {
        int key = lanes.start(selector);
        int tie = lanes.width(selector) == 1 ? key : key + 1;
        MemorySegment segment = blocks.segment(ref);
        long keys = Node.column(ref, count, layout.axes + key);
        long ties = Node.column(ref, count, layout.axes + tie);
        long bestKey = toBeat.values[key];
        long bestTie = toBeat.values[tie];
        int best = -1;
        for (long rest = entries & Kernels.ACTIVE.within(segment, keys, count, bestKey, Long.MAX_VALUE);
                rest != 0;
                rest &= rest - 1) {
            int entry = Long.numberOfTrailingZeros(rest);
            long entryKey = segment.get(LONG, keys + (long) entry * Long.BYTES);
            long entryTie = segment.get(LONG, ties + (long) entry * Long.BYTES);
            if (Lanes.beats(entryKey, entryTie, bestKey, bestTie)) {
                bestKey = entryKey;
                bestTie = entryTie;
                best = entry;
            }
        }
        return best;
    }

    private void take(long ref, int count, int entry, int selector, Accumulator into) {
        for (int lane = lanes.start(selector); lane < lanes.start(selector + 1); lane++) {
            into.values[lane] = Node.get(blocks, ref, count, layout.axes + lane, entry);
        }
    }

    /** §11: opens no leaf, and takes one that is cut as all outside for the subset and all inside for the superset. */
    void bound(long ref, int level, int axes, Accumulator inner, Accumulator outer) {
        int count = Node.count(blocks, ref, level);
        long meeting = meeting(ref, count, level, axes);
        long cut = meeting & protruding(ref, count, level, axes);
        long whole = meeting & ~cut;
        outer.reads += count;
        combine(ref, count, whole, inner);
        for (; cut != 0; cut &= cut - 1) {
            int entry = Long.numberOfTrailingZeros(cut);
            long link = Node.get(blocks, ref, count, layout.link, entry);
            if (Node.isRegion(link)) {
                select(ref, count, entry).array.bound(region.from, region.to, inner, outer);
            } else if (level == 1) {
                whole |= 1L << entry;
            } else {
                bound(link, level - 1, protrudingAxes(level, entry), inner, outer);
            }
        }
        combine(ref, count, whole, outer);
    }

    private void combine(long ref, int count, long entries, Accumulator into) {
        addSums(ref, count, entries, into);
        for (int selector : into.selectors) {
            int best = bestOf(ref, count, entries, selector, into);
            if (best >= 0) {
                take(ref, count, best, selector, into);
            }
        }
    }

    /** Opens the region of an entry, with its part of the box selected. */
    Region select(long ref, int count, int entry) {
        for (int column = 0; column < regionEntry.length; column++) {
            regionEntry[column] = Node.get(blocks, ref, count, column, entry);
        }
        region.open(blocks, regionEntry);
        region.select(lowest, highest);
        return region;
    }
}
