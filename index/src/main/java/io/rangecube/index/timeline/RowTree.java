package io.rangecube.index.timeline;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * A copy-on-write B+tree of rows of longs, sorted by their first few columns, which no two rows share. It keeps no
 * aggregates. Leaves are {@link PackedTable}s, and nodes are reached by {@link Link}s.
 *
 * <pre>
 *  branch, per child   its link, then the key of its last row
 * </pre>
 *
 * <p>Each method takes the link to the root, or 0, and returns the new one. Not thread-safe.
 */
public final class RowTree {
    static final int MAX_LEVELS = 13;

    private final int keys;
    private final int entryLongs;
    private final TablePacker packer;
    private final PackedTable table = new PackedTable();
    private final Columns old;
    private final Columns merged;
    private final int[] gone = new int[LeafCuts.MAX_EVENTS];

    /** By level, the entries of new nodes on their way into a branch. */
    private final long[][] entries = new long[MAX_LEVELS][0];

    private final int[] ends = new int[MAX_LEVELS];

    // The change being made.
    private Columns changes;
    private boolean removes;

    public RowTree(int columns, int keys) {
        this.keys = keys;
        entryLongs = 1 + keys;
        packer = new TablePacker(columns, false);
        old = new Columns(columns);
        merged = new Columns(columns);
        changes = old;
    }

    /** Adds rows, which are sorted. */
    public long insert(BlockWriter store, long root, Columns rows) {
        return change(store, root, rows, false);
    }

    /** Removes the rows that have the keys of some sorted ones, where there are such rows. */
    public long remove(BlockWriter store, long root, Columns rows) {
        return change(store, root, rows, true);
    }

    private long change(BlockWriter store, long root, Columns rows, boolean removing) {
        if (rows.size == 0 || (removing && root == Link.NONE)) {
            return root;
        }
        changes = rows;
        removes = removing;
        ends[Link.level(root)] = 0;
        update(store, root, 0, rows.size);
        return top(store, Link.level(root));
    }

    private long top(BlockWriter store, int rootLevel) {
        int level = rootLevel;
        while (ends[level] > entryLongs) {
            ends[++level] = 0;
            writeBranches(store, level, true);
        }
        long link = ends[level] == 0 ? Link.NONE : entries[level][0];
        while (Link.level(link) > 0 && Link.rows(link) == 1) {
            long ref = Link.ref(link);
            link = store.blocks().get(store.blocks().checked(ref), 0);
            store.free(ref);
        }
        return link;
    }

    private void update(BlockWriter store, long link, int from, int to) {
        int level = Link.level(link);
        if (level == 0) {
            if (removes) {
                removeFromLeaf(store, link, from, to);
            } else {
                insertInLeaf(store, link, from, to);
            }
            return;
        }
        store.blocks().checked(Link.ref(link));
        int rows = Link.rows(link);
        int done = 0;
        ends[level - 1] = 0;
        for (int start = from, end; start < to; start = end) {
            int row = childFor(store.blocks(), link, done, start);
            end = row == rows - 1 ? to : endOfChild(store.blocks(), link, row, start, to);
            keep(store.blocks(), link, done, row);
            update(store, store.blocks().get(Link.ref(link), (long) row * entryLongs), start, end);
            done = row + 1;
        }
        keep(store.blocks(), link, done, rows);
        store.free(Link.ref(link));
        writeBranches(store, level, done == rows);
    }

    /** The first child from one on that does not end before a change, or else the last. */
    private int childFor(Blocks blocks, long link, int least, int change) {
        int low = least;
        for (int high = Link.rows(link) - 1; low < high; ) {
            int middle = (low + high) >>> 1;
            if (isAfter(change, blocks, link, middle)) {
                low = middle + 1;
            } else {
                high = middle;
            }
        }
        return low;
    }

