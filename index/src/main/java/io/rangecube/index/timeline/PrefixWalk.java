package io.rangecube.index.timeline;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;

/**
 * Takes a range's sums as the difference of two prefixes (§3). A prefix is one path from a root branch down to a leaf,
 * and reads one row on each level. All the paths go down side by side, so that their cache misses overlap.
 * Not thread-safe.
 */
final class PrefixWalk {
    // The longs of a path: the node it has come to, a guess at its row, and the coordinate at which the prefix ends.
    private static final int LINK = 0;
    private static final int GUESS = 1;
    private static final int KEY = 2;
    private static final int SIGN = 3;

    /** The node's parent, and its row there. */
    private static final int PARENT = 4;

    private static final int ROW = 5;
    private static final int PATH_LONGS = 6;

    private final Branch branch;
    private final LeafReader leaves;
    private final Lookahead lookahead;
    private long[] paths = new long[2 * PATH_LONGS];
    private int end;

    PrefixWalk(Branch branch, LeafReader leaves, Lookahead lookahead) {
        this.branch = branch;
        this.leaves = leaves;
        this.lookahead = lookahead;
    }

    int size() {
        return end / PATH_LONGS;
    }

    void clear() {
        end = 0;
    }

    /** Asks for a range that overlaps the tree of an entry, whose root is a branch. */
    void add(long[] entry, long from, long to) {
        if (end + 2 * PATH_LONGS > paths.length) {
            paths = Arrays.copyOf(paths, 2 * paths.length);
        }
        if (from > entry[Timeline.FIRST]) {
            start(entry, from, -1);
        }
        start(entry, Math.min(to, entry[Timeline.LAST] + 1), 1);
    }

    private void start(long[] entry, long key, int sign) {
        long root = entry[Timeline.ROOT];
        int guess = Lookahead.guess(entry[Timeline.FIRST], entry[Timeline.LAST], key, Link.rows(root));
        paths[end + LINK] = root;
        paths[end + GUESS] = guess;
        paths[end + KEY] = key;
        paths[end + SIGN] = sign;
        end += PATH_LONGS;
    }

    /** Adds all that has been asked for to the wanted sums. */
    void finish(Blocks blocks, Aggregate into) {
        long[] open = paths;
        for (int count = end; count > 0; count = end) {
            for (int at = 0; at < count; at += PATH_LONGS) {
                // The bit that remembers a check misses the cache too, so it is tested here, where that overlaps.
                blocks.checked(Link.ref(open[at + LINK]));
                if (Link.level(open[at + LINK]) > 0) {
                    lookahead.row(blocks, open[at + LINK], (int) open[at + GUESS]);
                } else {
                    lookahead.prefixOfLeaf(blocks, open[at + LINK], (int) open[at + GUESS]);
                }
            }
            end = 0;
            for (int at = 0; at < count; at += PATH_LONGS) {
                if (Link.level(open[at + LINK]) > 0) {
                    descend(blocks, open, at, into);
                } else {
                    finishInLeaf(blocks, open, at, into);
                }
            }
        }
    }

    /** Adds the rows before the key, and keeps the path only if the key cuts a child. */
    private void descend(Blocks blocks, long[] open, int at, Aggregate into) {
        long link = open[at + LINK];
        long key = open[at + KEY];
        int sign = (int) open[at + SIGN];
        Branch node = branch.reopen(blocks, link);
        int row = node.search(key, (int) open[at + GUESS]);
        node.addPrefix(row, sign, into);
        long first = row == node.rows ? key : node.first(row);
        if (first >= key) {
            return;
        }
        long child = Link.childOf(link, node.link(row));
        int guess = Lookahead.guess(first, node.last(row), key, Link.rows(child));

        int next = end;
        open[next + LINK] = child;
        open[next + GUESS] = guess;
        open[next + KEY] = key;
        open[next + SIGN] = sign;
        open[next + PARENT] = link;
        open[next + ROW] = row;
        end = next + PATH_LONGS;
    }

    /** §4.2: most of a block of events is the block less the rest. */
    private void finishInLeaf(Blocks blocks, long[] open, int at, Aggregate into) {
        int sign = (int) open[at + SIGN];
        PackedTable leaf = leaves.open(blocks, open[at + LINK], Long.MAX_VALUE);
        int cut = leaf.search(open[at + KEY], (int) open[at + GUESS]);
        if (leaves.holdsCells() || 2 * cut <= leaf.rows) {
            leaves.addSums(0, cut, sign, into);
        } else {
            leaves.addSums(cut, leaf.rows, -sign, into);
            int row = (int) open[at + ROW];
            branch.reopen(blocks, open[at + PARENT]).addPrefix(row + 1, sign, into);
            branch.addPrefix(row, -sign, into);
        }
    }
}
