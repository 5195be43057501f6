package io.rangecube.index.dense;

import static io.rangecube.storage.heap.Blocks.NONE;

import io.rangecube.index.array.Grid;
import io.rangecube.index.array.KeyedList;
import io.rangecube.index.array.PagedArray;
import io.rangecube.index.array.Runs;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * The range-max tree of one selector, with its branch-and-bound search (§6) and its batch update (§7).
 *
 * <p>Each node holds the largest value that it covers, and where that lies. A search opens a node only if its value
 * beats the best so far and lies outside the box. An update climbs only while it changes a node, and looks at siblings
 * only if it lowered their largest.
 *
 * <pre>
 *   root      long l: the root of level l's PagedArray, for every level that the TreeShape allows
 *   level 0   row-major over the cells:   the selector's 1 or 3 lanes
 *   level l   row-major over its nodes:   the selector's lanes, then the index of their cell in level 0
 * </pre>
 *
 * <p>A blank record is {@link Lanes#NONE} throughout. A cursor; not thread-safe.
 */
final class MaxTree {
    static final long NOWHERE = Lanes.NONE;

    private final TreeShape shape;
    private final int keyLane;
    private final int width;
    private final PagedArray[] levels;
    private final Runs[] runs;
    private final long[][] childLo;
    private final long[][] childHi;
    private final long[] point;
    private final KeyedList changed = new KeyedList();
    private final KeyedList byParent = new KeyedList();

    /** The best candidate so far, as a node would hold it. */
    private final long[] best;

    private Blocks blocks = new Blocks();
    private long root;
    private long reads;

    MaxTree(Lanes lanes, int selector, TreeShape shape, boolean packs) {
        this.shape = shape;
        keyLane = lanes.start(selector);
        width = lanes.width(selector);
        int axes = shape.fanOuts.length;
        levels = new PagedArray[shape.grids.length];
        Arrays.setAll(
                levels,
                level -> new PagedArray(
                        level == 0 ? width : width + 1, Lanes.NONE, PagedArray.PAGE_LONGS, packs && level == 0));
        runs = new Runs[levels.length];
        Arrays.setAll(runs, _ -> new Runs(axes));
        childLo = new long[levels.length][axes];
        childHi = new long[levels.length][axes];
        point = new long[axes];
        best = new long[width + 1];
    }

    void open(Blocks source, long treeRoot) {
        blocks = source;
        for (int level = 0; level <= shape.height(); level++) {
            levels[level].open(source, treeRoot == NONE ? NONE : source.get(source.checked(treeRoot), level));
        }
    }

    void edit(BlockWriter store, long treeRoot, boolean grows) {
        blocks = store.blocks();
        root = treeRoot;
        for (int level = 0; level < levels.length; level++) {
            long capacity = grows ? PagedArray.UNBOUNDED : shape.grids[level].size();
            levels[level].edit(store, root == NONE ? NONE : blocks.get(blocks.checked(root), level), capacity);
        }
    }

    /** Ends an edit, and returns the new root. */
    long save(BlockWriter store) {
        boolean same = true;
        for (int level = 0; level < levels.length; level++) {
            same &= levels[level].root() == (root == NONE ? NONE : blocks.get(blocks.checked(root), level));
        }
        if (!same) {
            freeRoot(store);
            root = store.allocate(levels.length * Long.BYTES);
            for (int level = 0; level < levels.length; level++) {
                blocks.set(root, level, levels[level].root());
            }
        }
        return root;
    }

    void free(BlockWriter store) {
        for (PagedArray level : levels) {
            level.free();
        }
        freeRoot(store);
    }

    private void freeRoot(BlockWriter store) {
        if (root != NONE) {
            store.free(root);
            root = NONE;
        }
    }

    /** Copies a cell's selector into its lanes of {@code cell}. */
    void read(long index, long[] cell) {
        for (int i = 0; i < width; i++) {
            cell[keyLane + i] = levels[0].get(index, i);
        }
    }

    /**
     * Offers the largest value in the box {@code [lo, hi)}, which is not empty.
     *
     * @return the index of its cell, or {@link #NOWHERE} if the accumulator already held as much
     */
    long search(long[] lo, long[] hi, Accumulator into) {
        System.arraycopy(into.values, keyLane, best, 0, width);
        best[width] = NOWHERE;
        reads = 1;
        int level = lowestCovering(lo, hi);
        long node = shape.covering(level, shape.grids[0].index(lo));
        long record = levels[level].find(node);
        if (beatsBest(record)) {
            if (level == 0 || liesIn(record, lo, hi)) {
                take(level, node, record);
            } else {
                descend(level, node, lo, hi);
            }
        }
        System.arraycopy(best, 0, into.values, keyLane, width);
        into.reads += reads;
        return best[width];
    }

    /** §6.1.2. */
    private int lowestCovering(long[] lo, long[] hi) {
        int level = 0;
        for (int axis = 0; axis < lo.length; axis++) {
            while (lo[axis] / shape.spans[level][axis] != (hi[axis] - 1) / shape.spans[level][axis]) {
                level++;
            }
        }
        return level;
    }

    /** The paper's get_max_index: first the children whose value lies in the box, then those that still might win. */
    private void descend(int parentLevel, long parent, long[] lo, long[] hi) {
        int level = parentLevel - 1;
        long[] from = childLo[level];
        long[] to = childHi[level];
        shape.children(parentLevel, parent, from, to);
        for (int axis = 0; axis < from.length; axis++) {
            from[axis] = Math.max(from[axis], lo[axis] / shape.spans[level][axis]);
            to[axis] = Math.min(to[axis], Math.ceilDiv(hi[axis], shape.spans[level][axis]));
        }
        if (level == 0) {
            takeBestOf(level);
        } else if (visit(level, lo, hi, false)) {
            visit(level, lo, hi, true);
        }
    }

    /** Goes through the chosen children on a level, and says whether one that beats the best lies outside the box. */
    private boolean visit(int level, long[] lo, long[] hi, boolean opening) {
        boolean outside = false;
        Runs run = runs[level];
        run.start(shape.grids[level], childLo[level], childHi[level]);
        do {
            reads += opening ? 0 : run.length();
            for (long node = run.index(); node < run.index() + run.length(); node++) {
                long record = levels[level].find(node);
                if (!beatsBest(record)) {
                    continue;
                }
                if (opening) {
                    descend(level, node, lo, hi);
                } else if (liesIn(record, lo, hi)) {
                    take(level, node, record);
                } else {
                    outside = true;
                }
            }
        } while (run.next());
        return outside;
    }

    /** Offers each of the chosen children on a level. */
    private void takeBestOf(int level) {
        PagedArray array = levels[level];
        Runs run = runs[level];
        run.start(shape.grids[level], childLo[level], childHi[level]);
        do {
            reads += run.length();
            for (long node = run.index(), end = node + run.length(), count; node < end; node += count) {
                count = array.run(node, end - node);
                int stored = array.stored(node, (int) count);
                if (stored == 0 || (level == 0 && width == 1 && largest(array.firstStored(node), stored) <= best[0])) {
                    continue;
                }
                for (long child = node; child < node + count; child++) {
                    long record = array.find(child);
                    if (beatsBest(record)) {
                        take(level, child, record);
                    }
                }
            }
        } while (run.next());
    }

    private long largest(long ref, int count) {
        return Kernels.ACTIVE.max(blocks.segment(ref), Blocks.offset(ref), count);
    }

    private boolean liesIn(long record, long[] lo, long[] hi) {
        shape.grids[0].point(blocks.get(record, width), point);
        for (int axis = 0; axis < point.length; axis++) {
            if (point[axis] < lo[axis] || point[axis] >= hi[axis]) {
                return false;
            }
        }
        return true;
    }

    private boolean beatsBest(long record) {
        return record != NONE && compareWithBest(record) > 0;
    }

    private int compareWithBest(long record) {
        int order = Long.compare(blocks.get(record, 0), best[0]);
        return order != 0 || width == 1 ? order : Long.compare(blocks.get(record, 1), best[1]);
    }

    private void take(int level, long node, long record) {
        for (int i = 0; i < width; i++) {
            best[i] = record == NONE ? Lanes.NONE : blocks.get(record, i);
        }
        best[width] = best[0] == Lanes.NONE ? NOWHERE : level == 0 ? node : blocks.get(record, width);
    }

    /** Changes cells, and then the levels above them for as long as any node changes. */
    void update(KeyedList updates, CellBatch batch) {
        stage(updates, batch);
        for (int level = 0; level < shape.height() && changed.size() > 0; level++) {
            byParent.clear();
            for (int i = 0; i < changed.size(); i++) {
                byParent.add(shape.parent(level, changed.key(i)), i);
            }
            byParent.sort();
            int parents = 0;
            for (int from = 0, to; from < byParent.size(); from = to) {
                to = byParent.endOfKey(from);
                if (updateParent(level, from, to, batch.anyAssigns)) {
                    byParent.set(parents++, byParent.key(from), 0);
                }
            }
            changed.clear();
            for (int i = 0; i < parents; i++) {
                changed.add(byParent.key(i), 0);
            }
        }
    }

    /** Changes cells alone, until the tree is {@linkplain #buildFrom built}. */
    void stage(KeyedList updates, CellBatch batch) {
        changed.clear();
        for (int i = 0; i < updates.size(); i++) {
            int item = updates.item(i);
            for (int lane = 0; lane < width; lane++) {
                best[lane] = batch.lanes[keyLane + lane][item];
            }
            long record = levels[0].find(updates.key(i));
            if ((batch.assigns[item] || record == NONE || compareWithBest(record) < 0) && store(0, updates.key(i))) {
                changed.add(updates.key(i), 0);
            }
        }
    }

    /**
     * The rules of §7 for one set of siblings, whose changed members are {@code [from, to)} of the list by parent. A
     * child is compared with the saved value, never with the cell that held it, which the batch may have lowered.
     */
    private boolean updateParent(int level, int from, int to, boolean mayDecrease) {
        long parent = byParent.key(from);
        take(level + 1, parent, levels[level + 1].find(parent));
        long holder = mayDecrease && best[width] != NOWHERE ? shape.covering(level, best[width]) : NOWHERE;
        boolean lost = false;
        for (int i = from; i < to; i++) {
            long child = changed.key(byParent.item(i));
            long record = levels[level].find(child);
            int order = record == NONE ? -1 : compareWithBest(record);
            if (order > 0 || (order == 0 && (lost || child == holder))) {
                take(level, child, record);
                holder = child;
                lost = false;
            } else if (child == holder) {
                lost = true;
            }
        }
        if (lost) {
            searchChildren(level + 1, parent);
        }
        return store(level + 1, parent);
    }

    private void searchChildren(int level, long node) {
        Arrays.fill(best, Lanes.NONE);
        shape.children(level, node, childLo[level - 1], childHi[level - 1]);
        takeBestOf(level - 1);
    }

    /** Makes a record hold the best, and says whether that changed it. */
    private boolean store(int level, long node) {
        int longs = level == 0 ? width : width + 1;
        if (holdsBest(level, node, longs)) {
            return false;
        }
        long record = levels[level].touch(node);
        for (int i = 0; i < longs; i++) {
            blocks.set(record, i, best[i]);
        }
        return true;
    }

    private boolean holdsBest(int level, long node, int longs) {
        for (int i = 0; i < longs; i++) {
            if (levels[level].get(node, i) != best[i]) {
                return false;
            }
        }
        return true;
    }

    /** Computes, bottom up (§6.1.1), every node that covers a plane from this one on. */
    void buildFrom(long plane) {
        for (int level = 1; level <= shape.height(); level++) {
            Grid grid = shape.grids[level];
            for (long node = plane / shape.spans[level][0] * grid.stride(0); node < grid.size(); node++) {
                searchChildren(level, node);
                store(level, node);
            }
        }
    }

    /** Follows the insertion of empty planes along the first axis, which the shape already counts. */
    void insert(PlaneInsertions insertions, boolean staged) {
        insertions.spread(levels[0], shape.grids[0].stride(0), false);
        if (staged) {
            return;
        }
        if (insertions.movesPlanes()) {
            buildFrom(insertions.first());
        }
        for (int level = shape.heightWith(insertions.oldPlanes()); level < shape.height(); level++) {
            searchChildren(level + 1, 0);
            store(level + 1, 0);
        }
    }

    /** Checks that each node holds the largest of its children, and names a cell below it that has that value. */
    void verify(Consumer<String> problems) {
        for (int level = 1; level <= shape.height(); level++) {
            for (long node = 0; node < shape.grids[level].size(); node++) {
                searchChildren(level, node);
                long cell = levels[level].get(node, width);
                boolean located = cell == NOWHERE
                        ? best[0] == Lanes.NONE
                        : cell >= 0 && shape.covering(level, cell) == node && holdsBest(0, cell, width);
                if (!located || !holdsBest(level, node, width)) {
                    problems.accept("node " + node + " on level " + level + " of a max tree differs from its children");
                    return;
                }
            }
        }
    }
}
