package io.rangecube.index.dense;

import io.rangecube.index.array.KeyedList;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Arrays;
import org.agrona.collections.LongArrayList;

/** Gives each change to a dense series its cell in the array, after making a plane for each new time bucket. */
final class DenseWriter implements SeriesWriter {
    private final DenseLayout layout;
    private final DenseArray array;
    private final TimeRanks ranks;
    private final long[] extents;
    private final PlaneInsertions insertions = new PlaneInsertions();
    private final LongArrayList newTimes = new LongArrayList();
    private final KeyedList updates = new KeyedList();

    DenseWriter(DenseLayout layout) {
        this.layout = layout;
        array = layout.newArray();
        ranks = layout.newRanks();
        extents = layout.newExtents();
    }

    @Override
    public void apply(BlockWriter store, long[] entry, CellBatch cells, int from, int to) {
        settle(store, entry);
        change(store, entry, cells, from, to, DenseLayout.BUILT);
    }

    /** Only a new series is staged: one that has prefix sums takes a batch in a single pass anyway. */
    @Override
    public void stage(BlockWriter store, long[] entry, CellBatch cells, int from, int to) {
        change(
                store,
                entry,
                cells,
                from,
                to,
                entry[layout.state] == DenseLayout.BUILT ? DenseLayout.BUILT : DenseLayout.STAGED);
    }

    @Override
    public void settle(BlockWriter store, long[] entry) {
        if (entry[layout.state] == DenseLayout.STAGED) {
            edit(store, entry);
            array.build();
            array.save(store, entry);
            entry[layout.state] = DenseLayout.BUILT;
        }
    }

    @Override
    public void free(BlockWriter store, long[] entry) {
        edit(store, entry);
        array.free(store);
        if (layout.timed) {
            ranks.free();
        }
        Arrays.fill(entry, 0);
    }

    private void edit(BlockWriter store, long[] entry) {
        if (layout.timed) {
            ranks.edit(store, entry);
            extents[0] = ranks.count();
        }
        array.edit(store, extents, entry);
    }

    private void change(BlockWriter store, long[] entry, CellBatch cells, int from, int to, long state) {
        if (from == to) {
            return;
        }
        boolean staged = state == DenseLayout.STAGED;
        updates.clear();
        if (layout.timed) {
            rankTimes(store, entry, cells.coordinates[layout.dimensions[0]], from, to);
        } else {
            for (int i = from; i < to; i++) {
                updates.add(cells.coordinates[layout.dimensions[0]][i], i);
            }
        }
        for (int axis = 1; axis < extents.length; axis++) {
            long[] coordinates = cells.coordinates[layout.dimensions[axis]];
            for (int i = from; i < to; i++) {
                updates.set(i - from, updates.key(i - from) * extents[axis] + coordinates[i], i);
            }
        }
        edit(store, entry);
        if (insertions.count() > 0) {
            array.insert(insertions, staged);
        }
        if (staged) {
            array.stage(updates, cells);
        } else {
            array.update(store, updates, cells);
        }
        array.save(store, entry);
        entry[layout.state] = state;
    }

    /** Lists each change under the rank that its time has once the new times are among the old. */
    private void rankTimes(BlockWriter store, long[] entry, long[] times, int from, int to) {
        ranks.edit(store, entry);
        insertions.begin(ranks.count());
        newTimes.clear();
        long rank = 0;
        for (int i = from; i < to; i++) {
            if (i == from || times[i] != times[i - 1]) {
                long before = ranks.rank(times[i]);
                rank = before + insertions.count();
                if (before == ranks.count() || ranks.time(before) != times[i]) {
                    insertions.add(before);
                    newTimes.addLong(times[i]);
                }
            }
            updates.add(rank, i);
        }
        ranks.insert(insertions);
        for (int i = 0; i < insertions.count(); i++) {
            ranks.set(insertions.rank(i), newTimes.getLong(i));
        }
        ranks.save(entry);
    }
}
