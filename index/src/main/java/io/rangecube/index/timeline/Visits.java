package io.rangecube.index.timeline;

import java.util.Arrays;
import java.util.Objects;

/**
 * A queue of the nodes that a query has still to read. A visit is named by its position, and has a node with its first
 * and last coordinate, the range that is wanted of it, and its place in its parent if that is known. Not thread-safe.
 */
final class Visits {
    static final int STEP = 7;

    private static final int LINK = 0;
    private static final int FIRST = 1;
    private static final int LAST = 2;
    private static final int FROM = 3;
    private static final int TO = 4;
    private static final int PARENT = 5;
    private static final int ROW = 6;

    /** Only a walk through reused blocks can make more. */
    private static final int MOST_LONGS = STEP << 11;

    /** The position after the last visit. */
    int end;

    private long[] longs = new long[8 * STEP];

    void add(long link, long first, long last, long from, long to) {
        if (end == longs.length) {
            longs = Arrays.copyOf(longs, 2 * Objects.checkIndex(end, MOST_LONGS));
        }
        long[] queue = longs;
        int at = end;
        queue[at + LINK] = link;
        queue[at + FIRST] = first;
        queue[at + LAST] = last;
        queue[at + FROM] = from;
        queue[at + TO] = to;
        queue[at + PARENT] = Link.NONE;
        end = at + STEP;
    }

    /** Adds a child of the node of a visit, with the same range. */
    void addChild(int at, Branch parent, int row) {
        long child = Link.childOf(link(at), parent.link(row));
        add(child, parent.first(row), parent.last(row), from(at), to(at));
        longs[end - STEP + PARENT] = link(at);
        longs[end - STEP + ROW] = row;
    }

    void setLast(int at, long last) {
        longs[at + LAST] = last;
    }

    long link(int at) {
        return longs[at + LINK];
    }

    long first(int at) {
        return longs[at + FIRST];
    }

    long last(int at) {
        return longs[at + LAST];
    }

    long from(int at) {
        return longs[at + FROM];
    }

    long to(int at) {
        return longs[at + TO];
    }

    long parent(int at) {
        return longs[at + PARENT];
    }

    int rowInParent(int at) {
        return (int) longs[at + ROW];
    }

    /** Whether the range leaves out some of the node's start. */
    boolean cutsStart(int at) {
        return from(at) > first(at);
    }

    boolean cutsEnd(int at) {
        return to(at) <= last(at);
    }

    /** See {@link Lookahead#guess}. */
    int guess(int at, long coordinate, int parts) {
        return Lookahead.guess(first(at), last(at), coordinate, parts);
    }
}
