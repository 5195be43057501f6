package io.rangecube.index.series;

import io.rangecube.index.cuboid.RowSorter;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.RowVisitor;
import io.rangecube.index.schema.CompiledSchema;
import java.util.BitSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/**
 * Reduces a batch with overwrites to a plain one. The events that an overwrite finds in its cell are taken out, and kept under its
 * arrival number, so that cancelling it brings them back. Not thread-safe.
 */
public final class Replacements {
    private final EventStore store;
    private final boolean partial;
    private final Consumer<Events> remover;
    private final Consumer<Events> dropper;
    private final RowSorter sorter = new RowSorter();
    private final int[] dimensions;
    private final long[] point;
    private final BitSet dropped = new BitSet();
    private final Events counted;
    private final RowVisitor takeStored = this::takeStored;

    // Events on their way out: stored ones, those of the batch itself, and both with the overwrites that have replaced
    // them.
    private final Events removed;
    private final Events skipped;
    private final Events replaced;
    private final long[] overwrites = new long[EventStore.CHUNK_EVENTS];

    /** The arrival number of the overwrite at hand, or -1 if what it replaces is not all known. */
    private long overwrite;

    /**
     * Works on a store's events.
     *
     * @param partial whether the store may lack some events. Each overwrite must then say how many it replaces. One that replaces
     *     others than the store has is kept as having replaced itself, which shows that it cannot be cancelled
     * @param remover takes events out of the store, and out of all that is made from it
     * @param dropper learns of the batch's own events that are replaced
     */
    public Replacements(EventStore store, boolean partial, Consumer<Events> remover, Consumer<Events> dropper) {
        this.store = store;
        this.partial = partial;
        this.remover = remover;
        this.dropper = dropper;
        CompiledSchema schema = store.shape.schema;
        dimensions = IntStream.range(0, schema.dimensionCount()).toArray();
        point = new long[dimensions.length];
        counted = new Events(schema);
        removed = new Events(schema);
        skipped = new Events(schema);
        replaced = new Events(schema);
    }

    /** Returns those of some numbered events that count, which are still to be added. */
    public Events resolve(Events events) {
        sorter.sort(events.coordinates, events.size, dimensions, dimensions.length, dimensions.length);
        dropped.clear();
        for (int group = 0; group < sorter.groups(); group++) {
            resolveCell(events, sorter.start(group), sorter.start(group + 1));
        }
        flush();
        counted.size = 0;
        for (int event = dropped.nextClearBit(0); event < events.size; event = dropped.nextClearBit(event + 1)) {
            counted.add(events, event);
        }
        return counted;
    }

    private void resolveCell(Events events, int from, int to) {
        int[] rowAt = sorter.rowAt();
        boolean first = true;
        for (int i = from, standing = from; i < to; i++) {
            long flags = events.columns[Events.FLAGS][rowAt[i]];
            if ((flags & Events.OVERWRITES) == 0) {
                continue;
            }
            for (int d = 0; d < point.length; d++) {
                point[d] = events.coordinates[d][rowAt[i]];
            }
            long known = i - standing + (partial && first ? store.finder.count(point, -1) : 0);
            boolean whole = !partial || (known > 0 && known == flags >>> Events.REPLACED_SHIFT);
            overwrite = whole ? EventRows.arrival(events.stamps[rowAt[i]]) : -1;
            if (first) {
                store.finder.forEachIn(point, -1, takeStored);
            }
            for (; standing < i; standing++) {
                dropped.set(rowAt[standing]);
                skipped.add(events, rowAt[standing]);
                keep(skipped);
            }
            if (!whole) {
                overwrite = EventRows.arrival(events.stamps[rowAt[i]]);
                skipped.add(events, rowAt[i]);
                keep(skipped);
            }
            first = false;
        }
    }

    private void takeStored(long[] row, long arrival) {
        removed.add(row, arrival);
        keep(removed);
    }

    /** Keeps the last of some events under the overwrite at hand. */
    private void keep(Events from) {
        if (overwrite >= 0) {
            overwrites[replaced.size] = overwrite;
            replaced.add(from, from.size - 1);
        }
        if (removed.size + skipped.size == overwrites.length) {
            flush();
        }
    }

    private void flush() {
        if (removed.size > 0) {
            remover.accept(removed);
        }
        dropper.accept(skipped);
        store.addReplaced(replaced, overwrites);
        removed.size = 0;
        skipped.size = 0;
        replaced.size = 0;
    }
}
