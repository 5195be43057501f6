package io.rangecube.index.series;

import io.rangecube.index.cuboid.EventRouter;
import io.rangecube.index.cuboid.RowSorter;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.timeline.EventTail;
import io.rangecube.index.timeline.EventTree;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import org.jspecify.annotations.Nullable;

/**
 * Changes one kind of series. A batch is sorted by member, so that each series is visited once. Its events go to its tail if they
 * fit. Otherwise they are <em>sealed</em> with the tail's: packed once, and added to the tree as one batch update (§5, §7). Not
 * thread-safe; allocates nothing in steady state.
 */
final class SeriesUpdater {
    /** Learns of events that a tree has gained or lost, in order of time. */
    interface Listener {
        /** Takes the new entry, what has just made it, and a sign of 1 or -1. */
        void changed(long member, long[] entry, EventTree tree, Columns events, int sign);
    }

    /** So many events at a time stay in the cache. */
    private static final int WINDOW_EVENTS = 4096;
    /** The tails of so many series are fetched together, so that their cache misses overlap. */
    private static final int WINDOW_SERIES = 32;
    /** Most series of a market stay thin, so a tail starts small and doubles. */
    private static final int FIRST_ROOM = EventTail.MAX_ROWS / 16;

    private static final int[] IN_TURN = {0, 1};

    private final BlockWriter store;
    private final Blocks blocks;
    private final MemberDirectory directory;
    private final long[] entry;
    private final EventTree tree;
    private final EventTail tail;
    private final Listener listener;
    private final RowSorter byMember = new RowSorter();
    private final RowSorter byTime = new RowSorter();
    private final long[][] keys = new long[2][];
    private final long[] links = new long[WINDOW_SERIES];
    private final Columns window;
    private final Columns sealed;
    private final Columns rest;
    private final Columns inTree;

    @SuppressWarnings("unused")
    private long loaded;

    SeriesUpdater(Timeline layout, BlockWriter store, SeriesRoots roots, int which, Listener listener) {
        this.store = store;
        this.listener = listener;
        blocks = store.blocks();
        directory = new MemberDirectory(roots, which, blocks, () -> {});
        entry = directory.entry;
        tree = new EventTree(layout);
        tail = new EventTail(layout);
        window = new Columns(layout.eventColumns());
        sealed = new Columns(layout.eventColumns());
        rest = new Columns(layout.eventColumns());
        inTree = new Columns(layout.eventColumns());
    }

    /**
     * Adds events.
     *
     * @param members by event
     * @param values by long of a tail's row, and then by event
     * @param gains learns of each member's events, in the order of the batch
     */
    void append(long[] members, long[][] values, int count, EventRouter.@Nullable Listener gains) {
        keys[0] = members;
        byMember.sort(keys, count, IN_TURN, 1, 1);
        for (int group = 0, start = 0, end; start < count; start = end) {
            int endGroup = group + 1;
            while (endGroup < Math.min(byMember.groups(), group + WINDOW_SERIES)
                    && byMember.start(endGroup + 1) <= start + WINDOW_EVENTS) {
                endGroup++;
            }
            end = Math.min(byMember.start(endGroup), start + WINDOW_EVENTS);
            fetchTails(members, group, endGroup);
            pick(values, byMember.rowAt(), start, end, window);
            for (int from = 0, to; from < window.size; from = to) {
                long member = byMember.coordinate(start + from, members, 0);
                to = Math.min(end, byMember.start(group + 1)) - start;
                if (gains != null) {
                    gains.accept(member, window, from, to);
                }
                append(member, from, to);
                group += start + to == byMember.start(group + 1) ? 1 : 0;
            }
        }
    }

    /** Makes columns of some events, which are given as a tail has them. */
    static void pick(long[][] values, int[] order, int from, int to, Columns into) {
        into.reserve(to - from);
        into.size = to - from;
        for (int index = 0; index < values.length; index++) {
            Columns.pick(values[index], order, from, into.size, into.columns[EventTail.column(index)]);
        }
    }

    private void fetchTails(long[] members, int fromGroup, int toGroup) {
        int count = 0;
        for (int group = fromGroup + 1; group < toGroup; group++) {
            directory.find(byMember.coordinate(byMember.start(group), members, 0));
            links[count] = entry[Timeline.TAIL];
            count += entry[Timeline.TAIL] == 0 ? 0 : 1;
        }
        long bits = 0;
        for (int i = 0; i < count; i++) {
            bits ^= blocks.get(EventTail.ref(links[i]), 0);
        }
        loaded = bits;
    }

