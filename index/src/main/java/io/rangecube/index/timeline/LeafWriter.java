package io.rangecube.index.timeline;

import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.Columns;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Applies to one leaf the changes that fall in it or in the gap after it, and gives the leaves that result. A change is
 * an event or a change to a cell. Events stay events unless they meet cells. Not thread-safe.
 */
final class LeafWriter {
    private final Lanes lanes;
    private final long stampBits;
    private final LeafCuts cuts;
    private final LeafBuilder builder;
    private final PackedTable table = new PackedTable();
    private final Columns oldEvents;
    private final Columns newEvents;
    private final Columns oldCells;
    private final Columns addedCells;
    private final Columns newCells;
    private final long[] cell;
    private final long[] change;

    /** Whether the last call left the old leaf as it was, so that the new leaves come after it. */
    boolean keptOld;

    LeafWriter(Timeline timeline, LeafCuts cuts) {
        this.cuts = cuts;
        stampBits = timeline.stampBits();
        lanes = timeline.schema().lanes();
        builder = new LeafBuilder(timeline, cuts);
        oldEvents = new Columns(timeline.eventColumns());
        newEvents = new Columns(timeline.eventColumns());
        oldCells = new Columns(timeline.cellColumns());
        addedCells = new Columns(timeline.cellColumns());
        newCells = new Columns(timeline.cellColumns());
        cell = new long[lanes.count()];
        change = new long[lanes.count()];
    }

    /** Adds events, and returns the first that it leaves for the tail. */
    int addEvents(BlockWriter store, Site site, Columns events, int from, int to) {
        long[] coordinates = events.coordinates();
        int end = from;
        keptOld = false;
        if (site.link != Link.NONE) {
            end = Columns.search(coordinates, from, to, site.last + 1);
            end = !site.open && to - end < LeafCuts.MIN_ROWS ? to : end;
            end = Link.kind(site.link) == Link.CELLS
                    ? addToCells(store, site, events, from, end, to)
                    : addToEvents(store, site, events, from, end, to);
        }
        return builder.addEvents(store, events, end, to, site.open, site.leaves);
    }

    /** Takes at least the events before {@code least}, and more if the leaf has room. Returns the end of those taken. */
    private int addToCells(BlockWriter store, Site site, Columns events, int from, int least, int to) {
        table.open(store.blocks(), site.link, oldCells.columns.length).readCells(lanes, oldCells);
        boolean more = least < to && cuts.combine(events.coordinates(), least, to);
        int end = more ? builder.endOfCells(oldCells, oldCells.size, events.coordinates(), least, to) : least;
        if (!keeps(site, from == end)) {
            builder.combine(events, from, end, addedCells);
            mergeCells(addedCells, 0, addedCells.size, null);
            builder.addCells(store, newCells, site.leaves);
            store.free(Link.ref(site.link));
        }
        return end;
    }

    private int addToEvents(BlockWriter store, Site site, Columns events, int from, int least, int to) {
        int end = least;
        int rows = Link.rows(site.link);
        if (rows < LeafCuts.MIN_ROWS) {
            int room = from + LeafCuts.MAX_EVENTS - rows;
            end = room >= to ? to : Columns.search(events.coordinates(), least, to, events.coordinates()[room]);
        }
        if (!keeps(site, from == end)) {
            table.open(store.blocks(), site.link, oldEvents.columns.length).readAll(oldEvents);
            newEvents.merge(oldEvents, events, from, end);
            builder.addEvents(store, newEvents, 0, newEvents.size, false, site.leaves);
            store.free(Link.ref(site.link));
        }
        return end;
    }

    private boolean keeps(Site site, boolean unchanged) {
        keptOld = unchanged && site.hasParent;
        return keptOld;
    }

    /** Deletes from a leaf of events those of some events that lie in a range of coordinates, its ends included. */
    void removeEvents(BlockWriter store, Site site, Columns events, long first, long last) {
        keptOld = false;
        int from = Columns.search(events.coordinates(), 0, events.size, first);
        table.open(store.blocks(), site.link, oldEvents.columns.length).readAll(oldEvents);
        newEvents.subtract(
                oldEvents, events, from, Columns.search(events.coordinates(), from, events.size, last + 1), stampBits);
        builder.addEvents(store, newEvents, 0, newEvents.size, false, site.leaves);
        store.free(Link.ref(site.link));
    }

