package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.storage.heap.Blocks;

/**
 * Finds a range's extremes by the branch and bound of §6.1.3. A branch answers for the children that lie wholly in the
 * range, and the at most two on its edges are entered only if they could do better. Not thread-safe.
 */
final class MaxWalk {

    private final Branch branch;
    private final LeafReader leaves;
    private final Lookahead lookahead;
    private long from;
    private long to;

    MaxWalk(Branch branch, LeafReader leaves, Lookahead lookahead) {
        this.branch = branch;
        this.leaves = leaves;
        this.lookahead = lookahead;
    }

    /** Offers a range that overlaps the tree of an entry to an aggregate that wants no sums. */
    void select(Blocks blocks, long[] entry, long rangeFrom, long rangeTo, Aggregate into) {
        from = rangeFrom;
        to = rangeTo;
        visit(blocks, entry[Timeline.ROOT], entry[Timeline.FIRST], entry[Timeline.LAST], into);
    }

    private void visit(Blocks blocks, long link, long first, long last, Aggregate into) {
        if (Link.level(link) == 0) {
            visitLeaf(blocks, link, first, last, into);
            return;
        }
        int rows = Link.rows(link);
        Branch node = branch.open(blocks, link);
        int low = from <= first ? 0 : node.search(from, Lookahead.guess(first, last, from, rows));
        int high = to > last ? rows : node.search(to, Lookahead.guess(first, last, to, rows));

        // The rows before high end within the range, and that one may start within it.
        boolean cutsLow = low < high && from > first && node.first(low) < from;
        boolean cutsHigh = high < rows && node.first(high) < to;
        int whole = cutsLow ? low + 1 : low;
        if (whole < high) {
            node.addRows(whole, high, into);
        }

        if (cutsHigh) {
            enterIfPromising(blocks, link, high, into);
        }
        if (cutsLow) {
            enterIfPromising(blocks, link, low, into);
        }
    }

    private void enterIfPromising(Blocks blocks, long link, int row, Aggregate best) {
        Branch node = branch.open(blocks, link);
        for (int selector : best.selectors) {
            best.reads++;
            if (node.mayImprove(row, selector, best) && !node.offerIfWithin(row, selector, from, to, best)) {
                visit(blocks, Link.childOf(link, node.link(row)), node.first(row), node.last(row), best);
                return;
            }
        }
    }

    private void visitLeaf(Blocks blocks, long link, long first, long last, Aggregate into) {
        lookahead.wholeTable(blocks, link);
        PackedTable leaf = leaves.open(blocks, link, Long.MAX_VALUE);
        int low = leaf.search(from, first, last);
        int high = leaf.search(to, first, last);
        if (low < high) {
            leaves.addRows(low, high, into);
        }
    }
}
