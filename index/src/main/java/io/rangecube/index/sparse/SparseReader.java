package io.rangecube.index.sparse;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.Consumer;

/** Answers questions about a sparse series: aggregates by a {@link RangeSearch} or the {@link OutlierRanks}, and the rest by walking the tree. */
final class SparseReader implements SeriesReader {
    /** A point in a list costs much less than one in a leaf, so the lists are worth reading for fewer inside the box. */
    private static final double RANKS_WORTH = 4;

    private static final int VERIFIED_BOXES = 64;

    private final SparseLayout layout;
    private final OutlierRanks ranks;
    private final long[] corner;
    private final RangeSearch search;
    private final long[] cell;

    SparseReader(SparseLayout layout) {
        this.layout = layout;
        ranks = new OutlierRanks(layout);
        corner = new long[layout.axes];
        search = new RangeSearch(layout);
        cell = new long[layout.lanes.count()];
    }

    @Override
    public void aggregate(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator into) {
        if (!select(blocks, entry, lo, hi)) {
            return;
        }
        if (into.sumLanes.length > 0 && !sumByRanks(blocks, entry, RANKS_WORTH, into)) {
            search.sum(entry[SparseLayout.ROOT], into);
        }
        for (int selector : into.selectors) {
            search.extreme(entry[SparseLayout.ROOT], selector, into);
        }
    }

    private boolean sumByRanks(Blocks blocks, long[] entry, double worth, Accumulator into) {
        if (!OutlierRanks.exists(entry) || !ranks.sum(blocks, entry, search.lowest, search.highest, worth, into)) {
            return false;
        }
        long root = entry[SparseLayout.ROOT];
        for (int region = 0; region < OutlierRanks.regions(entry); region++) {
            if (ranks.regionMeets(entry, region, search.lowest, search.highest, corner)) {
                search.sumRegionAt(root, Node.level(blocks, root), corner, into);
            }
        }
        return true;
    }

    @Override
    public void bound(Blocks blocks, long[] entry, long[] lo, long[] hi, Accumulator inner, Accumulator outer) {
        long root = entry[SparseLayout.ROOT];
        if (select(blocks, entry, lo, hi)) {
            search.bound(root, Node.level(blocks, root), search.allAxes, inner, outer);
        }
    }

    /** Cells come in the order of the tree, which is not that of the axes. */
    @Override
    public void scan(Blocks blocks, long[] entry, long[] lo, long[] hi, long[] point, CellVisitor visitor) {
        long root = entry[SparseLayout.ROOT];
        if (select(blocks, entry, lo, hi)) {
            scan(blocks, root, Node.level(blocks, root), point, visitor);
        }
    }

    private boolean select(Blocks blocks, long[] entry, long[] lo, long[] hi) {
        search.in(blocks);
        for (int axis = 0; axis < layout.axes; axis++) {
            search.lowest[axis] = lo[layout.dimensions[axis]];
            search.highest[axis] = hi[layout.dimensions[axis]] - 1;
        }
        return entry[SparseLayout.ROOT] != Blocks.NONE;
    }

    private void scan(Blocks blocks, long ref, int level, long[] point, CellVisitor visitor) {
        int count = Node.count(blocks, ref, level);
        for (long rest = search.meeting(ref, count, level, search.allAxes); rest != 0; rest &= rest - 1) {
            int entry = Long.numberOfTrailingZeros(rest);
            if (level == 0) {
                for (int axis = 0; axis < layout.axes; axis++) {
                    point[layout.dimensions[axis]] = Node.get(blocks, ref, count, axis, entry);
                }
                for (int lane = 0; lane < cell.length; lane++) {
                    cell[lane] = Node.get(blocks, ref, count, layout.axes + lane, entry);
                }
                visitor.visit(point, cell);
                continue;
            }
            long link = Node.get(blocks, ref, count, layout.link, entry);
            if (Node.isRegion(link)) {
                scan(search.select(ref, count, entry), point, visitor);
            } else {
                scan(blocks, link, level - 1, point, visitor);
            }
        }
    }

    private void scan(Region region, long[] point, CellVisitor visitor) {
        region.array.scan(region.from, region.to, (at, values) -> {
            for (int axis = 0; axis < at.length; axis++) {
                point[layout.dimensions[axis]] = region.origin[axis] + at[axis];
            }
            visitor.visit(point, values);
        });
    }

    @Override
    public void verify(Blocks blocks, long[] entry, Consumer<String> problems) {
        long root = entry[SparseLayout.ROOT];
        if (entry[SparseLayout.STAGED_COUNT] != 0) {
            problems.accept("a sparse series has staged cells that were never built");
        } else if (root != Blocks.NONE) {
            Node[] nodes = new Node[Node.level(blocks, root) + 1];
            Arrays.setAll(nodes, _ -> new Node(layout));
            verify(blocks, root, nodes, nodes.length - 1, new Region(layout), problems);
            if (OutlierRanks.exists(entry)) {
                verifyRanks(blocks, entry, problems);
            }
        }
    }

    /** Compares the two ways to sum, on everything and then on boxes between quantiles of the outliers. */
    private void verifyRanks(Blocks blocks, long[] entry, Consumer<String> problems) {
        SplittableRandom random = new SplittableRandom(1);
        search.in(blocks);
        for (int box = 0; box < VERIFIED_BOXES; box++) {
            for (int axis = 0; axis < layout.axes; axis++) {
                search.lowest[axis] = box == 0 ? 0 : ranks.quantile(blocks, entry, axis, random.nextDouble(0, 0.5));
                search.highest[axis] = box == 0
                        ? layout.extents[axis] - 1
                        : ranks.quantile(blocks, entry, axis, random.nextDouble(0.5, 1));
            }
            Accumulator byTree = Accumulator.ofAll(layout.lanes);
            Accumulator byRanks = Accumulator.ofAll(layout.lanes);
            search.sum(entry[SparseLayout.ROOT], byTree);
            if (sumByRanks(blocks, entry, Double.MAX_VALUE, byRanks) && !Arrays.equals(byTree.values, byRanks.values)) {
                problems.accept("the ranked outliers of a sparse series differ from its R*-tree");
                return;
            }
        }
    }

    /** Checks each entry of a node against what it links to, and leaves the node loaded. */
    private void verify(Blocks blocks, long ref, Node[] nodes, int level, Region region, Consumer<String> problems) {
        Node node = nodes[level];
        node.load(blocks, ref, level);
        for (int i = 0; level > 0 && i < node.count; i++) {
            long[] stored = new long[layout.columnCount];
            node.read(i, stored);
            long[] derived = stored.clone();
            if (Node.isRegion(node.link(i))) {
                region.summarize(blocks, derived);
                region.array.verify(problems);
            } else {
                verify(blocks, node.link(i), nodes, level - 1, region, problems);
                nodes[level - 1].summarize(derived);
            }
            if (!Arrays.equals(stored, derived)) {
                problems.accept("entry " + i + " of the R*-tree node at " + ref + " differs from what is below it");
            }
        }
    }
}
