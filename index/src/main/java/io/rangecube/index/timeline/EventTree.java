package io.rangecube.index.timeline;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventFolder;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Held;
import io.rangecube.storage.heap.BlockWriter;

/**
 * Changes the tree of a {@linkplain Timeline#ofEvents timeline of events}: the array of §4, whose blocks are its leaves. The
 * events of each change are in order of time and then of arrival. Not thread-safe.
 */
public final class EventTree extends TreeWriter {
    /** A leaf starts with about as many events as a tail holds, and has room for late ones. */
    static final int MAX_ROWS = EventTail.MAX_ROWS * 4 / 3;

    /** Fewer events join a neighbour, if it has room. */
    private static final int MIN_ROWS = EventTail.MAX_ROWS / 2;

    private final int columns;
    private final EventFolder folder;
    private final Held[] areas;
    private final TablePacker packer;
    private final Accumulator total;
    private final PackedTable table = new PackedTable();
    private final Columns old;
    private final Columns merged;
    private boolean removes;
    private long oldEnd;

    public EventTree(Timeline timeline) {
        super(timeline);
        columns = timeline.eventColumns();
        folder = timeline.newFolder();
        areas = Held.allOf(timeline.schema());
        packer = new TablePacker(columns, false);
        total = Accumulator.ofAll(timeline.schema().lanes());
        old = new Columns(columns);
        merged = new Columns(columns);
    }

    /** An instant after all the events that the tree had before the last change. */
    public long oldEnd() {
        return oldEnd;
    }

    public void add(BlockWriter store, long[] entry, Columns events) {
        oldEnd = entry[Timeline.ROOT] == Link.NONE ? Long.MIN_VALUE : entry[Timeline.LAST] + 1;
        changes = events;
        removes = false;
        apply(store, entry, 0, events.size, false);
    }

    /** Removes events by their times and stamps. The tree must have them. */
    public void remove(BlockWriter store, long[] entry, Columns events) {
        oldEnd = Long.MAX_VALUE;
        changes = events;
        removes = true;
        apply(store, entry, 0, events.size, false);
    }

    @Override
    Site.Outcome updateLeaf(BlockWriter store, int from, int to) {
        if (removes) {
            takeApart(store, site.link);
            merged.withoutEvents(old, changes, from, to);
            if (old.size - merged.size != to - from) {
                throw new IndexOutOfBoundsException("an event to remove is not in its leaf");
            }
            addLeaves(store, merged, 0, merged.size);
            return Site.Outcome.INSTEAD;
        }
        int joining = site.link == Link.NONE ? from : endOfJoining(store, from, to);
        if (joining > from) {
            takeApart(store, site.link);
            merged.mergeEvents(old, changes, from, joining, 1);
            addLeaves(store, merged, 0, merged.size);
        }
        addLeaves(store, changes, joining, to);
        return joining > from ? Site.Outcome.INSTEAD : Site.Outcome.AFTER;
    }

    /** The end of the events that go into the leaf at the site. The rest get leaves of their own. */
    private int endOfJoining(BlockWriter store, int from, int to) {
        long[] times = changes.coordinates();
        int rows = Link.rows(site.link);
        int after = Columns.search(times, from, to, site.last);
        if (after < to && times[after] == site.last) {
            long lastStamp = table.open(store.blocks(), site.link, columns).value(rows - 1, EventRows.STAMP);
            int ties = Columns.search(times, after, to, site.last + 1);
            after = Columns.search(changes.columns[EventRows.STAMP], after, ties, lastStamp);
        }
        boolean apart = (to - after >= MIN_ROWS && rows >= MIN_ROWS) || (after == from && rows + to - from > MAX_ROWS);
        return apart ? after : to;
    }

    private void takeApart(BlockWriter store, long link) {
        table.open(store.blocks(), link, columns).readAll(old);
        store.free(Link.ref(link));
    }

    @Override
    void cutLeaf(BlockWriter store, long link, long from, long to) {
        takeApart(store, link);
        merged.without(old, from, to);
        addLeaves(store, merged, 0, merged.size);
    }

    private void addLeaves(BlockWriter store, Columns events, int from, int to) {
        int leaves = Math.max(Math.ceilDiv(to - from, MAX_ROWS), (to - from + MIN_ROWS) / EventTail.MAX_ROWS);
        for (int start = from, end; start < to; start = end) {
            end = start + Math.ceilDiv(to - start, leaves--);
            addLeaf(store, events, start, end);
        }
    }

    private void addLeaf(BlockWriter store, Columns events, int from, int to) {
        long[] times = events.coordinates();
        total.clear();
        folder.fold(events, from, to, total);
        for (Held held : areas) {
            held.clear().add(events, from, to).store(total.values);
        }
        site.leaves.add(
                times[from], times[to - 1], packer.leaf(store, Link.EVENTS, events, from, to, true), total.values);
        for (int selector : total.selectors) {
            int row = folder.locate(events, from, to, selector, total);
            site.leaves.setPlace(selector, row < 0 ? Branch.UNKNOWN_INSTANT : times[row]);
        }
    }
}