    private int endOfChild(Blocks blocks, long link, int row, int from, int to) {
        int low = from + 1;
        for (int high = to; low < high; ) {
            int middle = (low + high) >>> 1;
            if (isAfter(middle, blocks, link, row)) {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        return low;
    }

    private boolean isAfter(int change, Blocks blocks, long link, int row) {
        for (int key = 0; key < keys; key++) {
            long last = blocks.get(Link.ref(link), (long) row * entryLongs + 1 + key);
            if (changes.columns[key][change] != last) {
                return changes.columns[key][change] > last;
            }
        }
        return false;
    }

    /** Takes over some children of a branch as they are. */
    private void keep(Blocks blocks, long link, int from, int to) {
        int level = Link.level(link) - 1;
        int longs = (to - from) * entryLongs;
        int at = reserve(level, longs);
        long ref = Link.ref(link);
        MemorySegment.copy(
                blocks.segment(ref),
                Blocks.LONG,
                Blocks.offset(ref) + (long) from * entryLongs * Long.BYTES,
                entries[level],
                at,
                longs);
    }

    private int reserve(int level, int longs) {
        int at = ends[level];
        ends[level] += longs;
        if (ends[level] > entries[level].length) {
            entries[level] = Arrays.copyOf(entries[level], CellBatch.capacityFor(ends[level]));
        }
        return at;
    }

    /** What grows at its end leaves full nodes behind. What grows elsewhere may do so again, and needs room. */
    private static int rowsEach(int rows, int most, boolean atEnd) {
        return atEnd || rows == 0 ? most : Math.ceilDiv(rows, Math.ceilDiv(rows, most));
    }

    private void writeBranches(BlockWriter store, int level, boolean atEnd) {
        long[] children = entries[level - 1];
        int count = ends[level - 1] / entryLongs;
        int each = rowsEach(count, Branch.FAN_OUT, atEnd);
        for (int start = 0; start < count; start += each) {
            int rows = Math.min(each, count - start);
            long ref = store.allocate(rows * entryLongs * Long.BYTES);
            MemorySegment.copy(
                    children,
                    start * entryLongs,
                    store.blocks().segment(ref),
                    Blocks.LONG,
                    Blocks.offset(ref),
                    rows * entryLongs);
            int at = reserve(level, entryLongs);
            System.arraycopy(children, (start + rows - 1) * entryLongs, entries[level], at, entryLongs);
            entries[level][at] = Link.ofBranch(ref, level, rows);
        }
    }

    private void removeFromLeaf(BlockWriter store, long link, int from, int to) {
        table.open(store.blocks(), link, old.columns.length);
        int count = 0;
        for (int next = from, row = 0; next < to && row < table.rows; next++) {
            for (int high = table.rows; row < high; ) {
                int middle = (row + high) >>> 1;
                if (compare(table, middle, next) < 0) {
                    row = middle + 1;
                } else {
                    high = middle;
                }
            }
            if (row < table.rows && compare(table, row, next) == 0) {
                gone[count++] = row++;
            }
        }
        if (count < table.rows) {
            long rest = count == 0 ? link : packer.without(store, table, gone, count);
            addLeaf(rest, table.open(store.blocks(), rest, old.columns.length), Link.rows(rest) - 1);
        }
        if (count > 0) {
            store.free(Link.ref(link));
        }
    }

    private void insertInLeaf(BlockWriter store, long link, int from, int to) {
        old.size = 0;
        if (link != Link.NONE) {
            table.open(store.blocks(), link, old.columns.length).readAll(old);
            store.free(Link.ref(link));
        }
        boolean atEnd = old.size == 0 || compare(old, old.size - 1, from) < 0;
        merged.size = 0;
        int kept = 0;
        for (int next = from; next < to; ) {
            int at = kept;
            while (at < old.size && compare(old, at, next) < 0) {
                at++;
            }
            merged.append(old, kept, at);
            int end = at == old.size ? to : next + 1;
            merged.append(changes, next, end);
            kept = at;
            next = end;
        }
        merged.append(old, kept, old.size);
        writeLeaves(store, merged, 0, atEnd);
    }

    private int compare(EventRows rows, int row, int change) {
        int order = 0;
        for (int key = 0; order == 0 && key < keys; key++) {
            order = Long.compare(rows.value(row, key), changes.columns[key][change]);
        }
        return order;
    }

    private void writeLeaves(BlockWriter store, Columns rows, int from, boolean atEnd) {
        int each = rowsEach(rows.size - from, LeafCuts.MAX_EVENTS, atEnd);
        for (int start = from; start < rows.size; start += each) {
            int end = Math.min(rows.size, start + each);
            addLeaf(
                    packer.leaf(store, Link.CELLS, rows, start, end, end - start == LeafCuts.MAX_EVENTS),
                    rows,
                    end - 1);
        }
    }

    private void addLeaf(long link, EventRows rows, int last) {
        int at = reserve(0, entryLongs);
        entries[0][at] = link;
        for (int key = 0; key < keys; key++) {
            entries[0][at + 1 + key] = rows.value(last, key);
        }
    }

    /** Removes the rows whose first column is below a value, without reading the leaves that go whole. */
    public long dropBefore(BlockWriter store, long root, long least) {
        if (root == Link.NONE) {
            return root;
        }
        ends[Link.level(root)] = 0;
        cut(store, root, least);
        return top(store, Link.level(root));
    }

    private void cut(BlockWriter store, long link, long least) {
        int level = Link.level(link);
        if (level == 0) {
            table.open(store.blocks(), link, old.columns.length).readAll(old);
            writeLeaves(store, old, Columns.search(old.columns[0], 0, old.size, least), true);
        } else {
            store.blocks().checked(Link.ref(link));
            ends[level - 1] = 0;
            for (int row = 0; row < Link.rows(link); row++) {
                long child = store.blocks().get(Link.ref(link), (long) row * entryLongs);
                if (store.blocks().get(Link.ref(link), (long) row * entryLongs + 1) >= least) {
                    cut(store, child, least);
                    keep(store.blocks(), link, row + 1, Link.rows(link));
                    break;
                }
                free(store, child);
            }
            writeBranches(store, level, true);
        }
        store.free(Link.ref(link));
    }

    private void free(BlockWriter store, long link) {
        store.blocks().checked(Link.ref(link));
        for (int row = 0; Link.level(link) > 0 && row < Link.rows(link); row++) {
            free(store, store.blocks().get(Link.ref(link), (long) row * entryLongs));
        }
        store.free(Link.ref(link));
    }
}
