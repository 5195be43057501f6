package io.rangecube.index.dense;

import static io.rangecube.storage.heap.Blocks.NONE;

import io.rangecube.index.array.Grid;
import io.rangecube.index.array.KeyedList;
import io.rangecube.index.array.PagedArray;
import io.rangecube.index.array.Runs;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;

/**
 * Range sums from prefix sums (§3), kept for each block of the array (§4).
 *
 * <p>A box that is aligned with the blocks is the signed sum of P at its 2^d corners. Any other is cut into up to 3^d
 * pieces, and each unaligned piece is read from the cells A, or is its aligned superblock less the rest of that,
 * whichever reads less. With block size 1 along every axis all boxes are aligned, and A is not stored (§3.4).
 *
 * <pre>
 *   P   a PagedArray of sum lanes, row-major over ceil(extent / b) along each axis:
 *       record (y1..yd) is the sum of the cells with xj &lt; (yj + 1) * bj
 *   A   a PagedArray of sum lanes, row-major over the cells
 * </pre>
 *
 * <p>A cursor; not thread-safe.
 */
final class BlockedPrefixSum {
    private final Lanes lanes;
    private final Grid cellGrid;
    private final Grid blockGrid;
    private final long[] blockSizes;
    private final int axes;
    private final boolean blocked;
    private final SumArray prefix;
    private final SumArray cells;
    private final RegionPartition partition;
    private final Runs runs;
    private final Accumulator all;
    private final long[] value;
    private final long[] corners;
    private final long[] pieceLo;
    private final long[] pieceHi;
    private final long[] superLo;
    private final long[] superHi;

    BlockedPrefixSum(Lanes lanes, Grid cellGrid, long[] blockSizes, int pageLongs, boolean packs) {
        this.lanes = lanes;
        this.cellGrid = cellGrid;
        this.blockSizes = blockSizes;
        axes = blockSizes.length;
        blocked = Arrays.stream(blockSizes).anyMatch(size -> size > 1);
        blockGrid = blocked ? new Grid(axes) : cellGrid;
        prefix = new SumArray(lanes, pageLongs, false);
        cells = blocked ? new SumArray(lanes, PagedArray.PAGE_LONGS, packs) : prefix;
        partition = new RegionPartition(lanes, blockGrid, pageLongs);
        runs = new Runs(axes);
        all = Accumulator.ofAll(lanes);
        value = SumArray.newValue(lanes);
        corners = new long[1 << axes];
        pieceLo = new long[axes];
        pieceHi = new long[axes];
        superLo = new long[axes];
        superHi = new long[axes];
    }

    void open(Blocks blocks, long prefixRoot, long cellsRoot) {
        prefix.pages.open(blocks, prefixRoot);
        if (blocked) {
            blockGrid.contract(cellGrid, blockSizes);
            cells.pages.open(blocks, cellsRoot);
        }
    }

    void edit(BlockWriter store, long prefixRoot, long cellsRoot, boolean grows) {
        if (blocked) {
            blockGrid.contract(cellGrid, blockSizes);
            cells.pages.edit(store, cellsRoot, grows ? PagedArray.UNBOUNDED : cellGrid.size());
        }
        prefix.pages.edit(store, prefixRoot, grows ? PagedArray.UNBOUNDED : blockGrid.size());
    }

    long prefixRoot() {
        return prefix.pages.root();
    }

    long cellsRoot() {
        return blocked ? cells.pages.root() : NONE;
    }

    /** Adds the sums of the box {@code [lo, hi)}, which is not empty. */
    void sum(long[] lo, long[] hi, Accumulator into) {
        if (blocked) {
            decompose(0, lo, hi, into);
        } else {
            sumAligned(lo, hi, into);
        }
    }

    /** The block edge at or below a coordinate; the array's end counts as one. */
    long floor(int axis, long coordinate) {
        return coordinate == cellGrid.extent(axis) ? coordinate : coordinate - coordinate % blockSizes[axis];
    }

    /** The block edge at or above a coordinate. */
    long ceiling(int axis, long coordinate) {
        return Math.min(Math.ceilDiv(coordinate, blockSizes[axis]) * blockSizes[axis], cellGrid.extent(axis));
    }

