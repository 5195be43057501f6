package io.rangecube.index.sparse;

import static java.lang.foreign.ValueLayout.JAVA_LONG;

import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;

/** Rows of longs off the heap, which a bulk build reorders in place. A row is the first columns of a node's entry. */
final class EntryTable {
    private final MemorySegment rows;
    private final int width;
    private long size;

    EntryTable(Arena arena, int width, long capacity) {
        this.width = width;
        rows = arena.allocate(JAVA_LONG, capacity * width);
    }

    long size() {
        return size;
    }

    /** Keeps only the first rows. */
    void truncate(long rowCount) {
        size = rowCount;
    }

    long get(long row, int column) {
        return rows.getAtIndex(JAVA_LONG, row * width + column);
    }

    void set(long row, int column, long value) {
        rows.setAtIndex(JAVA_LONG, row * width + column, value);
    }

    void read(long row, long[] entry) {
        for (int column = 0; column < width; column++) {
            entry[column] = get(row, column);
        }
    }

    void write(long row, long[] entry) {
        for (int column = 0; column < width; column++) {
            set(row, column, entry[column]);
        }
    }

    void add(long[] entry) {
        write(size++, entry);
    }

    void swap(long a, long b) {
        for (int column = 0; column < width; column++) {
            long held = get(a, column);
            set(a, column, get(b, column));
            set(b, column, held);
        }
    }

    /** Finds the least and the greatest of each of the first columns over some rows. */
    void measure(long from, long to, long[] lowest, long[] highest) {
        for (int column = 0; column < lowest.length; column++) {
            lowest[column] = Long.MAX_VALUE;
            highest[column] = Long.MIN_VALUE;
        }
        for (long row = from; row < to; row++) {
            for (int column = 0; column < lowest.length; column++) {
                long value = get(row, column);
                lowest[column] = Math.min(lowest[column], value);
                highest[column] = Math.max(highest[column], value);
            }
        }
    }

    /** Moves the rows whose column is at most a limit before the others, and returns where those start. */
    long partition(long from, long to, int column, long limit) {
        long left = from;
        long right = to - 1;
        while (true) {
            while (left <= right && get(left, column) <= limit) {
                left++;
            }
            while (left <= right && get(right, column) > limit) {
                right--;
            }
            if (left > right) {
                return left;
            }
            swap(left++, right--);
        }
    }

    void sort(long from, long to, int column) {
        if (to - from > 1) {
            long middle = (from + to) / 2;
            select(from, to, column, middle);
            sort(from, middle, column);
            sort(middle, to, column);
        }
    }

    /** Reorders rows so that none before a position has more in a column than any from there on. */
    void select(long start, long end, int column, long position) {
        long from = start;
        long to = end;
        for (long random = 1; from < position && position < to; ) {
            random = random * 6364136223846793005L + 1442695040888963407L;
            long pivot = get(from + (random >>> 16) % (to - from), column);
            long above = partition(from, to, column, pivot);
            if (above <= position) {
                from = above;
            } else {
                to = above < to ? above : partition(from, to, column, pivot - 1);
            }
        }
    }
}
