package io.rangecube.index.series;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;

/** Finds the entries of one kind of series by their members. Not thread-safe. */
final class MemberDirectory {
    static final long NO_MORE = -1;

    /** So many series may pass between two checks that the blocks being read are still the right ones. */
    private static final int GUARD_INTERVAL = 1 << 10;

    /** That of the series last found, or zeros. */
    final long[] entry = new long[Timeline.TAIL_FIRST + 1];

    private final Trie trie = new Trie(entry.length);
    private final SeriesRoots roots;
    private final int which;
    private final Blocks blocks;
    private final Runnable guard;
    private int found;

    MemberDirectory(SeriesRoots roots, int which, Blocks blocks, Runnable guard) {
        this.roots = roots;
        this.which = which;
        this.blocks = blocks;
        this.guard = guard;
    }

    boolean isEmpty() {
        return roots.get(which) == Blocks.NONE;
    }

    /** Says whether a member has a series. */
    boolean find(long member) {
        return trie.read(blocks, trie.find(blocks, roots.get(which), member), entry);
    }

    /** The first member from one on that has a series. */
    long next(long least) {
        if (++found % GUARD_INTERVAL == 0) {
            guard.run();
        }
        return trie.read(blocks, trie.ceiling(blocks, roots.get(which), least), entry) ? trie.key() : NO_MORE;
    }

    /** The same among the selected members of a category, if there is one. */
    long next(Selection selection, int category, long least) {
        if (category == SeriesShape.NO_CATEGORY) {
            return next(least);
        }
        long end = selection.hi[category];
        long member = selection.ceiling(category, Math.max(least, selection.lo[category]));
        while (member < end) {
            long stop = Math.min(end, selection.endOfInterval(category, member));
            long next = stop == member + 1 ? (find(member) ? member : stop) : next(member);
            if (next < stop) {
                return next;
            }
            member = selection.ceiling(category, next);
        }
        return NO_MORE;
    }

    /** Stores the {@link #entry} as that of a member. */
    void put(BlockWriter store, long member) {
        roots.set(which, trie.put(store, roots.get(which), member, entry));
    }
}
