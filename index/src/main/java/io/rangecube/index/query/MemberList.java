package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.state.Members;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/** The members that a prepared query has been given. Once its buffers have grown, a new list allocates nothing. Not thread-safe. */
final class MemberList {
    private final BitSet ids = new BitSet();

    /** The strings that were given, and copies of any other text. */
    private final List<CharSequence> names = new ArrayList<>();

    private final List<StringBuilder> copies = new ArrayList<>();
    private long[] edges = {};
    private boolean sorted;

    /** Takes a new list, which it does not keep. */
    void set(List<? extends CharSequence> given) {
        names.clear();
        sorted = false;
        for (int i = 0, copied = 0; i < given.size(); i++) {
            if (given.get(i) instanceof String name) {
                names.add(name);
                continue;
            }
            if (copied == copies.size()) {
                copies.add(new StringBuilder());
            }
            StringBuilder copy = copies.get(copied++);
            copy.setLength(0);
            names.add(copy.append(given.get(i)));
        }
    }

    /** Selects those that are known by now, and says whether all are. */
    boolean select(Members members, Selection selection, int dimension) {
        boolean all = true;
        ids.clear();
        for (int i = 0; i < names.size(); i++) {
            int id = members.find(names.get(i));
            all &= id != Members.UNKNOWN;
            if (id != Members.UNKNOWN) {
                ids.set(id);
            }
        }
        // A spare pair at the end keeps a complement, which remembers arrays, away from this one.
        if (edges.length < 2 * names.size() + 2) {
            edges = new long[4 * names.size() + 2];
        }
        int size = 0;
        for (int id = ids.nextSetBit(0); id >= 0; id = ids.nextSetBit((int) edges[size - 1])) {
            edges[size++] = id;
            edges[size++] = ids.nextClearBit(id);
        }
        Arrays.fill(edges, size, edges.length, Long.MAX_VALUE);
        selection.window(dimension, size == 0 ? 0 : edges[0], size == 0 ? 0 : edges[size - 1]);
        selection.intervals[dimension] = edges;
        return all;
    }

    /** The distinct names in order. They are sorted only for a query that groups by them, and in place. */
    List<CharSequence> inOrder() {
        if (!sorted) {
            int count = 0;
            for (int i = 0; i < names.size(); i++) {
                CharSequence name = names.get(i);
                int place = search(count, name);
                if (place >= 0) {
                    for (int at = count++; at > place; at--) {
                        names.set(at, names.get(at - 1));
                    }
                    names.set(place, name);
                }
            }
            while (names.size() > count) {
                names.removeLast();
            }
            sorted = true;
        }
        return names;
    }

    /** Where a name belongs among the first so many, or -1 if it is there. */
    private int search(int count, CharSequence name) {
        int low = 0;
        for (int high = count; low < high; ) {
            int middle = (low + high) >>> 1;
            int order = CharSequence.compare(names.get(middle), name);
            if (order == 0) {
                return -1;
            } else if (order < 0) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }
}
