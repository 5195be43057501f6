package io.rangecube.index.dense;

import io.rangecube.index.array.Grid;
import io.rangecube.index.array.KeyedList;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * A d-dimensional array of cells with its prefix sums and max trees: a dense series, or a dense region of a sparse one.
 * Coordinates are by axis and start at 0. Its owner stores the extents and the roots.
 *
 * <pre>
 *   roots   long 0     P of the BlockedPrefixSum
 *           long 1     A of the BlockedPrefixSum; 0 if every block size is 1
 *           long 2..   the MaxTree of each selector
 * </pre>
 *
 * <p>A cursor over one array at a time; not thread-safe.
 */
public final class DenseArray {
    private static final int PREFIX = 0;
    private static final int CELLS = 1;
    private static final int TREES = 2;

    private final Lanes lanes;
    private final boolean grows;
    private final Grid grid;
    private final BlockedPrefixSum sums;
    private final TreeShape treeShape;
    private final MaxTree[] trees;
    private final long[] treeRoots;
    private final long[] boxLo;
    private final long[] boxHi;
    private final Accumulator rows;
    private final Accumulator cell;
    private Blocks blocks = new Blocks();

    /**
     * Prepares for arrays with these block sizes.
     *
     * @param largestExtents by axis, what no array's extent exceeds
     * @param grows whether planes may be inserted along the first axis
     * @param prefixPageLongs the most longs in a page of the prefix sums
     * @param packs whether pages of cells leave out the empty ones; changes should then come in storage order
     */
    public DenseArray(
            Lanes lanes, long[] blockSizes, long[] largestExtents, boolean grows, int prefixPageLongs, boolean packs) {
        this.lanes = lanes;
        this.grows = grows;
        grid = new Grid(blockSizes.length);
        sums = new BlockedPrefixSum(lanes, grid, blockSizes, prefixPageLongs, packs);
        treeShape = new TreeShape(grid, blockSizes, largestExtents);
        trees = new MaxTree[lanes.selectors()];
        Arrays.setAll(trees, selector -> new MaxTree(lanes, selector, treeShape, packs));
        treeRoots = new long[trees.length];
        boxLo = new long[blockSizes.length];
        boxHi = new long[blockSizes.length];
        rows = new Accumulator(lanes, new int[] {Lanes.ROWS}, new int[0]);
        cell = Accumulator.ofAll(lanes);
    }

    /** The number of roots, which are all 0 for an empty array. */
    public static int rootLongs(Lanes lanes) {
        return TREES + lanes.selectors();
    }

    /** The shape of the array in use. */
    public Grid grid() {
        return grid;
    }

    /** Turns to the array whose roots start {@code roots}, for reading. */
    public void open(Blocks source, long[] extents, long[] roots) {
        grid.reshape(extents);
        sums.open(source, roots[PREFIX], roots[CELLS]);
        for (int selector = 0; selector < trees.length; selector++) {
            treeRoots[selector] = roots[TREES + selector];
        }
        if (blocks != source) {
            blocks = source;
        }
    }

    /** Turns to an array for writing, until {@link #save}. */
    public void edit(BlockWriter store, long[] extents, long[] roots) {
        grid.reshape(extents);
        treeShape.fit();
        sums.edit(store, roots[PREFIX], roots[CELLS], grows);
        for (int selector = 0; selector < trees.length; selector++) {
            trees[selector].edit(store, roots[TREES + selector], grows);
        }
    }

    /** Ends an edit, and updates the roots. */
    public void save(BlockWriter store, long[] roots) {
        roots[PREFIX] = sums.prefixRoot();
        roots[CELLS] = sums.cellsRoot();
        for (int selector = 0; selector < trees.length; selector++) {
            roots[TREES + selector] = trees[selector].save(store);
        }
    }

    /** Combines the cells of the box {@code [lo, hi)}, which is not empty. */
    public void aggregate(long[] lo, long[] hi, Accumulator into) {
        if (into.sumLanes.length > 0) {
            sums.sum(lo, hi, into);
        }
        if (into.selectors.length > 0) {
            treeShape.fit();
            for (int selector : into.selectors) {
                tree(selector).search(lo, hi, into);
            }
        }
    }

    /** As {@link #aggregate}, for the wanted sums alone. */
    public void sum(long[] lo, long[] hi, Accumulator into) {
        sums.sum(lo, hi, into);
    }

    /**
     * As {@link #aggregate}, for one selector.
     *
     * @return the index in the {@link #grid} of the cell that has it, or a negative number if the accumulator held as much
     */
    public long extreme(int selector, long[] lo, long[] hi, Accumulator into) {
        treeShape.fit();
        return tree(selector).search(lo, hi, into);
    }