    /** Replaces a leaf with what it has outside the coordinates {@code [from, to)}. */
    void cut(BlockWriter store, long link, long from, long to, Nodes leaves) {
        if (Link.kind(link) == Link.CELLS) {
            table.open(store.blocks(), link, oldCells.columns.length).readCells(lanes, oldCells);
            newCells.without(oldCells, from, to);
            builder.addCells(store, newCells, leaves);
        } else {
            table.open(store.blocks(), link, oldEvents.columns.length).readAll(oldEvents);
            newEvents.without(oldEvents, from, to);
            builder.addEvents(store, newEvents, 0, newEvents.size, false, leaves);
        }
        store.free(Link.ref(link));
    }

    /** Applies changes to distinct cells, as {@link CellBatch} describes them. */
    void applyCells(BlockWriter store, Site site, Columns changes, boolean[] assigns, int from, int to) {
        oldCells.size = 0;
        keptOld = false;
        if (Link.kind(site.link) == Link.CELLS) {
            table.open(store.blocks(), site.link, oldCells.columns.length).readCells(lanes, oldCells);
        } else if (site.link != Link.NONE && !keeps(site, changes.coordinates()[from] > site.last)) {
            table.open(store.blocks(), site.link, oldEvents.columns.length).readAll(oldEvents);
            if (onlyRemove(changes, from, to)) {
                builder.addEvents(store, newEvents, 0, newEvents.size, false, site.leaves);
                store.free(Link.ref(site.link));
                return;
            }
            builder.combine(oldEvents, 0, oldEvents.size, oldCells);
        }
        mergeCells(changes, from, to, assigns);
        builder.addCells(store, newCells, site.leaves);
        if (site.link != Link.NONE && !keptOld) {
            store.free(Link.ref(site.link));
        }
    }

    /** Whether every change empties its cell. If so, {@link #newEvents} has the events that remain. */
    private boolean onlyRemove(Columns changes, int from, int to) {
        long[] coordinates = oldEvents.coordinates();
        newEvents.size = 0;
        int kept = 0;
        for (int i = from; i < to; i++) {
            int start = Columns.search(coordinates, kept, oldEvents.size, changes.coordinates()[i]);
            int end = Columns.search(coordinates, start, oldEvents.size, changes.coordinates()[i] + 1);
            if (changes.columns[1 + Lanes.ROWS][i] != start - end) {
                return false;
            }
            newEvents.append(oldEvents, kept, start);
            kept = end;
        }
        newEvents.append(oldEvents, kept, oldEvents.size);
        return true;
    }

    /** Fills {@link #newCells} from {@link #oldCells} and the changes, leaving out cells that end up empty. */
    private void mergeCells(Columns changes, int from, int to, boolean @Nullable [] assigns) {
        newCells.size = 0;
        newCells.reserve(oldCells.size + to - from);
        int kept = 0;
        for (int i = from; i < to; i++) {
            long coordinate = changes.coordinates()[i];
            int at = Columns.search(oldCells.coordinates(), kept, oldCells.size, coordinate);
            newCells.append(oldCells, kept, at);
            boolean exists = at < oldCells.size && oldCells.coordinates()[at] == coordinate;
            kept = exists ? at + 1 : at;
            readCell(changes, i, change);
            if (exists) {
                readCell(oldCells, at, cell);
                if (assigns != null && assigns[i]) {
                    Arrays.fill(cell, lanes.sums(), cell.length, Lanes.NONE);
                }
                lanes.merge(change, cell);
            }
            if (change[Lanes.ROWS] != 0) {
                newCells.coordinates()[newCells.size] = coordinate;
                for (int lane = 0; lane < change.length; lane++) {
                    newCells.columns[1 + lane][newCells.size] = change[lane];
                }
                newCells.size++;
            }
        }
        newCells.append(oldCells, kept, oldCells.size);
    }

    private static void readCell(Columns cells, int row, long[] into) {
        for (int lane = 0; lane < into.length; lane++) {
            into[lane] = cells.columns[1 + lane][row];
        }
    }
}
