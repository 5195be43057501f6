package io.rangecube.index.sparse;

import static io.rangecube.storage.heap.Blocks.NONE;

import io.rangecube.index.array.KeyedList;
import io.rangecube.index.array.PagedArray;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.dense.DenseArray;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.Arena;
import java.util.Arrays;

/**
 * A second way to sum the outliers of a wide box. Where most cells are in regions, outliers take little of the space but
 * nearly all of a query's time, since its sides cut about n^(1 - 1/d) of them in scattered leaves.
 *
 * <p>In the rank domain (§2) outliers are uniformly sparse, so a blocked prefix sum suits them (§10). Each side of a box
 * moves to the nearest edge of a block, and the outliers between are adjacent in a list sorted along that axis. The
 * lists and sums are fixed at the build. Later changes go to a short log, and when that is full all of this is dropped
 * until the next build.
 *
 * <pre>
 *   long 0   the number n of outliers at the build; 0 if the series has none of this
 *   long 1   the block size b, in ranks
 *   long 2   the root of P, a DenseArray's prefix sums over ceil(n / b) blocks along each axis
 *   long 3   the number r of regions
 *   long 4   the number of changes in the log
 *   long 5   the root of the {@link PointLists}: list j, for each axis j, starts at point j * m, where m is n rounded up
 *            to a multiple of 64, and has each outlier's coordinate on that axis, its ranks on the others, and its sums;
 *            from d * m, the lowest and the highest corner of each region in turn, in 512 places;
 *            from d * m + 512, the log, with coordinates and values to add, in 16,384 places;
 *            then, in m / 64 places rounded up to a multiple of 64, the coordinate at each rank 64 * i + 63 of each axis
 * </pre>
 *
 * <p>A cursor; not thread-safe.
 */
final class OutlierRanks {
    static final int LONGS = 6;

    /** Fewer outliers are summed quickly enough by the tree. */
    static final int MIN_OUTLIERS = 4096;

    private static final int COUNT = SparseLayout.RANKS;
    private static final int BLOCK_SIZE = COUNT + 1;
    private static final int PREFIX = COUNT + 2;
    private static final int REGIONS = COUNT + 3;
    private static final int LOGGED = COUNT + 4;
    private static final int LISTS = COUNT + 5;

    private static final double BLOCKS_PER_OUTLIER = 4;
    private static final int MAX_OUTLIERS = 1 << 28;
    private static final int MAX_REGIONS = 256;
    private static final int MAX_LOGGED = 1 << 14;
    private static final int MAX_SCANNED = 1 << 22;

    private final SparseLayout layout;
    private final int axes;
    private final Lanes sums;
    private final PointLists lists;
    private final DenseArray prefix;
    private final long[] extents;
    private final long[] roots;
    private final long[] row;

    /** The ranks of the box's sides: the low one of each axis, then the high ones. */
    private final long[] sides;

    private final long[] blockLo;
    private final long[] blockHi;
    private final long[] least;
    private final long[] most;

    OutlierRanks(SparseLayout layout) {
        this.layout = layout;
        axes = layout.axes;
        sums = new Lanes(layout.lanes.adds(), layout.lanes.sums() - layout.lanes.adds());
        lists = new PointLists(axes, sums);
        extents = new long[axes];
        Arrays.fill(extents, MAX_OUTLIERS);
        prefix = new DenseArray(
                sums, Arrays.stream(extents).map(_ -> 1).toArray(), extents, false, PagedArray.PAGE_LONGS, false);
        roots = new long[DenseArray.rootLongs(sums)];
        row = new long[axes + sums.count()];
        sides = new long[2 * axes];
        blockLo = new long[axes];
        blockHi = new long[axes];
        least = new long[axes];
        most = new long[axes];
    }

    /** Whether a series has enough outliers to need this, and so few that their lists add at most half to its cells. */
    static boolean suits(int axes, long cells, long outliers, long regions) {
        return axes > 1
                && outliers >= MIN_OUTLIERS
                && outliers <= Math.min(MAX_OUTLIERS, cells / 2 / axes)
                && regions <= MAX_REGIONS;
    }

    static boolean exists(long[] entry) {
        return entry[COUNT] != 0;
    }

    private static long listStart(long[] entry, int list) {
        return list * Math.ceilDiv(entry[COUNT], PointLists.CHUNK) * PointLists.CHUNK;
    }

