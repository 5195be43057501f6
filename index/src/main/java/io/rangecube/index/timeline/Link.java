package io.rangecube.index.timeline;

/**
 * One long that leads to a node of a {@link Timeline}, with enough to fetch the right parts of it at once.
 *
 * <pre>
 *   bits  0..44   the node's reference, divided by 16
 *   bits 44..48   its kind: 0 a tail, 1 a leaf of events, 2 a leaf of cells, 2 + n a branch n levels above the leaves
 *   bits 48..56   its rows; for a tail, the rows that it has room for
 *   bits 56..64   the cache lines that a leaf or a tail takes, or 255 if more
 * </pre>
 */
final class Link {
    static final long NONE = 0;
    static final int TAIL = 0;
    static final int EVENTS = 1;
    static final int CELLS = 2;
    static final int MOST_LINES = 255;

    private static final int ALIGNMENT_BITS = 4;
    private static final int KIND_SHIFT = 44;
    private static final int ROWS_SHIFT = 48;
    private static final int LINES_SHIFT = 56;

    private Link() {}

    static long of(long ref, int kind, int rows, int lines) {
        return ref >>> ALIGNMENT_BITS
                | (long) kind << KIND_SHIFT
                | (long) rows << ROWS_SHIFT
                | (long) Math.min(lines, MOST_LINES) << LINES_SHIFT;
    }

    static long ofBranch(long ref, int level, int rows) {
        return of(ref, CELLS + level, rows, 0);
    }

    static long ref(long link) {
        return (link & ((1L << KIND_SHIFT) - 1)) << ALIGNMENT_BITS;
    }

    static int kind(long link) {
        return (int) (link >>> KIND_SHIFT) & 0xf;
    }

    /** 0 for a leaf or a tail. */
    static int level(long link) {
        return Math.max(0, kind(link) - CELLS);
    }

    static int rows(long link) {
        return (int) (link >>> ROWS_SHIFT) & 0xff;
    }

    static int lines(long link) {
        return (int) (link >>> LINES_SHIFT);
    }

    /** Checks that a link leads one level down, which bounds a walk through reused blocks, and returns it. */
    static long childOf(long parent, long child) {
        if (level(child) != level(parent) - 1) {
            throw new IndexOutOfBoundsException("a branch's child is not on the level below it");
        }
        return child;
    }
}
