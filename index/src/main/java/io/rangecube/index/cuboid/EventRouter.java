package io.rangecube.index.cuboid;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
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

    /** Learns of the events that one series is about to get, and of its first passive coordinate. */
    public interface Listener {
        void accept(long member, Columns rows, int from, int to);
    }

    private final CuboidShape shape;
    private final BlockWriter store;
    private final SeriesDirectory directory;
    private final CellRouter writer;
    private final TimelineWriter series;
    private final RowSorter sorter;
    private final boolean timed;
    private final boolean keepsTimes;
    private final long coordinateNanos;
    private final Columns rows;

    // By series of the window: where its events start in the sorted batch, its coordinates by dimension, and its entry.
    private final int[] starts = new int[WINDOW_SERIES + 1];
    private final long[][] keys;
    private final long[][] entries = new long[WINDOW_SERIES][];

    EventRouter(
            CuboidShape shape,
            Timeline timeline,
            TimelineWriter series,
            BlockWriter store,
            CellRouter writer,
            CuboidWriter.Scratch scratch) {
        this.shape = shape;
        this.store = store;
        sorter = scratch.sorter;
        this.writer = writer;
        directory = writer.directory;
        this.series = series;
        timed = timeline.timed();
        keepsTimes = timeline.keepsTimes();
        coordinateNanos = timeline.coordinateNanos();
        rows = scratch.events;
        keys = new long[shape.schema.dimensionCount()][WINDOW_SERIES];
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
        for (int position = 0; position < shape.passiveCount; position++) {
            int dimension = shape.order[position];
            for (int i = 0; i < count; i++) {
                keys[dimension][i] = sorter.coordinate(starts[i], events.coordinates[dimension], position);
            }
        }
        gather(events, starts[0], starts[count]);
        directory.readAll(root, keys, count, entries);
        if (count > 1) {
            series.fetchTails(store.blocks(), entries, count);
        }
        long node = root;
        for (int i = 0; i < count; i++) {
            if (listener != null) {
                listener.accept(keys[shape.order[0]][i], rows, starts[i] - starts[0], starts[i + 1] - starts[0]);
            }
            if (series.append(store, entries[i], rows, starts[i] - starts[0], starts[i + 1] - starts[0])) {
                node = directory.put(node, keys, i, entries[i]);
            }
        }
        return node;
    }

    /** Takes events out, given the changes to their cells, by which the sorter has just grouped them. */
    long remove(long root, Events events, CellBatch cells) {
        long node = root;
        long[] entry = entries[0];
        for (int start = 0, end; start < cells.size; start = end) {
            end = Math.min(writer.endOfSeries(cells, start), start + TimelineWriter.MAX_ROWS);
            gather(events, sorter.start(start), sorter.start(end));
            directory.read(directory.find(node, cells.coordinates, start), entry);
            series.remove(store, entry, rows, cells, start, end);
            node = directory.put(node, cells.coordinates, start, entry);
        }
        return node;
    }

    long drop(long root, long from, long to) {
        return directory.changeAll(root, entry -> series.drop(store, entry, from, to));
    }

    private void gather(Events events, int from, int to) {
        events.packed().unpack(sorter.rowAt(), from, to, rows);
        long[] coordinates = rows.coordinates();
        long[] offsets = rows.columns[EventRows.OFFSET];
        int count = to - from;
        for (int input : shape.schema.unmeasuredInputs()) {
            Arrays.fill(rows.columns[EventRows.FIRST_INPUT + input], 0, count, 0);
        }
        if (!timed) {
            Arrays.fill(coordinates, 0, count, 0);
        }
        if (!keepsTimes) {
            Arrays.fill(offsets, 0, count, 0);
            return;
        }
        long nanos = coordinateNanos;
        for (int i = 0; i < count; i++) {
            offsets[i] -= EventRows.origin(coordinates[i], nanos);
        }
    }
}