    /** Theorem 1. Corner i lies at the low side of the axes that its bits name, so its sign is their parity. */
    private void sumAligned(long[] lo, long[] hi, Accumulator into) {
        int count = 1;
        long top = 0;
        corners[0] = 0;
        for (int axis = 0; axis < axes; axis++) {
            long from = blocked ? lo[axis] / blockSizes[axis] : lo[axis];
            long to = blocked ? Math.ceilDiv(hi[axis], blockSizes[axis]) : hi[axis];
            long stride = blockGrid.stride(axis);
            top += (to - 1) * stride;
            if (from > 0) {
                for (int i = 0; i < count; i++) {
                    corners[count + i] = corners[i] + (to - from) * stride;
                }
                count *= 2;
            }
        }
        // All the addresses first, so that the cache misses on the entries overlap.
        for (int i = 0; i < count; i++) {
            corners[i] = prefix.pages.locate(top - corners[i]);
        }
        Blocks blocks = prefix.pages.blocks();
        for (int lane : into.sumLanes) {
            long sum = 0;
            long xor = 0;
            for (int i = 0; i < count; i++) {
                long entry = corners[i] == NONE ? 0 : blocks.get(corners[i], lane);
                long sign = -(Integer.bitCount(i) & 1);
                sum += (entry ^ sign) - sign;
                xor ^= entry;
            }
            into.add(lane, lane < lanes.adds() ? sum : xor);
        }
        into.reads += count;
    }

    /** Cuts each axis into an aligned middle and up to two ends (§4.2), and sums every combination. */
    private void decompose(int axis, long[] lo, long[] hi, Accumulator into) {
        if (axis == axes) {
            sumPiece(into);
            return;
        }
        long middleLo = Math.min(ceiling(axis, lo[axis]), hi[axis]);
        long middleHi = Math.max(floor(axis, hi[axis]), middleLo);
        for (int part = 0; part < 3; part++) {
            pieceLo[axis] = part == 0 ? lo[axis] : part == 1 ? middleLo : middleHi;
            pieceHi[axis] = part == 0 ? middleLo : part == 1 ? middleHi : hi[axis];
            if (pieceLo[axis] < pieceHi[axis]) {
                decompose(axis + 1, lo, hi, into);
            }
        }
    }

    private void sumPiece(Accumulator into) {
        long volume = 1;
        long superVolume = 1;
        int cornerCount = 1;
        for (int axis = 0; axis < axes; axis++) {
            superLo[axis] = floor(axis, pieceLo[axis]);
            superHi[axis] = ceiling(axis, pieceHi[axis]);
            volume *= pieceHi[axis] - pieceLo[axis];
            superVolume *= superHi[axis] - superLo[axis];
            cornerCount *= superLo[axis] > 0 ? 2 : 1;
        }
        if (volume < superVolume && volume < superVolume - volume + cornerCount) {
            sumCells(pieceLo, pieceHi, false, into);
            return;
        }
        sumAligned(superLo, superHi, into);
        // The complement is peeled off the superblock one side at a time, until only the piece is left.
        for (int axis = 0; axis < axes; axis++) {
            long end = superHi[axis];
            if (superLo[axis] < pieceLo[axis]) {
                superHi[axis] = pieceLo[axis];
                sumCells(superLo, superHi, true, into);
            }
            if (pieceHi[axis] < end) {
                superLo[axis] = pieceHi[axis];
                superHi[axis] = end;
                sumCells(superLo, superHi, true, into);
            }
            superLo[axis] = pieceLo[axis];
            superHi[axis] = pieceHi[axis];
        }
    }

    private void sumCells(long[] lo, long[] hi, boolean subtract, Accumulator into) {
        runs.start(cellGrid, lo, hi);
        do {
            cells.total(runs.index(), runs.length(), into.sumLanes, subtract, into.values);
            into.reads += runs.length();
        } while (runs.next());
    }

