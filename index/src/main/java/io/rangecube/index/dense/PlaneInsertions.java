package io.rangecube.index.dense;

import io.rangecube.index.array.PagedArray;
import org.agrona.collections.LongArrayList;

/** Where new planes go among those that an array already has along its first axis. A reused flyweight. */
final class PlaneInsertions {
    /** For each new plane, in order: how many of the old ones precede it. */
    private final LongArrayList positions = new LongArrayList();

    private long oldPlanes;

    void begin(long planes) {
        oldPlanes = planes;
        positions.clear();
    }

    /** Adds a plane after the last one added, with so many old planes before it. */
    void add(long oldPlanesBefore) {
        positions.addLong(oldPlanesBefore);
    }

    int count() {
        return positions.size();
    }

    long oldPlanes() {
        return oldPlanes;
    }

    /** The rank that a new plane ends up with. */
    long rank(int insertion) {
        return positions.getLong(insertion) + insertion;
    }

    /** The rank of the first new plane: those before it stay as they are. */
    long first() {
        return rank(0);
    }

    /** Whether some new plane is earlier than an old one. */
    boolean movesPlanes() {
        return first() < oldPlanes;
    }

    /** Moves each old plane once, last first. A new plane is blank, or repeats the one before as a prefix sum does. */
    void spread(PagedArray array, long planeRecords, boolean repeat) {
        long end = oldPlanes;
        for (int i = count() - 1; i >= 0; i--) {
            long position = positions.getLong(i);
            long gap = rank(i) * planeRecords;
            array.copyUp(position * planeRecords, gap + planeRecords, (end - position) * planeRecords);
            if (repeat && position > 0) {
                array.copyUp((position - 1) * planeRecords, gap, planeRecords);
            } else if (rank(i) < oldPlanes) {
                array.clear(gap, planeRecords);
            }
            end = position;
        }
    }
}
