package io.rangecube.index.array;

/** The shape of a row-major array: the last axis varies fastest. A reused flyweight; not thread-safe. */
public final class Grid {
    private final long[] extents;
    private final long[] strides;

    public Grid(int axes) {
        extents = new long[axes];
        strides = new long[axes];
    }

    /** Takes these extents. */
    public void reshape(long[] newExtents) {
        long stride = 1;
        for (int axis = extents.length - 1; axis >= 0; axis--) {
            extents[axis] = newExtents[axis];
            strides[axis] = stride;
            stride *= newExtents[axis];
        }
    }

    /** Takes the shape of another grid with each block of it made one cell. */
    public void contract(Grid fine, long[] blockSizes) {
        for (int axis = 0; axis < extents.length; axis++) {
            extents[axis] =
                    blockSizes[axis] == 1 ? fine.extents[axis] : Math.ceilDiv(fine.extents[axis], blockSizes[axis]);
        }
        reshape(extents);
    }

    public int axes() {
        return extents.length;
    }

    public long extent(int axis) {
        return extents[axis];
    }

    /** The distance in cells between neighbours along an axis. */
    public long stride(int axis) {
        return strides[axis];
    }

    /** The number of cells. */
    public long size() {
        return extents[0] * strides[0];
    }

    /** The index of the cell at a point. */
    public long index(long[] point) {
        long index = 0;
        for (int axis = 0; axis < strides.length; axis++) {
            index += point[axis] * strides[axis];
        }
        return index;
    }

    /** The point of the cell with an index. */
    public void point(long index, long[] point) {
        long rest = index;
        for (int axis = 0; axis < strides.length; axis++) {
            point[axis] = rest / strides[axis];
            rest -= point[axis] * strides[axis];
        }
    }

    /** The index of the block that holds a cell of the grid that this one was {@linkplain #contract contracted} from. */
    public long blockOf(Grid fine, long[] blockSizes, long fineIndex) {
        long index = 0;
        long rest = fineIndex;
        for (int axis = 0; axis < strides.length; axis++) {
            long coordinate = rest / fine.strides[axis];
            rest -= coordinate * fine.strides[axis];
            index += coordinate / blockSizes[axis] * strides[axis];
        }
        return index;
    }

    /** Sets {@code [lo, hi)} to the cells of a block, given by its index in the grid contracted from this one. */
    public void cellsOf(Grid coarse, long[] blockSizes, long block, long[] lo, long[] hi) {
        coarse.point(block, lo);
        for (int axis = 0; axis < extents.length; axis++) {
            lo[axis] *= blockSizes[axis];
            hi[axis] = Math.min(lo[axis] + blockSizes[axis], extents[axis]);
        }
    }
}