    /** Adds values to cells and to the prefix sums (§5). The updates are keyed by the index of the cell. */
    void update(BlockWriter store, KeyedList updates, CellBatch batch) {
        partition.begin(batch.lanes);
        for (int i = 0; i < updates.size(); i++) {
            partition.add(
                    blocked ? blockGrid.blockOf(cellGrid, blockSizes, updates.key(i)) : updates.key(i),
                    updates.item(i));
        }
        if (blocked) {
            stage(updates, batch);
        }
        partition.apply(store, prefix);
    }

    /** Adds values to the cells alone. Without blocks, P holds the cells until it is {@linkplain #build built}. */
    void stage(KeyedList updates, CellBatch batch) {
        for (int i = 0; i < updates.size(); i++) {
            for (int lane = 0; lane < lanes.sums(); lane++) {
                value[lane] = batch.lanes[lane][updates.item(i)];
            }
            cells.add(updates.key(i), 1, value);
        }
    }

    /** Computes P from the cells (§3.3, §4.3). */
    void build() {
        buildFrom(0);
    }

    private void buildFrom(long firstSlab) {
        if (blocked) {
            contractFrom(firstSlab);
        }
        accumulate(0, 0, firstSlab);
    }

    /** Sets each entry of P to the sum of its own block, reading A once in storage order. */
    private void contractFrom(long firstSlab) {
        long kept = firstSlab * blockGrid.stride(0);
        prefix.pages.clear(kept, blockGrid.size() - kept);
        int last = axes - 1;
        for (long at = firstSlab * blockSizes[0] * cellGrid.stride(0), count; at < cellGrid.size(); at += count) {
            count = cells.pages.run(at, cellGrid.size() - at);
            if (cells.pages.stored(at, (int) count) > 0) {
                long column = at % cellGrid.extent(last);
                count = Math.min(count, ceiling(last, column + 1) - column);
                Arrays.fill(value, 0);
                cells.total(at, count, all.sumLanes, false, value);
                prefix.add(blockGrid.blockOf(cellGrid, blockSizes, at), 1, value);
            }
        }
    }

    /** The d phases of §3.3, interleaved so that each slab is finished, and in cache, before the next one adds it. */
    private void accumulate(int axis, long origin, long first) {
        long extent = blockGrid.extent(axis);
        if (axis == axes - 1) {
            long from = Math.max(0, first - 1);
            prefix.accumulate(origin + from, extent - from);
            return;
        }
        long stride = blockGrid.stride(axis);
        for (long slab = first; slab < extent; slab++) {
            long start = origin + slab * stride;
            accumulate(axis + 1, start, 0);
            if (slab > 0) {
                prefix.add(start, stride, prefix, start - stride);
            }
        }
    }

    /** Follows the insertion of empty planes along the first axis, which the grid already counts. */
    void insert(PlaneInsertions insertions, boolean staged) {
        if (blocked || staged) {
            insertions.spread(cells.pages, cellGrid.stride(0), false);
        }
        if (staged) {
            return;
        }
        long slab = blockGrid.stride(0);
        if (blockSizes[0] == 1) {
            insertions.spread(prefix.pages, slab, true);
        } else if (insertions.movesPlanes()) {
            buildFrom(insertions.first() / blockSizes[0]);
        } else {
            for (long at = Math.max(1, Math.ceilDiv(insertions.first(), blockSizes[0]));
                    at < blockGrid.extent(0);
                    at++) {
                prefix.pages.copyUp((at - 1) * slab, at * slab, slab);
            }
        }
    }

    void free() {
        prefix.pages.free();
        cells.pages.free();
    }

    /** Checks that P gives each block the sum of its cells. Without blocks P is the only copy. */
    void verify(Consumer<String> problems) {
        for (long block = 0; blocked && block < blockGrid.size(); block++) {
            cellGrid.cellsOf(blockGrid, blockSizes, block, superLo, superHi);
            all.clear();
            sumAligned(superLo, superHi, all);
            sumCells(superLo, superHi, true, all);
            if (Arrays.stream(all.values, 0, lanes.sums()).anyMatch(difference -> difference != 0)) {
                problems.accept("the prefix sums differ from the cells of the block at " + Arrays.toString(superLo));
                return;
            }
        }
    }
}
