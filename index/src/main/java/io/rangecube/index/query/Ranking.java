package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.schema.Readout;
import java.util.Arrays;

/** The groups with the best value of one measure, in a heap whose root is the one to drop next. Not thread-safe. */
final class Ranking {
    /** A group: the lanes of its measure, its place in the walk, and its levels' positions. */
    private static final class Entry {
        final long[] lanes;
        final long[] positions;
        long ordinal;

        Entry(int lanes, int levels) {
            this.lanes = new long[lanes];
            positions = new long[levels];
        }
    }

    private final int limit;
    private final int sign;
    private final Readout readout;
    private final Accumulator values;
    private final Groups groups;
    private final RankingFilter rankingFilter;

    private Entry[] heap = {};
    private int size;
    private int next;

    /** A sign of 1 keeps the largest, and -1 the smallest. */
    Ranking(int limit, int sign, Readout readout, Accumulator values, Groups groups, RankingFilter rankingFilter) {
        this.sign = sign;
        this.rankingFilter = rankingFilter;
        this.limit = limit;
        this.readout = readout;
        this.values = values;
        this.groups = groups;
        groups.rankWith(rankingFilter);
    }

    long reads() {
        return values.reads + rankingFilter.reads();
    }

    /** Walks all the groups, and sorts the best. */
    void collect() {
        size = 0;
        next = 0;
        for (long ordinal = 0; groups.next(values); ordinal++) {
            if (size < limit) {
                fill(grow(), ordinal);
                if (size == limit) {
                    heapify();
                }
            } else if (compare(values.values, heap[0].lanes) > 0) {
                fill(heap[0], ordinal);
                sink(0, size);
            }
            if (size == limit) {
                rankingFilter.raiseFloor(heap[0].lanes);
            }
        }
        heapify();
        for (int end = size - 1; end > 0; end--) {
            swap(0, end);
            sink(0, end);
        }
    }

    /** Selects the next best group and gives its values, which are known already if they are just those of the ranked measure. */
    boolean next(Accumulator all) {
        if (next == size) {
            return false;
        }
        Entry entry = heap[next++];
        boolean known = Arrays.equals(all.sumLanes, values.sumLanes) && Arrays.equals(all.selectors, values.selectors);
        System.arraycopy(entry.lanes, 0, all.values, 0, entry.lanes.length);
        groups.moveTo(entry.positions, known ? null : all);
        return true;
    }

    private Entry grow() {
        if (size == heap.length) {
            heap = Arrays.copyOf(heap, (int) Math.min(limit, 2L * size + 16));
            for (int i = size; i < heap.length; i++) {
                heap[i] = new Entry(values.values.length, groups.levelCount());
            }
        }
        return heap[size++];
    }

    private void fill(Entry entry, long ordinal) {
        System.arraycopy(values.values, 0, entry.lanes, 0, entry.lanes.length);
        groups.positions(entry.positions);
        entry.ordinal = ordinal;
    }

    private int compare(long[] a, long[] b) {
        return readout.has(a) && readout.has(b)
                ? sign * readout.compare(a, b)
                : Boolean.compare(readout.has(a), readout.has(b));
    }

    private boolean isWorse(Entry a, Entry b) {
        int order = compare(a.lanes, b.lanes);
        return order < 0 || (order == 0 && a.ordinal > b.ordinal);
    }

    private void heapify() {
        for (int i = size / 2 - 1; i >= 0; i--) {
            sink(i, size);
        }
    }

    private void sink(int from, int end) {
        for (int parent = from, child; (child = 2 * parent + 1) < end; parent = child) {
            child += child + 1 < end && isWorse(heap[child + 1], heap[child]) ? 1 : 0;
            if (!isWorse(heap[child], heap[parent])) {
                return;
            }
            swap(parent, child);
        }
    }

    private void swap(int a, int b) {
        Entry entry = heap[a];
        heap[a] = heap[b];
        heap[b] = entry;
    }
}
