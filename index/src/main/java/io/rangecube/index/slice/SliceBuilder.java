package io.rangecube.index.slice;

import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.slice.SliceWriter.Span;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.Blocks;
import java.util.List;

/**
 * Makes slices in order of time from a cuboid's series: all of them, or those of a stretch whose slices are loose. Each method
 * returns the new root. Every cuboid must be readable.
 */
public final class SliceBuilder {
    private static final int TIME = CompiledSchema.TIME;
    private static final int AT_ONCE = 64;

    /** Events out of order loosen the bounds too little to matter if their stretch has so many times as many. */
    private static final int MOST_ROWS_AN_EVENT = 64;

    /** Slices may still count one in so many of their events after those are gone. */
    private static final int MOST_LOST = 8;

    private final SliceWriter writer;
    private final Planner planner;
    private final CuboidReader cuboid;
    private final Selection selection;
    private final int members;

    public SliceBuilder(SliceWriter writer, State state, CuboidReader cuboid, int members) {
        this.writer = writer;
        this.members = members;
        planner = state.planner();
        this.cuboid = cuboid;
        selection = new Selection(state.schema());
    }

    public long buildAll() {
        writer.begin(Blocks.NONE);
        build(planner.inUse().lo[TIME], planner.inUse().hi[TIME]);
        return writer.root();
    }

    /** Builds again the stretch into which some events have come out of order. */
    public long mend(long root, Disorder.Run run) {
        writer.begin(root);
        if (rows(run.first(), run.last() + 1) <= MOST_ROWS_AN_EVENT * run.events()) {
            Span stretch = around(run.first(), run.last());
            rebuild(stretch.first(), stretch.last());
        }
        return writer.root();
    }

    /** Comes after some of a stretch has been deleted, and builds it again if its slices have lost much by now. */
    public long shrink(long root, long first, long last) {
        writer.begin(root);
        Span stretch = around(first, last);
        long counted = within(stretch.first(), stretch.last()).stream()
                .mapToLong(Span::events)
                .sum();
        if (rows(stretch.first(), stretch.last() + 1) < counted - counted / MOST_LOST) {
            rebuild(stretch.first(), stretch.last());
        }
        return writer.root();
    }

    /** Widens a stretch to the slices that reach a little beyond it, as the one does with which a disorder began. */
    private Span around(long from, long through) {
        long rows = rows(from, through + 1);
        long first = from;
        long last = through;
        for (Span span : writer.spans(first, last)) {
            if (rows(Math.min(first, span.first()), Math.max(last, span.last()) + 1) <= 2 * rows) {
                first = Math.min(first, span.first());
                last = Math.max(last, span.last());
            }
        }
        return new Span(0, first, last, rows);
    }

    private List<Span> within(long first, long last) {
        return writer.spans(first, last).stream()
                .filter(span -> span.first() >= first && span.last() <= last)
                .toList();
    }

    /** Comes after a trim. A slice that it has cut is built again if it has lost much. */
    public long trim(long root, long before) {
        writer.begin(root);
        writer.trim(before);
        writer.spans(0, before - 1).stream()
                .filter(span -> rows(before, span.last() + 1) <= span.events() - span.events() / Slices.FAN_OUT)
                .mapToLong(Span::last)
                .max()
                .ifPresent(last -> rebuild(0, last));
        return writer.root();
    }

    private void rebuild(long first, long last) {
        writer.remove(within(first, last));
        writer.close();
        build(Math.max(first, planner.inUse().lo[TIME]), Math.min(last + 1, planner.inUse().hi[TIME]));
        writer.close();
    }

    private long rows(long from, long to) {
        selection.everything();
        selection.window(TIME, from, to);
        return planner.rows(selection);
    }

    private void build(long start, long end) {
        Steps steps = new Steps(AT_ONCE, writer.gained);
        long[] events = new long[AT_ONCE];
        long span = SliceWriter.MIN_SPAN;
        for (long from = start; from < end; ) {
            for (steps.startAt(from); steps.count < AT_ONCE && from < end; from += span) {
                span = endOfSlice(from, Math.min(end, from + span), end) - from;
                events[steps.count] = rows(from, from + span);
                steps.add(from + span, false);
            }
            addAll(steps);
            for (int step = 0; step < steps.count; step++) {
                writer.end(steps.edges[step], steps.edges[step + 1] - 1, events[step], members);
            }
        }
    }

    /** Fills a slice for each step, from the open one on, in one pass along each member's series. */
    private void addAll(Steps steps) {
        for (int member = 0; member < members; member++) {
            selection.window(writer.dimension(), member, member + 1L);
            steps.clear();
            cuboid.aggregate(selection, steps);
            for (int step = 0; step < steps.count; step++) {
                if (steps.values[step].values[Lanes.ROWS] > 0) {
                    writer.addAhead(step, member, steps.values[step].values);
                }
            }
        }
    }

    /** Searches out from a guess for an end that gives one to two times as many events as a slice wants. */
    private long endOfSlice(long from, long guess, long end) {
        long wanted = SliceWriter.eventsPerSlice(members);
        long tooEarly = Math.min(end - 1, from + SliceWriter.MIN_SPAN - 1);
        long enough = end;
        for (long probe = Math.max(guess, tooEarly + 1); enough - tooEarly > 1; ) {
            long events = rows(from, probe);
            if (events >= wanted && events <= 2 * wanted) {
                return probe;
            }
            tooEarly = events < wanted ? probe : tooEarly;
            enough = events < wanted ? enough : probe;
            probe = Math.min(tooEarly + (tooEarly - from) / 2 + 1, (tooEarly + enough) >>> 1);
        }
        return enough;
    }
}