    /** Combines the whole blocks inside a box, and the blocks that it touches (§11). Neither reads a cell of a block. */
    public void bound(long[] lo, long[] hi, Accumulator inner, Accumulator outer) {
        boolean empty = false;
        for (int axis = 0; axis < lo.length; axis++) {
            boxLo[axis] = sums.ceiling(axis, lo[axis]);
            boxHi[axis] = sums.floor(axis, hi[axis]);
            empty |= boxLo[axis] >= boxHi[axis];
        }
        if (!empty) {
            aggregate(boxLo, boxHi, inner);
        }
        for (int axis = 0; axis < lo.length; axis++) {
            boxLo[axis] = sums.floor(axis, lo[axis]);
            boxHi[axis] = sums.ceiling(axis, hi[axis]);
        }
        aggregate(boxLo, boxHi, outer);
    }

    /** Visits the non-empty cells of a box in storage order, with their points by axis. */
    public void scan(long[] lo, long[] hi, CellVisitor visitor) {
        openTrees();
        System.arraycopy(lo, 0, boxLo, 0, lo.length);
        System.arraycopy(hi, 0, boxHi, 0, hi.length);
        scan(0, visitor);
    }

    /** The prefix sums tell in a few reads whether a part has rows, so a mostly empty array is scanned quickly. */
    private void scan(int axis, CellVisitor visitor) {
        if (axis == boxLo.length) {
            cell.clear();
            sums.sum(boxLo, boxHi, cell);
            if (cell.values[Lanes.ROWS] != 0) {
                for (MaxTree tree : trees) {
                    tree.read(grid.index(boxLo), cell.values);
                }
                visitor.visit(boxLo, cell.values);
            }
            return;
        }
        rows.clear();
        sums.sum(boxLo, boxHi, rows);
        long from = boxLo[axis];
        long to = boxHi[axis];
        boolean occupied = rows.values[Lanes.ROWS] != 0;
        for (long at = from; occupied && at < to; at++) {
            boxLo[axis] = at;
            boxHi[axis] = at + 1;
            scan(axis + 1, visitor);
        }
        boxLo[axis] = from;
        boxHi[axis] = to;
    }

    /** Recomputes the prefix sums of blocks and the trees, and checks that they hold just what the cells with rows do. */
    public void verify(Consumer<String> problems) {
        openTrees();
        sums.verify(problems);
        for (MaxTree tree : trees) {
            tree.verify(problems);
        }
        long[] lo = new long[grid.axes()];
        long[] hi = new long[grid.axes()];
        Arrays.setAll(hi, grid::extent);
        Accumulator scanned = Accumulator.ofAll(lanes);
        scan(lo, hi, (point, values) -> {
            if (values[Lanes.ROWS] < 0) {
                problems.accept("the cell at " + Arrays.toString(point) + " has " + values[Lanes.ROWS] + " rows");
            }
            lanes.merge(scanned.values, values);
        });
        Accumulator indexed = Accumulator.ofAll(lanes);
        aggregate(lo, hi, indexed);
        if (!Arrays.equals(scanned.values, indexed.values)) {
            problems.accept("a dense array holds values in cells that have no rows");
        }
    }

    /** Applies changes (§5, §7). They are keyed by the index of their cell, and their items index the batch. */
    public void update(BlockWriter store, KeyedList updates, CellBatch batch) {
        sums.update(store, updates, batch);
        for (MaxTree tree : trees) {
            tree.update(updates, batch);
        }
    }

    /** As {@link #update} for an array that started empty, and is not read or updated until it is {@link #build}. */
    public void stage(KeyedList updates, CellBatch batch) {
        sums.stage(updates, batch);
        for (MaxTree tree : trees) {
            tree.stage(updates, batch);
        }
    }

    /** Computes the prefix sums and trees of the staged cells. */
    public void build() {
        sums.build();
        for (MaxTree tree : trees) {
            tree.buildFrom(0);
        }
    }

    /** Frees every block of the array being edited. */
    public void free(BlockWriter store) {
        sums.free();
        for (MaxTree tree : trees) {
            tree.free(store);
        }
    }

    /** Makes room for empty planes, which the extents of this edit already count. */
    void insert(PlaneInsertions insertions, boolean staged) {
        sums.insert(insertions, staged);
        for (MaxTree tree : trees) {
            tree.insert(insertions, staged);
        }
    }

    private MaxTree tree(int selector) {
        trees[selector].open(blocks, treeRoots[selector]);
        return trees[selector];
    }

    private void openTrees() {
        treeShape.fit();
        for (int selector = 0; selector < trees.length; selector++) {
            tree(selector);
        }
    }
}