    private long logStart(long[] entry) {
        return listStart(entry, axes) + 2 * MAX_REGIONS;
    }

    private long fenceStart(long[] entry) {
        return logStart(entry) + MAX_LOGGED;
    }

    private void size(long[] entry) {
        lists.places =
                fenceStart(entry) + Math.ceilDiv(entry[COUNT], PointLists.CHUNK * PointLists.CHUNK) * PointLists.CHUNK;
    }

    private void open(Blocks blocks, long[] entry) {
        lists.pages.open(blocks, entry[LISTS]);
        size(entry);
    }

    /**
     * Adds the sums of the outliers in a box, given with both ends included, unless that would read more than {@code
     * worth} points for each outlier inside it, when it returns false.
     */
    boolean sum(Blocks blocks, long[] entry, long[] lowest, long[] highest, double worth, Accumulator into) {
        long count = entry[COUNT];
        long size = entry[BLOCK_SIZE];
        if (count > MAX_OUTLIERS || entry[REGIONS] > MAX_REGIONS || entry[LOGGED] > MAX_LOGGED) {
            throw new IndexOutOfBoundsException("a sparse series' counts exceed their limits");
        }
        open(blocks, entry);
        rankSides(entry, lowest, highest);
        double inside = (double) count;
        long scanned = entry[LOGGED];
        for (int axis = 0; axis < axes; axis++) {
            extents[axis] = Math.ceilDiv(count, size);
            blockLo[axis] = sides[axis] == count ? extents[axis] : (sides[axis] + size / 2) / size;
            blockHi[axis] = sides[axes + axis] == count ? extents[axis] : (sides[axes + axis] + size / 2) / size;
            least[axis] = sides[axis];
            most[axis] = sides[axes + axis] - 1;
            inside *= blockLo[axis] < blockHi[axis] ? (double) (most[axis] + 1 - least[axis]) / (double) count : 0;
            scanned += Math.abs(Math.min(blockLo[axis] * size, count) - sides[axis])
                    + Math.abs(Math.min(blockHi[axis] * size, count) - sides[axes + axis]);
        }
        if ((double) scanned >= Math.min(inside * worth, MAX_SCANNED)) {
            return false;
        }
        roots[0] = entry[PREFIX];
        prefix.open(blocks, extents, roots);
        prefix.sum(blockLo, blockHi, into);
        for (int axis = 0; axis < axes; axis++) {
            long list = listStart(entry, axis);
            long start = Math.min(blockLo[axis] * size, count);
            long end = Math.min(blockHi[axis] * size, count);
            lists.sum(list + sides[axis], list + start, axis, least, most, into);
            lists.sum(list + end, list + sides[axes + axis], axis, least, most, into);
            least[axis] = start;
            most[axis] = end - 1;
        }
        lists.sum(logStart(entry), logStart(entry) + entry[LOGGED], -1, lowest, highest, into);
        return true;
    }

    /** All the binary searches take each step together, so that their cache misses overlap. Long steps stay in the fence. */
    private void rankSides(long[] entry, long[] lowest, long[] highest) {
        long count = entry[COUNT];
        long listLength = listStart(entry, 1);
        long fence = fenceStart(entry);
        Arrays.fill(sides, 0);
        for (long step = Long.highestOneBit(count); step > 0; step >>>= 1) {
            for (int side = 0; side < sides.length; side++) {
                int axis = side < axes ? side : side - axes;
                long limit = side < axes ? lowest[axis] : highest[axis] + 1;
                long last = sides[side] + step - 1;
                if (last < count) {
                    long place = step < PointLists.CHUNK ? axis * listLength + last : fence + last / PointLists.CHUNK;
                    sides[side] += step & (lists.get(place, axis) - limit) >> (Long.SIZE - 1);
                }
            }
        }
    }

    static int regions(long[] entry) {
        return (int) entry[REGIONS];
    }

    /** After {@link #sum}: whether a region meets a box, in which case {@code corner} is a point of the region. */
    boolean regionMeets(long[] entry, int region, long[] lowest, long[] highest, long[] corner) {
        long place = listStart(entry, axes) + 2L * region;
        for (int axis = 0; axis < axes; axis++) {
            corner[axis] = lists.get(place, axis);
            if (corner[axis] > highest[axis] || lists.get(place + 1, axis) < lowest[axis]) {
                return false;
            }
        }
        return true;
    }

