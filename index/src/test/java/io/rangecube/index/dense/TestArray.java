package io.rangecube.index.dense;

import io.rangecube.index.array.KeyedList;
import io.rangecube.index.array.PagedArray;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.Arrays;
import java.util.random.RandomGenerator;

/** A dense array of plain numbers with a sum and a maximum, as in the paper's examples. */
final class TestArray implements AutoCloseable {
    static final Lanes LANES = new Lanes(2, 0, 1);
    static final int SUM = 1;
    static final int MAX = 2;

    final ScratchBlocks store = new ScratchBlocks();
    final long[] roots = new long[DenseArray.rootLongs(LANES)];
    final DenseArray array;

    private final long[] extents;

    TestArray(int blockSize, long[] values, long... extents) {
        this.extents = extents;
        array = new DenseArray(
                LANES,
                Arrays.stream(extents).map(_ -> blockSize).toArray(),
                extents,
                false,
                PagedArray.PAGE_LONGS,
                false);
        KeyedList updates = new KeyedList();
        CellBatch batch = new CellBatch(0, LANES);
        for (int i = 0; i < values.length; i++) {
            updates.add(i, i);
            batch.add(new long[0], new long[] {1, values[i], values[i]}, false);
        }
        array.edit(store, extents, roots);
        array.stage(updates, batch);
        array.build();
        save();
    }

    /** Gives cells new maxima, as pairs of an index and a value. */
    void assign(long... pairs) {
        KeyedList updates = new KeyedList();
        CellBatch batch = new CellBatch(0, LANES);
        for (int i = 0; i < pairs.length; i += 2) {
            updates.add(pairs[i], i / 2);
            batch.add(new long[0], new long[] {0, 0, pairs[i + 1]}, true);
        }
        array.edit(store, extents, roots);
        array.update(store, updates, batch);
        save();
    }

    private void save() {
        array.save(store, roots);
        store.commit();
        array.open(store.blocks(), extents, roots);
    }

    Accumulator sum(long[] lo, long[] hi) {
        Accumulator sum = new Accumulator(LANES, new int[] {SUM}, new int[0]);
        array.aggregate(lo, hi, sum);
        return sum;
    }

    Accumulator max(long[] lo, long[] hi) {
        Accumulator max = new Accumulator(LANES, new int[0], new int[] {0});
        array.aggregate(lo, hi, max);
        return max;
    }

    /** The mean reads of a sum over random boxes with this length on each axis, away from the first block. */
    double meanSumReads(int blockSize, int length, RandomGenerator random) {
        double reads = 0;
        for (int i = 0; i < 1000; i++) {
            long[] lo = Arrays.stream(extents)
                    .map(extent -> random.nextLong(blockSize, extent - length))
                    .toArray();
            reads += (double)
                    sum(lo, Arrays.stream(lo).map(start -> start + length).toArray()).reads;
        }
        return reads / 1000;
    }

    @Override
    public void close() {
        store.close();
    }
}
