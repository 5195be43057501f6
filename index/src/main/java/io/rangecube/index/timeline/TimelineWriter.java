package io.rangecube.index.timeline;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.Prefetch;
import java.lang.foreign.MemorySegment;
import java.util.Arrays;

/**
 * Changes the series of a {@link Timeline}. Events go to the tail, in place if they are in order and fit, and from a full
 * tail into the tree. Changes to cells go straight to the tree. Not thread-safe.
 */
public final class TimelineWriter implements SeriesWriter {
    /** The most changes to take at once, so that the buffers stay small and in cache. */
    public static final int MAX_ROWS = 2048 - LeafCuts.MAX_EVENTS;

    /** A new series' tail grows by this factor each time, since most series of a market stay thin. */
    private static final int TAIL_GROWTH = 3;

    private final boolean timed;
    private final int eventColumns;
    private final long stampBits;
    private final LeafCuts cuts;
    private final CellTree tree;
    private final TablePacker packer;
    private final Prefetch prefetch = new Prefetch();
    private final PackedTable tail = new PackedTable();
    private final Columns oldTail;
    private final Columns pending;
    private final Columns cells;
    private final boolean[] assigns = new boolean[MAX_ROWS];

    TimelineWriter(Timeline timeline) {
        timed = timeline.timed();
        eventColumns = timeline.eventColumns();
        stampBits = timeline.stampBits();
        cuts = new LeafCuts(timeline);
        tree = new CellTree(timeline, cuts);
        packer = new TablePacker(eventColumns);
        oldTail = new Columns(eventColumns);
        pending = new Columns(eventColumns);
        cells = new Columns(timeline.cellColumns());
    }

    /** Fetches the memory that appends to some series will need, so that their cache misses overlap. */
    public void fetchTails(Blocks blocks, long[][] entries, int count) {
        for (int i = 0; i < count; i++) {
            long link = entries[i][Timeline.TAIL];
            if (link != Link.NONE) {
                prefetch.add(Link.ref(link), 0, PackedTable.rowsOffset(eventColumns));
            }
        }
        prefetch.run(blocks);
        for (int i = 0; i < count; i++) {
            long link = entries[i][Timeline.TAIL];
            if (link != Link.NONE) {
                int end = PackedTable.endOffset(blocks.get(Link.ref(link), 0), eventColumns);
                prefetch.add(Link.ref(link), Math.max(0, end - 2 * Long.BYTES), end + PackedTable.PADDING_BYTES);
            }
        }
        prefetch.run(blocks);
    }

    /** Adds some {@link EventRows}, whose columns it may change, and says whether that changed the entry. */
    public boolean append(BlockWriter store, long[] entry, Columns events, int from, int to) {
        long link = entry[Timeline.TAIL];
        if (link == Link.NONE) {
            place(store, entry, events, from, to);
            return true;
        }
        tail.open(store.blocks(), link, eventColumns);
        if (tail.rows + to - from <= Link.rows(link)
                && events.coordinates()[from] >= tail.value(tail.rows - 1, EventRows.COORDINATE)) {
            if (!store.tryExtend(Link.ref(link))) {
                entry[Timeline.TAIL] = copyOfTail(store, link);
            }
            if (packer.tryAppend(tail, events, from, to)) {
                return entry[Timeline.TAIL] != link;
            }
        }
        tail.readAll(oldTail);
        store.free(Link.ref(entry[Timeline.TAIL]));
        pending.merge(oldTail, events, from, to);
        place(store, entry, pending, 0, pending.size);
        return true;
    }

    /** Replaces the open tail with a fresh copy. After a checkpoint every series needs one, so it must be cheap. */
    private long copyOfTail(BlockWriter store, long link) {
        long copy = store.allocate(PackedTable.bytesFor(Link.rows(link), tail.stride, eventColumns));
        MemorySegment.copy(
                tail.segment,
                tail.start,
                store.blocks().segment(copy),
                Blocks.offset(copy),
                PackedTable.bytesFor(tail.rows, tail.stride, eventColumns));
        store.free(Link.ref(link));
        long moved = Link.of(copy, Link.TAIL, Link.rows(link), Link.lines(link));
        tail.open(store.blocks(), moved, eventColumns);
        return moved;
    }

    /** Puts all the events that the tree lacks into it or into a new tail. */
    private void place(BlockWriter store, long[] entry, Columns events, int from, int to) {
        int start = from;
        if (to - from > LeafCuts.MAX_EVENTS) {
            start = tree.addEvents(store, entry, events, from, to, true);
        } else if (combinesEarly(entry, events.coordinates(), from, to)) {
            start = tree.addEvents(store, entry, events, from, to, false);
        }
        int room = isSmall(entry) ? Math.min(LeafCuts.MAX_EVENTS, TAIL_GROWTH * (to - start)) : LeafCuts.MAX_EVENTS;
        setTail(store, entry, events, start, to, room);
    }

    private void setTail(BlockWriter store, long[] entry, Columns events, int from, int to, int room) {
        entry[Timeline.TAIL] = from == to ? Link.NONE : packer.tail(store, events, from, to, room);
        entry[Timeline.TAIL_FIRST] = from == to ? 0 : events.coordinates()[from];
    }

