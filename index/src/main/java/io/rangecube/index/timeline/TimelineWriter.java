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
    public static final int MAX_ROWS = 4096;

    /** A new series' tail grows by this factor each time, since most series of a market stay thin. */
    private static final int TAIL_GROWTH = 3;

    private final boolean timed;
    private final int eventColumns;
    private final LeafCuts cuts;
    private final TreeWriter tree;
    private final TablePacker packer;
    private final Prefetch prefetch = new Prefetch();
    private final Table tail = new Table();
    private final Columns oldTail;
    private final Columns pending;
    private final Columns cells;
    private final boolean[] assigns = new boolean[MAX_ROWS];

    TimelineWriter(Timeline timeline) {
        timed = timeline.timed();
        eventColumns = timeline.eventColumns();
        cuts = new LeafCuts(timeline);
        tree = new TreeWriter(timeline, cuts);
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
                prefetch.add(Link.ref(link), 0, Table.rowsOffset(eventColumns));
            }
        }
        prefetch.run(blocks);
        for (int i = 0; i < count; i++) {
            long link = entries[i][Timeline.TAIL];
            if (link != Link.NONE) {
                int end = Table.endOffset(blocks.get(Link.ref(link), 0), eventColumns);
                prefetch.add(Link.ref(link), Math.max(0, end - 2 * Long.BYTES), end + Table.PADDING_BYTES);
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
        long copy = store.allocate(Table.bytesFor(Link.rows(link), tail.stride, eventColumns));
        MemorySegment.copy(
                tail.segment,
                tail.start,
                store.blocks().segment(copy),
                Blocks.offset(copy),
                Table.bytesFor(tail.rows, tail.stride, eventColumns));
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
        entry[Timeline.TAIL] = start == to ? Link.NONE : packer.tail(store, events, start, to, room);
        entry[Timeline.TAIL_FIRST] = start == to ? 0 : events.coordinates()[start];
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
            int count = Math.min(MAX_ROWS, to - start);
            cells.reserve(count);
            cells.size = count;
            if (timed) {
                System.arraycopy(batch.coordinates[CompiledSchema.TIME], start, cells.coordinates(), 0, count);
            }
            for (int lane = 0; lane < batch.lanes.length; lane++) {
                System.arraycopy(batch.lanes[lane], start, cells.columns[1 + lane], 0, count);
            }
            System.arraycopy(batch.assigns, start, assigns, 0, count);
            if (batch.anyAssigns && entry[Timeline.TAIL] != Link.NONE) {
                sealIfAssigned(store, entry);
            }
            tree.applyCells(store, entry, cells, assigns);
        }
    }

    /** A change that assigns speaks of a whole cell, so the whole cell must be in the tree. */
    private void sealIfAssigned(BlockWriter store, long[] entry) {
        tail.open(store.blocks(), entry[Timeline.TAIL], eventColumns).readAll(oldTail);
        for (int row = 0; row < oldTail.size; row++) {
            int change = Arrays.binarySearch(cells.coordinates(), 0, cells.size, oldTail.coordinates()[row]);
            if (change >= 0 && assigns[change]) {
                store.free(Link.ref(entry[Timeline.TAIL]));
                entry[Timeline.TAIL] = Link.NONE;
                entry[Timeline.TAIL_FIRST] = 0;
                tree.addEvents(store, entry, oldTail, 0, oldTail.size, false);
                return;
            }
        }
    }

    @Override
    public void free(BlockWriter store, long[] entry) {
        if (entry[Timeline.ROOT] != Link.NONE) {
            tree.free(store, entry[Timeline.ROOT]);
        }
        if (entry[Timeline.TAIL] != Link.NONE) {
            store.free(Link.ref(entry[Timeline.TAIL]));
        }
        Arrays.fill(entry, 0);
    }
}
