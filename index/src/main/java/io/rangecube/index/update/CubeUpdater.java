package io.rangecube.index.update;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.Events;
import io.rangecube.index.series.EventFinder;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.series.Replacements;
import io.rangecube.index.state.Root;
import org.jspecify.annotations.Nullable;

/** Applies a batch of a live feed to a transaction: its cancels, its corrections and its new events. Not thread-safe; adding allocates nothing in steady state. */
public final class CubeUpdater {
    private final Transaction next;
    private final Root root;
    private final SumMagnitudes magnitudes;
    private final Overwrites overwrites;

    public CubeUpdater(Transaction next) {
        this.next = next;
        root = next.root;
        magnitudes = next.magnitudes;
        overwrites = new Overwrites(next.schema, magnitudes);
    }

    /** Adds events, numbering their arrivals, and says whether any of them overwrites. */
    public boolean add(Events events) {
        boolean anyOverwrites = events.number(root.arrivals());
        if (events.size > 0) {
            next.count(events);
            next.include(anyOverwrites ? withoutReplaced(events) : events, false);
        }
        root.longs[Root.ARRIVALS] += events.size;
        next.cuboids.slices().keepUp(false);
        return anyOverwrites;
    }

    /** Takes out what some numbered events overwrite, and returns those of them that count. */
    private Events withoutReplaced(Events events) {
        PlanUpdater cuboids = next.cuboids;
        if (cuboids.series == null) {
            return overwrites.resolve(events, cuboids);
        } else if (cuboids.replacements == null) {
            cuboids.replacements = new Replacements(
                    cuboids.series, false, gone -> takeOut(gone, RemainingExtremes.UNUSED), magnitudes::remove);
        }
        return cuboids.replacements.resolve(events);
    }

    /** Adds events, of which there are some, that take the arrival numbers of cancelled ones. */
    public void insert(Events events) {
        // Readers would take old events that are appended in place for part of their own states.
        next.store.keepRevocable();
        next.count(events);
        next.include(events, false);
    }

    /** Cancels numbered events, all of which count. In a cube of events, whatever they have replaced comes back. */
    public void cancel(Events events, RemainingExtremes extremes) {
        takeOut(events, extremes);
        EventStore series = next.cuboids.series;
        if (series != null) {
            series.takeReplaced(events, restored -> {
                next.store.keepRevocable();
                magnitudes.restore(restored);
                next.include(restored, false);
            });
        }
    }

    /** Gives a cube of cells back what some cancelled overwrites had replaced. */
    public void restore(CellBatch cells) {
        magnitudes.restore(cells);
        next.include(cells, false);
    }

    private void takeOut(Events events, RemainingExtremes extremes) {
        next.changed.add(events.coordinates, events.size);
        events.noteSpan();
        next.removals.remove(events, next.cuboids, extremes);
        if (next.schema.hasTime()
                && ((events.least == root.timeFrom() && rowsAt(events.least) == 0)
                        || (events.greatest == root.timeTo() - 1 && rowsAt(events.greatest) == 0))) {
            next.time.narrow();
        }
    }

    /** Replays a cancel from the journal of format 1 or 2, which gives what the cell holds without the event. */
    public void cancelByRemainder(long arrival, long[] point, long[] remainder) {
        EventFinder finder = finder();
        if (finder != null) {
            cancel(finder.withArrival(point, arrival), RemainingExtremes.UNUSED);
            return;
        }
        next.changed.add(point);
        long[] stored = cell(point);
        magnitudes.replace(stored, remainder);
        if (remainder[Lanes.ROWS] >= stored[Lanes.ROWS]) {
            // Slices learn only of rows that are added.
            replace(point, Accumulator.ofAll(next.schema.lanes()).values);
        }
        replace(point, remainder);
        next.time.narrow();
    }

    private void replace(long[] point, long[] lanes) {
        CellBatch contents = new CellBatch(next.schema.dimensionCount(), next.schema.lanes());
        contents.add(point, lanes, true);
        next.cuboids.replace(contents);
    }

    /** What finds the cube's events, if it has them in series. */
    public @Nullable EventFinder finder() {
        EventStore series = next.cuboids.series;
        return series == null ? null : series.finder;
    }

    /** The lanes of one cell. */
    public long[] cell(long[] point) {
        return next.cuboids.read(0, point, -1).clone();
    }

    /** The number of events at a first coordinate. */
    public long rowsAt(long bucket) {
        return next.cuboids.rowsAt(bucket);
    }
}
