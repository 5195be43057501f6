package io.rangecube.index.series;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Columns;
import io.rangecube.index.timeline.EventTail;
import io.rangecube.index.timeline.EventTree;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.lang.foreign.ValueLayout;
import java.util.Arrays;
import org.agrona.collections.IntArrayList;

/**
 * Changes one kind of series. An event goes to its member's tail with no sort and no search, since an array knows where each tail
 * ends. A tail that is full is <em>sealed</em>: packed once, and added to the tree as one batch update (§5, §7). Not thread-safe;
 * allocates nothing in steady state.
 */
final class SeriesUpdater {
    /** Learns of events that a tree has gained or lost, in order of time. */
    interface Listener {
        /** Takes the entry and the events of the tree afterwards, and a sign of 1 or -1. */
        void changed(long member, long[] entry, long rows, Columns events, int sign);
    }

    /** The tails of so many events are fetched together, and stay in the nearest cache until they are used. */
    private static final int RUN = 256;

    /** Most series of a market stay thin, so a tail starts small and doubles. */
    private static final int FIRST_ROOM = EventTail.MAX_ROWS / 16;

    /** A tree with fewer events gets a tail of half the size to start with. */
    private static final int BUSY_ROWS = 4 * EventTail.MAX_ROWS;

    // The longs that are remembered of each member's tail.
    private static final int POSITION = 0;

    /** The end of its room while a batch may write to it, and otherwise 0. */
    private static final int END = 1;

    /** 0 if there is none, or if it has to be looked up. */
    private static final int LINK = 2;

    private static final int EARLIEST = 3;
    private static final int TAIL_LONGS = 4;

    private final BlockWriter store;
    private final Blocks blocks;
    private final MemberDirectory directory;
    private final long[] entry;
    private final EventTree tree;
    private final EventTail tail;
    private final int rowBytes;
    private final Listener listener;
    private final Columns sealed;
    private final Columns rest;
    private final Columns inTree;
    private final IntArrayList touched = new IntArrayList();

    private long[] tails = {};

    @SuppressWarnings("unused")
    private int loaded;

    SeriesUpdater(Timeline layout, BlockWriter store, SeriesRoots roots, int which, Listener listener) {
        this.store = store;
        this.listener = listener;
        blocks = store.blocks();
        directory = new MemberDirectory(roots, which, blocks, () -> {});
        entry = directory.entry;
        tree = new EventTree(layout);
        tail = new EventTail(layout);
        rowBytes = tail.width * Long.BYTES;
        sealed = new Columns(layout.eventColumns());
        rest = new Columns(layout.eventColumns());
        inTree = new Columns(layout.eventColumns());
    }

    /**
     * Adds events.
     *
     * @param members by event
     * @param values by long of a tail's row, and then by event
     */
    void append(long[] members, long[][] values, int count) {
        for (int start = 0; start < count; start += RUN) {
            int size = Math.min(RUN, count - start);
            fetch(members, start, size);
            store(members, values, start, size);
        }
        for (int i = 0; i < touched.size(); i++) {
            int at = touched.getInt(i);
            EventTail.publishRows(blocks, tails[at + LINK], rowsOf(at));
            tails[at + END] = 0;
        }
        touched.clear();
    }

    /** Loads the lines that the next events will need, so that their misses overlap. */
    private void fetch(long[] members, int from, int count) {
        int bits = 0;
        for (int i = from; i < from + count; i++) {
            int at = (int) members[i] * TAIL_LONGS;
            if (at >= tails.length) {
                tails = Arrays.copyOf(tails, CellBatch.capacityFor(at + TAIL_LONGS));
            }
            long position = tails[at + POSITION];
            if (position != 0) {
                MemorySegment segment = blocks.segment(position - 1);
                long offset = Blocks.offset(position - 1);
                bits ^= segment.get(ValueLayout.JAVA_BYTE, Math.min(offset + rowBytes, segment.byteSize() - 1));
                if (tails[at + END] == 0) {
                    bits ^= segment.get(ValueLayout.JAVA_BYTE, Blocks.offset(EventTail.ref(tails[at + LINK])));
                }
            }
        }
        loaded = bits;
    }

    private void store(long[] members, long[][] values, int from, int count) {
        long[] state = tails;
        long[] times = values[0];
        for (int i = 0; i < count; i++) {
            int at = (int) members[from + i] * TAIL_LONGS;
            long time = times[from + i];
            if (state[at + POSITION] >= state[at + END] || time < state[at + EARLIEST]) {
                prepare(at, time);
            }
            long position = state[at + POSITION];
            MemorySegment segment = blocks.segment(position);
            long offset = Blocks.offset(position);
            for (int index = 0; index < values.length; index++) {
                segment.set(Blocks.LONG, offset + (long) index * Long.BYTES, values[index][from + i]);
            }
            state[at + POSITION] = position + rowBytes;
        }
    }

