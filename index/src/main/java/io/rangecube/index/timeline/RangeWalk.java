package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/**
 * Combines ranges of {@link Timeline}s into aggregates. A branch answers for the children that lie wholly in a range: for sums by the
 * difference of two prefixes (§3), and for extremes by its keys. At most two children are cut by the range's ends, so a range is at most two
 * paths down the tree. Extremes alone follow a path only if it could do better (§6.1.3).
 *
 * <p>The paths of several ranges go down side by side, so that their cache misses overlap. Not thread-safe.
 */
final class RangeWalk {
    /** More misses than those of so many ranges do not overlap, and their lines would leave the cache before they are used. */
    private static final int MOST_RANGES = 32;

    /** What is left to do for one end of a range, or for both while they lie in one node. */
    private static final class Path {
        Accumulator into;

        /** The node that it has come to, or none once it has ended. */
        long link;

        long from;
        long to;

        // Guesses at the node's rows in which those two lie.
        int low;
        int high;

        /** 1 to add the range, and -1 to subtract it from sums. */
        int sign;

        Path(Accumulator into) {
            this.into = into;
        }

        void enter(long node, long nodeFirst, long nodeLast, long rangeFrom, long rangeTo) {
            link = node;

            from = rangeFrom;
            to = rangeTo;
            low = Lookahead.guess(nodeFirst, nodeLast, rangeFrom, Link.rows(node));
            high = Lookahead.guess(nodeFirst, nodeLast, rangeTo, Link.rows(node));
            sign = 1;
        }
    }

    private final Branch branch;
    private final LeafReader leaves;
    private final Lookahead lookahead;
    private Path[] paths = {};
    private int count;
    private long arrivals = Long.MAX_VALUE;

    RangeWalk(Branch branch, LeafReader leaves, Lookahead lookahead) {
        this.branch = branch;
        this.leaves = leaves;
        this.lookahead = lookahead;
    }

    /** Drops what has been asked for, and reads a state that has had so many events from now on. */
    void moveTo(long stateArrivals) {
        arrivals = stateArrivals;
        count = 0;
    }

    /** Asks for a range that overlaps a node. The work may wait for {@link #finish}. */
    void add(Blocks blocks, long link, long first, long last, long from, long to, Accumulator into) {
        if (count == MOST_RANGES) {
            finish(blocks);
        }
        newPath(into).enter(link, first, last, from, to);
    }

    @SuppressWarnings("ReferenceEquality")
    private Path newPath(Accumulator into) {
        if (count == paths.length) {
            grow(into);
        }
        Path path = paths[count++];
        // Storing a reference costs a collector's barrier.
        if (path.into != into) {
            path.into = into;
        }
        return path;
    }

    private void grow(Accumulator into) {
        if (count == 2 * MOST_RANGES) {
            throw new IndexOutOfBoundsException("a range has more than two ends");
        }
        paths = Arrays.copyOf(paths, count + 1);
        paths[count] = new Path(into);
    }

    void finish(Blocks blocks) {
        for (boolean more = count > 0; more; ) {
            int open = count;
            fetch(blocks);
            more = false;
            for (int i = 0; i < open; i++) {
                Path path = paths[i];
                if (Link.level(path.link) > 0) {
                    descend(blocks, path);
                    more = true;
                } else if (path.link != Link.NONE) {
                    leaves.reopen(blocks, path.link, arrivals);
                    leaves.addRange(path.from, path.to, path.low, path.high, path.sign, path.into);
                    path.link = Link.NONE;
                }
            }
        }
        count = 0;
    }

    private void fetch(Blocks blocks) {
        // The bit that remembers a check misses the cache too, so these come in a tight loop of their own.
        for (int i = 0; i < count; i++) {
            if (paths[i].link != Link.NONE) {
                blocks.checked(Link.ref(paths[i].link));
            }
        }
        lookahead.clear();
        long lastBranch = Link.NONE;
        for (int i = 0; i < count; i++) {
            Path path = paths[i];
            // For a single range, the processor runs far enough ahead in a branch by itself.
            if (Link.level(path.link) > 0 && path.link != lastBranch && count > 2) {
                lookahead.rows(path.link, path.low, path.high, path.into);
                lastBranch = path.link;
            } else if (Link.level(path.link) == 0 && path.link != Link.NONE) {
                lookahead.leafRows(path.link, path.low, path.high, path.into);
            }
        }
        lookahead.run(blocks);
    }

    private void descend(Blocks blocks, Path path) {
        long link = path.link;
        long from = path.from;
        long to = path.to;
        Branch node = branch.reopen(blocks, link);

        int low = node.search(from, path.low);
        int high = node.search(to, path.high);
        // The rows before high end within the range, and that one may start within it.
        boolean cutsLow = low < high && node.first(low) < from;
        boolean cutsHigh = high < node.rows && node.first(high) < to;
        Accumulator into = path.into;
        path.link = Link.NONE;
        int start = cutsLow ? low + 1 : low;
        if (into.selectors.length == 0 && low < high) {
            start = cutsLow ? cutForSums(link, low, from, -1, path) : low;
            node.addSums(start, cutsHigh ? cutForSums(link, high, to, 1, cutsLow ? newPath(into) : path) : high, into);
            return;
        }
        if (start < high) {
            node.addRows(start, high, into);
        }
        if (cutsHigh && isPromising(high, from, to, into)) {
            enterChild(link, high, from, to, path);
        }
        if (cutsLow && isPromising(low, from, to, into)) {
            enterChild(link, low, from, to, path.link == Link.NONE ? path : newPath(into));
        }
    }

    private void enterChild(long link, int row, long from, long to, Path path) {
        path.enter(Link.childOf(link, branch.link(row)), branch.first(row), branch.last(row), from, to);
    }

    /**
     * Sends a path into the child that one end of a range cuts, and returns the row at which the branch's own sums then start or end.
     * §4.2: most of a leaf of events is the leaf less the rest. Which it is is a coin toss, so arithmetic takes the place of branches.
     *
     * @param side -1 for the range's start, and 1 for its end
     */
    private int cutForSums(long link, int row, long key, int side, Path path) {
        long child = Link.childOf(link, branch.link(row));
        if (Link.kind(child) != Link.EVENTS) {
            enterChild(link, row, side < 0 ? key : Long.MIN_VALUE, side < 0 ? Long.MAX_VALUE : key, path);
            return side < 0 ? row + 1 : row;
        }
        int rows = Link.rows(child);
        long first = branch.first(row);
        long last = branch.last(row);
        int guess = Lookahead.guess(first, last, key, rows);
        int backwards = (rows - 2 * guess) >>> (Integer.SIZE - 1);
        path.link = child;
        path.from = first + backwards * (key - first);
        path.to = key + backwards * (last + 1 - key);
        path.low = backwards * guess;
        path.high = guess + backwards * (rows - guess);
        path.sign = side * (1 - 2 * backwards);
        return row + backwards;
    }

    private boolean isPromising(int row, long from, long to, Accumulator best) {
        if (best.sumLanes.length > 0) {
            return true;
        }
        for (int selector : best.selectors) {
            best.reads++;
            if (branch.mayImprove(row, selector, best) && !branch.offerIfWithin(row, selector, from, to, best)) {
                return true;
            }
        }
        return false;
    }
}
