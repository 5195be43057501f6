package io.rangecube.index.series;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cuboid.EventRouter;
import io.rangecube.index.cuboid.RowSorter;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Formula;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.timeline.EventTail;
import io.rangecube.index.timeline.EventTree;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Changes a cube's events, and with them their ids, the events that overwrites have replaced, and the sums by blocks. All events
 * that it is given are numbered. Not thread-safe; adding allocates nothing in steady state.
 */
public final class EventStore {
    /** One cuboid's sums, and where in an array its directory is. */
    @SuppressWarnings("ArrayRecordComponent")
    private record Sums(BlockSumsWriter writer, long[] directories, int index) {}

    /** So many events at a time go from one series to another. */
    static final int CHUNK_EVENTS = 1 << 14;

    private static final int[] BY_MEMBER_AND_ORDER = {0, 1, 2};
    private static final long[] MARK = {1};

    public final EventFinder finder;

    final SeriesShape shape;
    private final CompiledSchema schema;
    private final BlockWriter store;
    private final SeriesRoots roots;
    private final SeriesUpdater events;
    private final SeriesUpdater ids;
    private final SeriesUpdater replaced;
    private final List<Sums> sums = new ArrayList<>();
    private final RowSorter sorter = new RowSorter();
    private final Trie stale = new Trie(1);

    /** By long of a replaced event's row in a tail, its column in a batch. */
    private final long[][] values;

    private final long[][] eventValues;

    /** The events of a batch that have ids: their keys, stamps, times and members. */
    private final Columns idRows = new Columns(4);

    private final long[][] idValues = new long[3][];
    private final long[][] sortKeys = new long[3][];
    private final Columns removed;
    private final Columns sortedKeys = new Columns(EventRows.FIRST_INPUT + 1);
    private long[] zeros = {};

    public EventStore(SeriesShape shape, BlockWriter store, SeriesRoots roots) {
        this.shape = shape;
        this.store = store;
        this.roots = roots;
        schema = shape.schema;
        finder = new EventFinder(shape, roots, store.blocks());
        SeriesUpdater.Listener none = (_, _, _, _, _) -> {};
        events = new SeriesUpdater(shape.events, store, roots, SeriesRoots.EVENTS, this::changed);
        ids = new SeriesUpdater(shape.ids, store, roots, SeriesRoots.IDS, none);
        replaced = new SeriesUpdater(shape.replaced, store, roots, SeriesRoots.REPLACED, none);
        values = new long[shape.columns()][];
        eventValues = new long[values.length - 1][];
        removed = new Columns(shape.columns());
    }

    /** Keeps some sums by blocks from now on, whose directory is at a place in an array. */
    public void keep(BlockSumsWriter writer, long[] directories, int index) {
        sums.add(new Sums(writer, directories, index));
    }

    private void changed(long member, long[] entry, EventTree tree, Columns changed, int sign) {
        for (int i = 0; i < sums.size(); i++) {
            Sums one = sums.get(i);
            one.directories[one.index] =
                    one.writer.follow(one.directories[one.index], member, entry, tree, changed, sign);
        }
    }

    private long[] members(Events batch) {
        if (shape.category != SeriesShape.NO_CATEGORY) {
            return batch.coordinates[shape.category];
        } else if (zeros.length < batch.size) {
            zeros = new long[CellBatch.capacityFor(batch.size)];
        }
        return zeros;
    }

    /** Points some arrays at a batch's columns, in the order of a tail's row. */
    private long[][] bind(Events batch, long[] keys, long[][] into) {
        into[0] = keys;
        into[1] = batch.stamps;
        for (int index = 2; index < into.length; index++) {
            int column = EventTail.column(index);
            into[index] = batch.columns[column < shape.columns() ? shape.field(column) : Events.TIME];
        }
        return into;
    }

    /** Adds events. A reader of an earlier state tells them by their arrival numbers, so old ones need a revocable transaction. */
    public void add(Events batch) {
        add(batch, null);
    }

    /** The same, and tells of each member's events. */
    public void add(Events batch, EventRouter.@Nullable Listener gains) {
        events.append(members(batch), bind(batch, batch.columns[Events.TIME], eventValues), batch.size, gains);
        if (collectIds(batch)) {
            ids.append(idRows.columns[3], idValues, idRows.size, null);
        }
    }

    private boolean collectIds(Events batch) {
        if (!shape.hasIds) {
            return false;
        }
        idRows.reserve(batch.size);
        System.arraycopy(idRows.columns, 0, idValues, 0, idValues.length);
        long[] members = members(batch);
        int count = 0;
        for (int i = 0; i < batch.size; i++) {
            long id = batch.inputs[schema.idInput()][i];
            idValues[0][count] = EventFinder.keyOf(id);
            idValues[1][count] = batch.stamps[i];
            idValues[2][count] = batch.columns[Events.TIME][i];
            idRows.columns[3][count] = members[i];
            count += id == Formula.MISSING ? 0 : 1;
        }
        idRows.size = count;
        return count > 0;
    }

