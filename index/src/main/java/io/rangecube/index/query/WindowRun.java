package io.rangecube.index.query;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.state.Members;
import java.util.Arrays;

/**
 * A run of a list's windows, in an order in which those of one member come together, each member's as they were added. A series is then looked
 * up once, and its branches stay in the cache. A reused flyweight; not thread-safe.
 */
final class WindowRun {
    private static final int MOST_GROUPS = 1 << 14;

    private final WindowList windows;
    private int[] places = {};

    // By place in the order: the window, and its two coordinates.
    private int[] order = {};
    private long[] bounds = {};

    WindowRun(WindowList windows) {
        this.windows = windows;
    }

    /** Takes the windows {@code [from, to)}, by a counting sort. */
    void sort(int from, int to) {
        int count = to - from;
        int mask = Math.min(MOST_GROUPS, Integer.highestOneBit(count)) - 1;
        if (order.length < count) {
            places = new int[mask + 2];
            order = new int[count];
            bounds = new long[2 * count];
        }
        Arrays.fill(places, 0, mask + 2, 0);
        for (int window = from; window < to; window++) {
            places[(windows.key(window) & mask) + 1]++;
        }
        for (int group = 0; group < mask; group++) {
            places[group + 1] += places[group];
        }
        for (int window = from; window < to; window++) {
            int place = places[windows.key(window) & mask]++;
            order[place] = window;
            bounds[2 * place] = windows.axis.bound(windows.start(window));
            bounds[2 * place + 1] = windows.axis.bound(windows.end(window));
        }
    }

    int window(int place) {
        return order[place];
    }

    /** Selects the window at a place, given by category the members that a state has. */
    void select(int place, Members[] known, Selection selection) {
        selection.window(CompiledSchema.TIME, bounds[2 * place], bounds[2 * place + 1]);
        for (int i = 0; i < known.length; i++) {
            int id = windows.members[i].idIn(known[i], order[place]);
            selection.only(windows.categories[i], Math.max(id, 0), id + 1L);
        }
    }
}
