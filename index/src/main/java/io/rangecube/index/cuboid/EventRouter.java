package io.rangecube.index.cuboid;

import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.index.timeline.TimelineWriter;
import io.rangecube.storage.heap.BlockWriter;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Takes a batch of events to the series of a timeline. It sorts them by series, and works through the series a window at
 * a time, doing each step for the whole window so that the cache misses of one step overlap. Not thread-safe.
 */
public final class EventRouter {
    private static final int WINDOW_SERIES = 64;
    private static final int TIME = CompiledSchema.TIME;

    /** Learns of the events that one series is about to get. */
    public interface Listener {
        /** Takes some rows. The first of them is the event at an index of the batch. */
        void accept(Events events, int event, Columns rows, int from, int to);
    }

    private final CuboidShape shape;
    private final BlockWriter store;
    private final Directory directory;
    private final TimelineWriter series;
    private final RowSorter sorter;
    private final boolean timed;
    private final boolean keepsTimes;
    private final long coordinateNanos;
    private final Columns rows;

    // By series of the window: where its events start in the sorted batch, and its entry.
    private final int[] starts = new int[WINDOW_SERIES + 1];
    private final long[] entryRefs = new long[WINDOW_SERIES];
    private final long[][] entries = new long[WINDOW_SERIES][];

    

    EventRouter(CuboidShape shape, Timeline timeline, BlockWriter store, CuboidWriter writer, RowSorter sorter) {
        this.shape = shape;
        this.store = store;
        this.sorter = sorter;
        directory = writer.directory;
        series = (TimelineWriter) writer.series;
        timed = timeline.timed();
        keepsTimes = timeline.keepsTimes();
        coordinateNanos = timeline.coordinateNanos();
        rows = new Columns(timeline.eventColumns());
        Arrays.setAll(entries, _ -> directory.newEntry());
    }

    /** Adds numbered events, and returns the new root of the directory. */
    long append(long root, Events events, @Nullable Listener listener) {
        sorter.sort(
                events.coordinates,
                events.size,
                shape.order,
                timed && events.inOrder ? shape.passiveCount : shape.order.length,
                shape.passiveCount);
        long node = root;
        for (int group = 0, next = 0; next < events.size; ) {
            int limit = next + TimelineWriter.MAX_ROWS;
            int count = 0;
            starts[0] = next;
            for (; count < WINDOW_SERIES && group < sorter.groups() && sorter.start(group + 1) <= limit; group++) {
                starts[++count] = sorter.start(group + 1);
            }
            if (count == 0) {
                starts[++count] = limit;
            }
            next = starts[count];
            node = appendWindow(node, events, count, listener);
        }
        return node;
    }

    private long appendWindow(long root, Events events, int count, @Nullable Listener listener) {
        int[] rowAt = sorter.rowAt();
        int first = starts[0];
        gather(events, rowAt, first, starts[count] - first);
        for (int i = 0; i < count; i++) {
            entryRefs[i] = directory.find(root, events.coordinates, rowAt[starts[i]]);
        }
        for (int i = 0; i < count; i++) {
            directory.read(entryRefs[i], entries[i]);
        }
        if (count > 1) {
            series.fetchTails(store.blocks(), entries, count);
        }
        long node = root;
        for (int i = 0; i < count; i++) {
            if (listener != null) {
                listener.accept(events, rowAt[starts[i]], rows, starts[i] - first, starts[i + 1] - first);
            }
            if (series.append(store, entries[i], rows, starts[i] - first, starts[i + 1] - first)) {
                node = directory.put(node, events.coordinates, rowAt[starts[i]], entries[i]);
            }
        }
        return node;
    }

    /** Columns that are not needed stay zero. */
    private void gather(Events events, int[] rowAt, int from, int count) {
        rows.reserve(count);
        rows.size = count;
        long[] coordinates = rows.coordinates();
        if (timed) {
            pick(events.coordinates[TIME], rowAt, from, count, coordinates);
        }
        if (keepsTimes) {
            long[] times = events.columns[Events.TIME];
            long[] offsets = rows.columns[EventRows.OFFSET];
            for (int i = 0; i < count; i++) {
                offsets[i] = times[rowAt[from + i]] - EventRows.origin(coordinates[i], coordinateNanos);
            }
        }
        pick(events.stamps, rowAt, from, count, rows.columns[EventRows.STAMP]);
        for (int input = 0; input < events.inputs.length; input++) {
            pick(events.inputs[input], rowAt, from, count, rows.columns[EventRows.FIRST_INPUT + input]);
        }
    }

    private static void pick(long[] column, int[] rowAt, int from, int count, long[] into) {
        for (int i = 0; i < count; i++) {
            into[i] = column[rowAt[from + i]];
        }
    }
}