    private void append(long member, int from, int to) {
        directory.find(member);
        long old = entry[Timeline.TAIL];
        int rows = EventTail.rows(blocks, old);
        if (rows + to - from > EventTail.MAX_ROWS) {
            seal(member, from, to);
            return;
        }
        long earliest = rows == 0 ? Long.MAX_VALUE : entry[Timeline.TAIL_FIRST];
        for (int row = from; row < to; row++) {
            earliest = Math.min(earliest, window.coordinates()[row]);
        }
        if (rows + to - from > EventTail.room(old) || !store.tryExtend(EventTail.ref(old))) {
            int room = entry[Timeline.ROOT] == Blocks.NONE ? FIRST_ROOM : 4 * FIRST_ROOM;
            while (room < rows + to - from) {
                room *= 2;
            }
            entry[Timeline.TAIL] = tail.move(store, old, rows, room);
        }
        tail.append(blocks, entry[Timeline.TAIL], rows, window, from, to);
        if (entry[Timeline.TAIL] != old || earliest != entry[Timeline.TAIL_FIRST]) {
            entry[Timeline.TAIL_FIRST] = earliest;
            directory.put(store, member);
        }
    }

    private void seal(long member, int from, int to) {
        sealed.size = 0;
        if (entry[Timeline.TAIL] != 0) {
            readTail();
            store.free(EventTail.ref(entry[Timeline.TAIL]));
        }
        entry[Timeline.TAIL] = 0;
        entry[Timeline.TAIL_FIRST] = 0;
        Columns events = window;
        if (sealed.size > 0 || to - from < window.size) {
            sealed.append(window, from, to);
            events = sealed;
        }
        events = inOrder(events);
        tree.add(store, entry, events);
        listener.changed(member, entry, tree, events, 1);
        directory.put(store, member);
    }

    private Columns inOrder(Columns events) {
        keys[0] = events.coordinates();
        keys[1] = events.columns[EventRows.STAMP];
        int sortKeys = !Columns.isSorted(keys[1], events.size) ? 2 : Columns.isSorted(keys[0], events.size) ? 0 : 1;
        if (sortKeys == 0) {
            return events;
        }
        byTime.sort(keys, events.size, IN_TURN, sortKeys, 0);
        rest.reserve(events.size);
        rest.size = events.size;
        for (int column = 0; column < rest.columns.length; column++) {
            Columns.pick(events.columns[column], byTime.rowAt(), 0, events.size, rest.columns[column]);
        }
        return rest;
    }

    /** Removes some of a member's events, by their times and stamps, in whose order they are. */
    void remove(long member, Columns events) {
        directory.find(member);
        Columns sought = events;
        if (entry[Timeline.TAIL] != 0 && events.coordinates()[events.size - 1] >= entry[Timeline.TAIL_FIRST]) {
            readTail();
            inTree.withoutEvents(events, sealed, 0, sealed.size);
            rest.withoutEvents(sealed, events, 0, events.size);
            keepRestOfTail();
            sought = inTree;
        }
        if (sought.size > 0) {
            tree.remove(store, entry, sought);
            listener.changed(member, entry, tree, sought, -1);
        }
        directory.put(store, member);
    }

    /** Removes a member's events in a window, without telling the listener. */
    void drop(long member, long from, long to) {
        if (directory.find(member)) {
            if (entry[Timeline.TAIL] != 0 && to > entry[Timeline.TAIL_FIRST]) {
                readTail();
                rest.without(sealed, from, to);
                keepRestOfTail();
            }
            tree.drop(store, entry, from, to);
            directory.put(store, member);
        }
    }

    private void readTail() {
        tail.readAll(blocks, entry[Timeline.TAIL], EventTail.rows(blocks, entry[Timeline.TAIL]), sealed);
    }

    private void keepRestOfTail() {
        if (rest.size == sealed.size) {
            return;
        }
        long old = entry[Timeline.TAIL];
        store.free(EventTail.ref(old));
        entry[Timeline.TAIL] = 0;
        if (rest.size > 0) {
            entry[Timeline.TAIL] = tail.move(store, 0, 0, EventTail.room(old));
            tail.append(blocks, entry[Timeline.TAIL], 0, rest, 0, rest.size);
        }
        entry[Timeline.TAIL_FIRST] = rest.size == 0 ? 0 : rest.coordinates()[0];
    }
}
