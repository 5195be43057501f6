package io.rangecube.index.dense;

import io.rangecube.index.array.PagedArray;
import org.agrona.collections.LongArrayList;

/** Where new slices go among those that an array already has along its first axis. A reused flyweight. */
final class SliceInsertions {
    /** For each new slice, in order: how many of the old ones precede it. */
    private final LongArrayList positions = new LongArrayList();

    private long oldSlices;

    void begin(long slices) {
        oldSlices = slices;
        positions.clear();
    }

    /** Adds a slice after the last one added, with so many old slices before it. */
    void add(long oldSlicesBefore) {
        positions.addLong(oldSlicesBefore);
    }

    int count() {
        return positions.size();
    }

    long oldSlices() {
        return oldSlices;
    }

    /** The rank that a new slice ends up with. */
    long rank(int insertion) {
        return positions.getLong(insertion) + insertion;
    }

    /** The rank of the first new slice: those before it stay as they are. */
    long first() {
        return rank(0);
    }

    /** Whether some new slice is earlier than an old one. */
    boolean movesSlices() {
        return first() < oldSlices;
    }

    /** Moves each old slice once, last first. A new slice is blank, or repeats the one before as a prefix sum does. */
    void spread(PagedArray array, long sliceRecords, boolean repeat) {
        long end = oldSlices;
        for (int i = count() - 1; i >= 0; i--) {
            long position = positions.getLong(i);
            long gap = rank(i) * sliceRecords;
            array.copyUp(position * sliceRecords, gap + sliceRecords, (end - position) * sliceRecords);
            if (repeat && position > 0) {
                array.copyUp((position - 1) * sliceRecords, gap, sliceRecords);
            } else if (rank(i) < oldSlices) {
                array.clear(gap, sliceRecords);
            }
            end = position;
        }
    }
}
