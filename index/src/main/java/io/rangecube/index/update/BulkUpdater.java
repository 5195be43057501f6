package io.rangecube.index.update;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Events;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.state.Catalog;
import io.rangecube.index.state.Root;
import java.util.Map;

/** Adds the rows of a bulk load or a merge to a transaction, which may stay unreadable until it is {@linkplain #settle settled}. No row overwrites. */
public final class BulkUpdater {
    private final Transaction next;

    public BulkUpdater(Transaction next) {
        this.next = next;
    }

    /** Adds events, numbering their arrivals. */
    public void add(Events events) {
        boolean _ = events.number(next.root.arrivals());
        addNumbered(events);
        skipArrivals(events.size);
    }

    /** Adds events whose arrival numbers the caller has chosen, and afterwards {@linkplain #skipArrivals skips}. */
    public void addNumbered(Events events) {
        next.store.keepRevocable();
        if (events.size > 0) {
            next.count(events);
            next.include(events, true);
        }
    }

    /** The same for cells. */
    public void addNumbered(CellBatch cells) {
        next.magnitudes.add(cells);
        next.include(cells, true);
    }

    /** The same for events that do not count, given the overwrite that has replaced each. A cube of cells drops them. */
    public void addReplaced(Events events, long[] replacedBy) {
        EventStore series = next.cuboids.series;
        if (series != null) {
            series.addReplaced(events, replacedBy);
        }
    }

    public void skipArrivals(long count) {
        next.root.longs[Root.ARRIVALS] += count;
    }

    /** Notes, by a bit for each input, that some events may lack it. */
    public void noteMissing(long inputs) {
        next.root.longs[Root.MISSING_INPUTS] |= inputs;
    }

    /** Adds notes, or replaces those with the same keys. */
    public void note(Map<String, String> added) {
        Map<String, String> notes = next.state.notes();
        notes.putAll(added);
        next.root.replaceBlob(Root.NOTES, Catalog.encode(notes), next.store);
    }

    /** Comes after the last row. */
    public void settle() {
        for (int i = 0; i < next.cuboids.count(); i++) {
            next.root.directory(i, next.cuboids.cuboid(i).settle(next.root.directory(i)));
        }
        next.cuboids.slices().keepUp(true);
    }
}