    private static boolean isSmall(long[] entry) {
        return entry[Timeline.ROOT] == Link.NONE || Link.kind(entry[Timeline.ROOT]) == Link.CELLS;
    }

    /** A series of a few cells with many events each must not have a tail that is larger than itself. */
    private boolean combinesEarly(long[] entry, long[] coordinates, int from, int to) {
        if (!isSmall(entry) || to - from < Link.rows(entry[Timeline.ROOT]) / 2) {
            return false;
        }
        boolean sharesLast = entry[Timeline.ROOT] != Link.NONE && coordinates[from] == entry[Timeline.LAST];
        return cuts.shrink(to - from, LeafCuts.distinct(coordinates, from, to) - (sharesLast ? 1 : 0));
    }

    @Override
    public void apply(BlockWriter store, long[] entry, CellBatch batch, int from, int to) {
        for (int start = from; start < to; start += MAX_ROWS) {
            load(batch, start, Math.min(MAX_ROWS, to - start));
            if (batch.anyAssigns && entry[Timeline.TAIL] != Link.NONE) {
                sealIfAssigned(store, entry);
            }
            tree.applyCells(store, entry, cells, assigns, null);
        }
    }

    private void load(CellBatch batch, int start, int count) {
        cells.reserve(count);
        cells.size = count;
        if (timed) {
            System.arraycopy(batch.coordinates[CompiledSchema.TIME], start, cells.coordinates(), 0, count);
        }
        for (int lane = 0; lane < batch.lanes.length; lane++) {
            System.arraycopy(batch.lanes[lane], start, cells.columns[1 + lane], 0, count);
        }
        System.arraycopy(batch.assigns, start, assigns, 0, count);
    }

    /**
     * Takes events out. Where they are stored as events they are deleted, and elsewhere their cells are changed.
     *
     * @param batch has the changes that this makes to their cells, at most {@link #MAX_ROWS} of them
     */
    public void remove(BlockWriter store, long[] entry, Columns events, CellBatch batch, int from, int to) {
        load(batch, from, to - from);
        if (entry[Timeline.TAIL] != Link.NONE && cells.coordinates()[cells.size - 1] >= entry[Timeline.TAIL_FIRST]) {
            removeFromTail(store, entry, events);
        }
        if (cells.size > 0) {
            tree.applyCells(store, entry, cells, assigns, events);
        }
    }

    /** Leaves in {@link #cells} those that are in the tree. A cell that may be in both is first brought into the tree. */
    private void removeFromTail(BlockWriter store, long[] entry, Columns events) {
        long link = entry[Timeline.TAIL];
        tail.open(store.blocks(), link, eventColumns).readAll(oldTail);
        long afterTree = entry[Timeline.ROOT] == Link.NONE ? 0 : entry[Timeline.LAST] + 1;
        for (int row = 0; row < oldTail.size && oldTail.coordinates()[row] < afterTree; row++) {
            if (Arrays.binarySearch(cells.coordinates(), 0, cells.size, oldTail.coordinates()[row]) >= 0) {
                seal(store, entry);
                return;
            }
        }
        cells.size = Columns.search(cells.coordinates(), 0, cells.size, afterTree);
        int first = Columns.search(events.coordinates(), 0, events.size, afterTree);
        if (first < events.size) {
            pending.subtract(oldTail, events, first, events.size, stampBits);
            store.free(Link.ref(link));
            setTail(store, entry, pending, 0, pending.size, Link.rows(link));
        }
    }

    /** A change that assigns speaks of a whole cell, so the whole cell must be in the tree. */
    private void sealIfAssigned(BlockWriter store, long[] entry) {
        tail.open(store.blocks(), entry[Timeline.TAIL], eventColumns).readAll(oldTail);
        for (int row = 0; row < oldTail.size; row++) {
            int change = Arrays.binarySearch(cells.coordinates(), 0, cells.size, oldTail.coordinates()[row]);
            if (change >= 0 && assigns[change]) {
                seal(store, entry);
                return;
            }
        }
    }

    /** Moves all of {@link #oldTail} into the tree. */
    private void seal(BlockWriter store, long[] entry) {
        store.free(Link.ref(entry[Timeline.TAIL]));
        setTail(store, entry, oldTail, 0, 0, 0);
        tree.addEvents(store, entry, oldTail, 0, oldTail.size, false);
    }

    /** Removes the coordinates {@code [from, to)}. */
    public void drop(BlockWriter store, long[] entry, long from, long to) {
        long link = entry[Timeline.TAIL];
        if (link != Link.NONE && entry[Timeline.TAIL_FIRST] < to) {
            tail.open(store.blocks(), link, eventColumns).readAll(oldTail);
            pending.without(oldTail, from, to);
            store.free(Link.ref(link));
            setTail(store, entry, pending, 0, pending.size, Link.rows(link));
        }
        tree.drop(store, entry, from, to);
    }

    @Override
    public void free(BlockWriter store, long[] entry) {
        tree.free(store, entry[Timeline.ROOT]);
        tree.free(store, entry[Timeline.TAIL]);
        Arrays.fill(entry, 0);
    }
}
