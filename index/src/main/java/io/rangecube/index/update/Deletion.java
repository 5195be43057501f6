package io.rangecube.index.update;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CellReader;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;
import io.rangecube.storage.heap.Blocks;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Removes all that some selections have, which may overlap. It reads what it removes, a bounded number of rows at a time. The roll-ups
 * lose those rows as they lose cancelled ones, unless so much of their stretch of time goes that it is quicker to build that again from the rest.
 */
public final class Deletion {
    private static final int TIME = CompiledSchema.TIME;
    private static final int CHUNK_LONGS = 1 << 20;

    /** Taking an event out of the roll-ups costs about as much as putting so many in. */
    private static final int COST_OF_AN_EVENT = 5;

    private final State state;
    private final CompiledSchema schema;
    private final PlanUpdater cuboids;
    private final Removals removals;
    private final SumMagnitudes magnitudes;
    private final ChangedMembers changed;
    private final List<Selection> selections;

    /** The buckets that any of the selections meets. */
    private final Selection stretch;

    private final boolean rebuilds;
    private long removed;

    private Deletion(Transaction next, List<Selection> selections) {
        state = next.state;
        cuboids = next.cuboids;
        removals = next.removals;
        magnitudes = next.magnitudes;
        changed = next.changed;
        schema = state.schema();
        this.selections = selections;
        stretch = new Selection(schema);
        long rows = 0;
        stretch.window(TIME, schema.extent(TIME), 0);
        for (Selection selection : selections) {
            rows += state.planner().rows(selection);
            widen(selection);
        }
        // A cube of cells would look through every series for each extreme that goes.
        double cost = COST_OF_AN_EVENT
                + (state.hasSeries() ? 0 : state.root().nameCount(Math.max(0, schema.firstCategory())));
        rebuilds = rows > 0
                && rollUps().allMatch(index -> cuboids.cuboid(index).dropsTime())
                && schema.hasTime()
                && state.planner().rows(stretch) <= cost * (double) rows;
    }

    /** Returns the number of events that have gone. It must be the transaction's first change, since a cube of cells reads what it frees. */
    public static long run(Transaction next, List<Function<State, Selection>> filters) {
        next.store.keepRevocable();
        next.state.follow();
        Deletion deletion = new Deletion(
                next, filters.stream().map(filter -> filter.apply(next.state)).toList());
        long removed = next.magnitudes.withholdingRoom(deletion::remove);
        if (removed > 0) {
            if (!next.state.hasSeries()) {
                next.outdateJournal(deletion.end());
            }
            next.time.narrow();
            next.cuboids.slices().shrink(deletion.start(), deletion.end());
        }
        return removed;
    }

    private void widen(Selection selection) {
        Selection inUse = state.planner().inUse(selection);
        long from = Math.max(selection.lo[TIME], inUse.lo[TIME]);
        long to = Math.min(selection.hi[TIME], inUse.hi[TIME]);
        if (from < to) {
            stretch.window(
                    TIME,
                    Math.min(
                            stretch.lo[TIME],
                            selection.inInstants ? schema.time().coordinate(from) : from),
                    Math.max(
                            stretch.hi[TIME],
                            selection.inInstants ? schema.time().coordinate(to - 1) + 1 : to));
        }
    }

    private IntStream rollUps() {
        return IntStream.range(state.hasSeries() ? 0 : 1, cuboids.count())
                .filter(index -> !cuboids.cuboid(index).shape().isInSeries());
    }

    /** The first coordinate that it may change. */
    private long start() {
        return stretch.lo[TIME];
    }

    /** The first coordinate after those. */
    private long end() {
        return stretch.hi[TIME];
    }

    private long remove() {
        if (cuboids.series != null) {
            removeEvents(cuboids.series);
        } else {
            removeCells();
        }
        if (rebuilds) {
            rollUps().forEach(this::rebuild);
            if (cuboids.series != null) {
                cuboids.series.clearStale(start(), end());
            }
        }
        return removed;
    }

    private void removeEvents(EventStore series) {
        int category = schema.firstCategory();
        Events chunk = new Events(schema);
        BitSet waiting = new BitSet();
        for (Selection selection : selections) {
            // An event that still waits in the chunk must not be found again.
            int next = waiting.nextSetBit(category < 0 ? 0 : (int) selection.lo[category]);
            if (next >= 0 && (category < 0 || next < selection.hi[category])) {
                takeOut(series, chunk);
                waiting.clear();
            }
            series.finder.forEach(selection, (row, arrival) -> {
                chunk.add(row, arrival);
                waiting.set(category < 0 ? 0 : (int) row[Events.FIRST_COORDINATE + category]);
                if (chunk.size * row.length >= CHUNK_LONGS) {
                    takeOut(series, chunk);
                }
            });
            series.forgetReplaced(selection);
        }
        takeOut(series, chunk);
    }

    private void takeOut(EventStore series, Events chunk) {
        if (chunk.size == 0) {
            return;
        }
        removed += chunk.size;
        changed.add(chunk.coordinates, chunk.size);
        if (rebuilds) {
            series.remove(chunk);
            magnitudes.remove(chunk);
        } else {
            chunk.noteSpan();
            removals.remove(chunk, cuboids, RemainingExtremes.UNUSED);
        }
        chunk.size = 0;
    }

    private void removeCells() {
        Blocks blocks = state.blocks();
        CellReader published = new CellReader(cuboids.cuboid(0).shape(), blocks, () -> {})
                .at(state.root().directory(0), Long.MAX_VALUE);
        long[] empty = Accumulator.ofAll(schema.lanes()).values;
        CellBatch emptied = new CellBatch(schema.dimensionCount(), schema.lanes());
        for (Selection selection : selections) {
            emptied.inChunks(
                    cells -> published.scan(selection, (point, _) -> {
                        long[] stored = cuboids.read(0, point, -1);
                        if (stored[Lanes.ROWS] > 0) {
                            removed += stored[Lanes.ROWS];
                            magnitudes.remove(stored);
                            changed.add(point);
                            cells.visit(point, empty);
                        }
                    }),
                    true,
                    chunk -> cuboids.replace(chunk, !rebuilds));
        }
    }

    private void rebuild(int index) {
        state.follow();
        Root root = state.root();
        root.directory(
                index,
                cuboids.cuboid(index)
                        .rebuild(root.directory(index), state.planner().finest(), stretch));
    }
}
