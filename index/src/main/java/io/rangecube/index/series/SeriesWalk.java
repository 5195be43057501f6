package io.rangecube.index.series;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.RowVisitor;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.timeline.EventScan;
import io.rangecube.index.timeline.Timeline;
import io.rangecube.storage.heap.Blocks;

/**
 * Goes through the rows of one kind of series, a member at a time and each in order. It looks a series up again for each
 * chunk, so whoever receives the chunks may change the series. Not thread-safe.
 */
final class SeriesWalk {
    /** Receives some of a member's rows, in reused columns. */
    @FunctionalInterface
    interface Chunks {
        void accept(long member, Columns rows);
    }

    private static final int CHUNK_LONGS = 1 << 15;

    final MemberDirectory members;
    final EventScan scan;
    final Columns rows;

    /** Those of the state that is read. */
    long arrivals = Long.MAX_VALUE;

    private final SeriesShape shape;
    private final int chunkRows;
    private final long[] row;

    SeriesWalk(SeriesShape shape, SeriesRoots roots, int which, Blocks blocks, Runnable guard) {
        this.shape = shape;
        Timeline layout =
                which == SeriesRoots.EVENTS ? shape.events : which == SeriesRoots.IDS ? shape.ids : shape.replaced;
        members = new MemberDirectory(roots, which, blocks, guard);
        scan = new EventScan(layout, blocks, guard);
        rows = new Columns(layout.eventColumns());
        chunkRows = CHUNK_LONGS / layout.eventColumns();
        row = new long[Events.rowLongs(shape.schema)];
    }

    /** Puts the next rows of the scan's window in {@link #rows}, up to a limit, and says whether there were any. */
    boolean read(long member, int limit) {
        return members.find(member) && scan.read(members.entry, arrivals, limit, rows);
    }

    /** Gives a member's rows that pass the scan's filter and have keys in {@code [from, to)}. */
    void forEachChunk(long member, long from, long to, Chunks action) {
        for (scan.window(from, to); read(member, chunkRows); ) {
            action.accept(member, rows);
        }
    }

    /** Sets the scan's filter for a selection of events. Its intervals of time, if it has any, must be in instants. */
    void restrict(Selection selection) {
        int _ = shape.restrict(selection, scan.filter);
        if (shape.schema.hasTime() && selection.intervals[CompiledSchema.TIME] != null) {
            scan.filter.within(
                    EventRows.COORDINATE,
                    shape.from(selection),
                    shape.to(selection),
                    selection.intervals[CompiledSchema.TIME]);
        }
    }

    void forEachChunk(Selection selection, Chunks action) {
        restrict(selection);
        long from = shape.from(selection);
        long to = shape.to(selection);
        for (long member = 0;
                (member = members.next(selection, shape.category, member)) != MemberDirectory.NO_MORE;
                member++) {
            forEachChunk(member, from, to, action);
        }
    }

    void forEach(Selection selection, RowVisitor visitor) {
        forEachChunk(selection, (member, chunk) -> {
            for (int i = 0; i < chunk.size; i++) {
                visitor.visit(toRow(member, i, EventRows.COORDINATE), arrival(i));
            }
        });
    }

    /** One of the {@link #rows} as a row of {@link Events}, given the column of its time. The array is reused. */
    long[] toRow(long member, int index, int timeColumn) {
        return shape.toRow(rows, index, member, rows.value(index, timeColumn), row);
    }

    long arrival(int index) {
        return EventRows.arrival(rows.value(index, EventRows.STAMP));
    }
}