    /** Builds from the first rows of the points, which are the outliers, and from the regions' entries. */
    void build(BlockWriter store, long[] entry, EntryTable points, long count, EntryTable regions) {
        long size = Math.ceilDiv(count, (long) Math.pow(BLOCKS_PER_OUTLIER * (double) count, 1.0 / axes));
        entry[COUNT] = count;
        entry[BLOCK_SIZE] = size;
        entry[REGIONS] = regions.size();
        edit(store, entry);
        KeyedList update = new KeyedList();
        CellBatch cell = new CellBatch(0, sums);
        cell.resetTo(1, sums);
        try (Arena arena = Arena.ofConfined()) {
            EntryTable ranks = rank(arena, points, count);
            for (long point = 0; point < count; point++) {
                for (int lane = 0; lane < sums.count(); lane++) {
                    row[axes + lane] = points.get(point, axes + lane);
                    cell.lanes[lane][0] = row[axes + lane];
                }
                for (int axis = 0; axis < axes; axis++) {
                    ranks.read(point, row);
                    row[axis] = points.get(point, axis);
                    lists.set(listStart(entry, axis) + ranks.get(point, axis), row);
                    blockLo[axis] = ranks.get(point, axis) / size;
                }
                update.clear();
                update.add(prefix.grid().index(blockLo), 0);
                prefix.stage(update, cell);
            }
        }
        Arrays.fill(row, 0);
        for (int corner = 0; corner < 2 * regions.size(); corner++) {
            for (int axis = 0; axis < axes; axis++) {
                row[axis] = regions.get(corner / 2, corner % 2 * layout.highest + axis);
            }
            lists.set(listStart(entry, axes) + corner, row);
        }
        for (long post = 0; post < count / PointLists.CHUNK; post++) {
            for (int axis = 0; axis < axes; axis++) {
                row[axis] = lists.get(listStart(entry, axis) + (post + 1) * PointLists.CHUNK - 1, axis);
            }
            lists.set(fenceStart(entry) + post, row);
        }
        prefix.build();
        prefix.save(store, roots);
        entry[PREFIX] = roots[0];
        entry[LISTS] = lists.pages.root();
    }

    /** By point and axis. Equal coordinates take adjacent ranks in any order, since a box has all of them or none. */
    private EntryTable rank(Arena arena, EntryTable points, long count) {
        EntryTable ranks = new EntryTable(arena, axes, count);
        EntryTable order = new EntryTable(arena, 2, count);
        for (int axis = 0; axis < axes; axis++) {
            for (long point = 0; point < count; point++) {
                order.set(point, 0, points.get(point, axis));
                order.set(point, 1, point);
            }
            order.sort(0, count, 0);
            for (long rank = 0; rank < count; rank++) {
                ranks.set(order.get(rank, 1), axis, rank);
            }
        }
        return ranks;
    }

    /** Follows a change to an outlier, old or new. */
    void log(BlockWriter store, long[] entry, CellBatch cells, int item) {
        if (entry[LOGGED] == MAX_LOGGED) {
            free(store, entry);
        } else if (exists(entry)) {
            for (int column = 0; column < row.length; column++) {
                row[column] = layout.column(cells, column)[item];
            }
            edit(store, entry);
            lists.set(logStart(entry) + entry[LOGGED]++, row);
            entry[LISTS] = lists.pages.root();
        }
    }

    void free(BlockWriter store, long[] entry) {
        if (exists(entry)) {
            edit(store, entry);
            prefix.free(store);
            lists.pages.free();
            Arrays.fill(entry, COUNT, COUNT + LONGS, NONE);
        }
    }

    private void edit(BlockWriter store, long[] entry) {
        Arrays.fill(extents, Math.ceilDiv(entry[COUNT], entry[BLOCK_SIZE]));
        roots[0] = entry[PREFIX];
        prefix.edit(store, extents, roots);
        lists.pages.edit(store, entry[LISTS], PagedArray.UNBOUNDED);
        size(entry);
    }

    /** The coordinate of the outlier that is a share of the way along an axis. */
    long quantile(Blocks blocks, long[] entry, int axis, double share) {
        open(blocks, entry);
        return lists.get(listStart(entry, axis) + (long) (share * (double) (entry[COUNT] - 1)), axis);
    }
}