    private int rowsOf(int at) {
        return tails[at + LINK] == 0 ? 0 : (int) (tails[at + POSITION] - tail.position(tails[at + LINK], 0)) / rowBytes;
    }

    /** Makes a member's tail ready for one more event. */
    private void prepare(int at, long time) {
        long member = at / TAIL_LONGS;
        if (tails[at + END] == 0) {
            touched.addInt(at);
            if (tails[at + LINK] == 0 && directory.find(member)) {
                remember(at, EventTail.rows(blocks, entry[Timeline.TAIL]));
            }
        }
        long link = tails[at + LINK];
        long end = tail.position(link, EventTail.room(link));
        boolean stays = link != 0 && tails[at + POSITION] < end && store.tryExtend(EventTail.ref(link));
        if (!stays || time < tails[at + EARLIEST]) {
            int rows = rowsOf(at);
            directory.find(member);
            rows = stays ? rows : replaceTail(member, rows);
            entry[Timeline.TAIL_FIRST] = rows == 0 ? time : Math.min(time, entry[Timeline.TAIL_FIRST]);
            directory.put(store, member);
            remember(at, rows);
            end = tail.position(entry[Timeline.TAIL], EventTail.room(entry[Timeline.TAIL]));
        }
        tails[at + END] = end;
    }

    private void remember(int at, int rows) {
        long link = entry[Timeline.TAIL];
        tails[at + LINK] = link;
        tails[at + POSITION] = link == 0 ? 0 : tail.position(link, rows);
        tails[at + EARLIEST] = entry[Timeline.TAIL_FIRST];
    }

    /** Gives the entry a tail that is fresh and has room, and returns the rows that it has. */
    private int replaceTail(long member, int rows) {
        long old = entry[Timeline.TAIL];
        if (rows == EventTail.MAX_ROWS) {
            tail.readAll(blocks, old, rows, sealed);
            store.free(EventTail.ref(old));
            tree.add(store, entry, sealed);
            listener.changed(member, entry, tree.rows(), sealed, 1);
            entry[Timeline.TAIL] = tail.allocate(store, tree.rows() < BUSY_ROWS ? rows / 2 : rows);
            return 0;
        }
        int room = EventTail.room(old);
        entry[Timeline.TAIL] = tail.allocate(store, rows < room ? room : Math.max(FIRST_ROOM, 2 * room));
        if (old != 0) {
            blocks.copy(
                    blocks.checked(EventTail.ref(old)),
                    1,
                    EventTail.ref(entry[Timeline.TAIL]),
                    1,
                    (long) rows * tail.width);
            store.free(EventTail.ref(old));
        }
        return rows;
    }

    /** Removes some of a member's events, by their times and stamps, in whose order they are. */
    void remove(long member, Columns events) {
        directory.find(member);
        Columns sought = events;
        if (entry[Timeline.TAIL] != 0 && events.coordinates()[events.size - 1] >= entry[Timeline.TAIL_FIRST]) {
            readTail();
            inTree.withoutEvents(events, sealed, 0, sealed.size);
            rest.withoutEvents(sealed, events, 0, events.size);
            keepRestOfTail(member);
            sought = inTree;
        }
        if (sought.size > 0) {
            tree.remove(store, entry, sought);
            listener.changed(member, entry, tree.rows(), sought, -1);
        }
        directory.put(store, member);
    }

    /** Removes a member's events in a window, without telling the listener. */
    void drop(long member, long from, long to) {
        if (directory.find(member)) {
            if (entry[Timeline.TAIL] != 0 && to > entry[Timeline.TAIL_FIRST]) {
                readTail();
                rest.without(sealed, from, to);
                keepRestOfTail(member);
            }
            tree.drop(store, entry, from, to);
            directory.put(store, member);
        }
    }

    private void readTail() {
        tail.readAll(blocks, entry[Timeline.TAIL], EventTail.rows(blocks, entry[Timeline.TAIL]), sealed);
    }

    private void keepRestOfTail(long member) {
        if (rest.size == sealed.size) {
            return;
        }
        long old = entry[Timeline.TAIL];
        store.free(EventTail.ref(old));
        entry[Timeline.TAIL] = rest.size == 0 ? 0 : tail.write(store, rest, EventTail.room(old));
        entry[Timeline.TAIL_FIRST] = rest.size == 0 ? 0 : rest.coordinates()[0];
        if (member * TAIL_LONGS < tails.length) {
            remember((int) member * TAIL_LONGS, rest.size);
        }
    }
}
