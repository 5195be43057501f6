package io.rangecube.index.array;

/** Walks a box of a {@link Grid} in storage order, one run of adjacent cells at a time. Not thread-safe. */
public final class Runs {
    private final long[] counts;
    private final long[] strides;
    private final long[] steps;
    private int outerAxes;
    private long index;
    private long length;

    public Runs(int axes) {
        counts = new long[axes];
        strides = new long[axes];
        steps = new long[axes];
    }

    /** Goes to the first run of the box {@code [lo, hi)}, which is not empty. */
    public void start(Grid grid, long[] lo, long[] hi) {
        int inner = counts.length - 1;
        while (inner > 0 && hi[inner] - lo[inner] == grid.extent(inner)) {
            inner--;
        }
        index = grid.index(lo);
        length = (hi[inner] - lo[inner]) * grid.stride(inner);
        outerAxes = inner;
        for (int axis = 0; axis < inner; axis++) {
            counts[axis] = hi[axis] - lo[axis];
            strides[axis] = grid.stride(axis);
            steps[axis] = 0;
        }
    }

    /** Goes to the next run, if there is one. */
    public boolean next() {
        for (int axis = outerAxes - 1; axis >= 0; axis--) {
            index += strides[axis];
            if (++steps[axis] < counts[axis]) {
                return true;
            }
            index -= steps[axis] * strides[axis];
            steps[axis] = 0;
        }
        return false;
    }

    /** The run's first cell. */
    public long index() {
        return index;
    }

    /** The number of cells in each run. */
    public long length() {
        return length;
    }
}
