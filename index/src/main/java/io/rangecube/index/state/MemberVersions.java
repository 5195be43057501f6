package io.rangecube.index.state;

import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/**
 * The version in which each member of a category last gained or lost events. The versions lie side by side in pages, under one
 * trie whose key is {@code dimension 2^32 + member / 256}.
 *
 * <pre>
 * long 0        the latest of the page's versions
 * long 1..257   a version for each member, or 0
 * </pre>
 *
 * <p>A version only rises, and may do so in place while no checkpoint holds its page. A reader may therefore hear of a change
 * just before it is published, and hears of it again afterwards.
 */
public final class MemberVersions {
    public static final int PAGE_MEMBERS = 256;
    public static final int LATEST = 0;
    public static final int FIRST_MEMBER = 1;
    public static final int PAGE_LONGS = FIRST_MEMBER + PAGE_MEMBERS;

    private MemberVersions() {}

    public static long key(int dimension, int member) {
        return (long) dimension << Integer.SIZE | (member / PAGE_MEMBERS);
    }

    /** Visits the members of a state that have changed after a version. Format 1 does not know, and gives them all. */
    public static void forEachAfter(State state, int dimension, long version, Trie trie, IntConsumer action) {
        Blocks blocks = state.blocks();
        int count = state.root().nameCount(dimension);
        if (state.root().format() == 1) {
            IntStream.range(0, count).forEach(action);
            return;
        }
        for (int first = 0; first < count; first += PAGE_MEMBERS) {
            long value = trie.find(blocks, state.root().longs[Root.MEMBER_VERSIONS], key(dimension, first));
            long page = value == Blocks.NONE ? value : blocks.get(value, 0);
            if (page == Blocks.NONE || blocks.get(blocks.checked(page), LATEST) <= version) {
                continue;
            }
            for (int i = 0; i < Math.min(PAGE_MEMBERS, count - first); i++) {
                if (blocks.get(page, FIRST_MEMBER + i) > version) {
                    action.accept(first + i);
                }
            }
        }
    }
}