    /** Removes events, which must be there. */
    public void remove(Events batch) {
        remove(events, members(batch), bind(batch, batch.columns[Events.TIME], eventValues), batch.size, removed);
        removeIds(batch);
    }

    private void removeIds(Events batch) {
        if (collectIds(batch)) {
            remove(ids, idRows.columns[3], idValues, idRows.size, sortedKeys);
        }
    }

    private void remove(SeriesUpdater series, long[] members, long[][] rows, int count, Columns scratch) {
        sortKeys[0] = members;
        sortKeys[1] = rows[0];
        sortKeys[2] = rows[1];
        sorter.sort(sortKeys, count, BY_MEMBER_AND_ORDER, sortKeys.length, 1);
        for (int group = 0; group < sorter.groups(); group++) {
            int start = sorter.start(group);
            SeriesUpdater.pick(rows, sorter.rowAt(), start, sorter.start(group + 1), scratch);
            series.remove(members[sorter.rowAt()[start]], scratch);
        }
    }

    /** Keeps events that do not count, given the arrival number of the overwrite that has replaced each. */
    public void addReplaced(Events batch, long[] overwrites) {
        replaced.append(members(batch), bind(batch, overwrites, values), batch.size, null);
    }

    /** Hands on, some at a time, the events that some others have replaced, and forgets them. */
    public void takeReplaced(Events overwrites, Consumer<Events> sink) {
        if (roots.get(SeriesRoots.REPLACED) == Blocks.NONE) {
            return;
        }
        Events batch = new Events(schema);
        for (int i = 0; i < overwrites.size; i++) {
            long member = shape.memberOf(overwrites, i);
            long arrival = EventRows.arrival(overwrites.stamps[i]);
            if (finder.forEachReplacedBy(member, arrival, (row, of) -> {
                // See Replacements for an event that has replaced itself.
                if (of != arrival) {
                    collect(batch, row, of, sink);
                }
            })) {
                replaced.drop(member, arrival, arrival + 1);
            }
        }
        flush(batch, sink);
    }

    private static void collect(Events batch, long[] row, long arrival, Consumer<Events> sink) {
        batch.add(row, arrival);
        if (batch.size == CHUNK_EVENTS) {
            flush(batch, sink);
        }
    }

    private static void flush(Events batch, Consumer<Events> sink) {
        if (batch.size > 0) {
            sink.accept(batch);
            batch.size = 0;
        }
    }

    /** Removes all events before a bucket, or without time all that there are. */
    public void trim(long before) {
        Selection old = new Selection(schema);
        old.window(0, 0, before);
        if (shape.hasIds) {
            Events batch = new Events(schema);
            finder.forEach(old, (row, arrival) -> collect(batch, row, arrival, this::removeIds));
            flush(batch, this::removeIds);
        }
        long instant = shape.to(old);
        MemberDirectory members = new MemberDirectory(roots, SeriesRoots.EVENTS, store.blocks(), () -> {});
        for (long member = 0; (member = members.next(member)) >= 0; member++) {
            for (Sums one : sums) {
                one.directories[one.index] =
                        one.writer.trim(one.directories[one.index], member, members.entry, instant);
            }
            events.drop(member, TimeAxis.MIN, instant);
        }
        forgetReplaced(old);
        clearStale(0, before);
    }

    /** Forgets the selected events among those that overwrites have replaced, so that no cancel brings them back. */
    public void forgetReplaced(Selection selection) {
        if (roots.get(SeriesRoots.REPLACED) == Blocks.NONE) {
            return;
        }
        SeriesWalk walk = new SeriesWalk(shape, roots, SeriesRoots.REPLACED, store.blocks(), () -> {});
        int _ = shape.restrict(selection, walk.scan.filter);
        long from = shape.from(selection);
        walk.scan.filter.within(
                shape.columns(),
                from,
                Math.max(from, shape.to(selection)),
                schema.hasTime() ? selection.intervals[CompiledSchema.TIME] : null);
        for (long member = 0; (member = walk.members.next(selection, shape.category, member)) >= 0; member++) {
            walk.forEachChunk(member, 0, Long.MAX_VALUE, replaced::remove);
        }
    }

    /** Notes that the {@link RollUp}s may have an extreme in a bucket that no event has any more. */
    public void markStale(long bucket) {
        roots.set(SeriesRoots.STALE, stale.put(store, roots.get(SeriesRoots.STALE), bucket, MARK));
    }

    /** Forgets those notes in the buckets {@code [from, to)}, for a caller that has dropped these from the roll-ups. */
    public void clearStale(long from, long to) {
        while (RollUp.isStale(stale, store.blocks(), roots, from, to)) {
            roots.set(SeriesRoots.STALE, stale.put(store, roots.get(SeriesRoots.STALE), stale.key(), new long[1]));
        }
    }

    /** Forgets them all, for a caller that builds the roll-ups again. Says whether there were any. */
    public boolean clearStale() {
        long marks = roots.get(SeriesRoots.STALE);
        Trie.free(store, marks);
        roots.set(SeriesRoots.STALE, Blocks.NONE);
        return marks != Blocks.NONE;
    }
}
