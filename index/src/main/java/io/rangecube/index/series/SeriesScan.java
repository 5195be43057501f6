package io.rangecube.index.series;

import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.timeline.EventScan;
import io.rangecube.storage.heap.Blocks;
import java.util.function.Consumer;

/** The plan of last resort: unpacks some columns of all the selected events. Not thread-safe; allocates nothing in steady state. */
final class SeriesScan {
    private static final int TIME = CompiledSchema.TIME;
    /** So many events at a time stay in the nearest caches. */
    private static final int RUN = 512;

    private static final int[] ORDER = EventScan.columnsIn(0, EventRows.FIRST_INPUT);

    private final SeriesShape shape;
    private final MemberDirectory members;
    private final EventScan scan;
    private final Columns events;

    SeriesScan(SeriesShape shape, SeriesRoots roots, Blocks blocks, Runnable guard) {
        this.shape = shape;
        members = new MemberDirectory(roots, SeriesRoots.EVENTS, blocks, guard);
        scan = new EventScan(shape.events, blocks, guard);
        events = new Columns(shape.columns());
    }

    long forEachRun(Selection selection, long arrivals, int[] columns, Consumer<Columns> runs) {
        int _ = shape.restrict(selection, scan.filter);
        scan.wantColumns(columns);
        scan.reads = 0;
        long from = shape.from(selection);
        long to = shape.to(selection);
        for (long member = 0; (member = members.next(selection, shape.category, member)) >= 0; member++) {
            if (!shape.schema.hasTime()) {
                forEachRun(from, to, arrivals, runs);
                continue;
            }
            for (long start = selection.ceiling(TIME, from), end; start < to; start = selection.ceiling(TIME, end)) {
                end = Math.min(to, selection.endOfInterval(TIME, start));
                forEachRun(start, end, arrivals, runs);
            }
        }
        return scan.reads;
    }

    private void forEachRun(long from, long to, long arrivals, Consumer<Columns> runs) {
        for (scan.window(from, to).start(members.entry); scan.next(events, RUN); ) {
            runs.accept(events);
        }
        Columns tail = scan.tail(members.entry, arrivals);
        if (tail.size > 0) {
            runs.accept(tail);
        }
    }

    long latest(long member, long after, long arrivals) {
        scan.filter.clear();
        scan.wantColumns(ORDER);
        return members.find(member) && scan.window(after + 1, TimeAxis.END, -1).read(members.entry, arrivals, 1, events)
                ? events.coordinates()[0]
                : after;
    }
}
