package io.rangecube.index.update;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.CuboidWriter;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.series.EventStore;
import io.rangecube.index.state.Root;
import io.rangecube.index.state.State;

/**
 * Takes a batch of events out of every cuboid. Sums are subtracted. The extremes of a cell are looked for again only if
 * one of the events holds one of them, and that is decided by the cell's content alone, not by how it is stored, so
 * that a replay asks the same questions in the same order. Not thread-safe.
 */
final class Removals {
    private final CompiledSchema schema;
    private final Lanes lanes;
    /** Visiting so many series for a cell's next extreme is cheaper than what a stale bucket costs queries. */
    private static final int FEW_SERIES = 16;

    /** With more, a search needs so many new events for each series, which keeps it to a few percent of the writer's time. */
    private static final int EVENTS_A_SERIES = 64;

    private static final int SEARCHES_IN_A_ROW = 16;

    private final State state;
    private final Root root;
    private final Selection cell;
    private final Accumulator found;
    private final SumMagnitudes magnitudes;

    private final long[] point;
    private final long[] taken;
    private final long[] rest;

    /** The arrival number up to which events have paid for searches. */
    private long spentArrivals = Long.MIN_VALUE;

    Removals(State state, SumMagnitudes magnitudes) {
        this.magnitudes = magnitudes;
        schema = state.schema();
        lanes = schema.lanes();
        this.state = state;
        root = state.root();
        cell = new Selection(schema);
        found = new Accumulator(lanes, new int[0], Accumulator.ofAll(lanes).selectors);

        point = new long[schema.dimensionCount()];
        taken = new long[lanes.count()];
        rest = new long[lanes.count()];
    }

    /** Removes numbered events with a noted span, all of which count in the cube. */
    void remove(Events events, PlanUpdater cuboids, RemainingExtremes extremes) {
        EventStore series = cuboids.series;
        if (series != null) {
            series.remove(events);
            magnitudes.remove(events);
        }
        for (int index = 0; index < cuboids.count(); index++) {
            CuboidWriter cuboid = cuboids.cuboid(index);
            if (cuboid.shape().isInSeries()) {
                continue;
            }
            cuboid.coalesce(events);
            CellBatch cells = cuboid.cells();
            for (int i = 0; i < cells.size; i++) {
                cells.get(i, point, taken);
                boolean assigns =
                        subtract(cuboids.read(index, point, cuboid.shape().mask()), index == 0 && series == null);
                if (assigns && rest[Lanes.ROWS] > 0 && series != null) {
                    assigns = findInEvents(cuboid.shape(), series);
                } else if (assigns && rest[Lanes.ROWS] > 0) {
                    findExtremes(index, cuboids, extremes);
                }
                for (int lane = 0; lane < rest.length; lane++) {
                    cells.lanes[lane][i] = lane < lanes.sums() ? lanes.minus(lane, 0, taken[lane]) : rest[lane];
                }
                cells.assigns[i] = assigns;
                cells.anyAssigns |= assigns;
            }
            root.directory(index, cuboid.remove(root.directory(index), events));
        }
    }

    /** Sets {@link #rest} to the sums that remain and no extremes, and says whether the extremes may have changed. */
    private boolean subtract(long[] stored, boolean first) {
        lanes.clear(rest);
        for (int lane = 0; lane < lanes.sums(); lane++) {
            rest[lane] = lanes.minus(lane, stored[lane], taken[lane]);
        }
        if (first) {
            magnitudes.replace(stored, rest);
        }
        boolean changes = rest[Lanes.ROWS] == 0;
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            changes |= lanes.holdsExtreme(taken, stored, selector);
        }
        return changes;
    }

    /** Says whether it has found the extremes that remain. If not, it has marked the bucket as stale. */
    private boolean findInEvents(CuboidShape shape, EventStore series) {
        if (shape.mayBeStale() && !canAffordSearch()) {
            series.markStale(point[CompiledSchema.TIME]);
            return false;
        }
        state.follow();
        cell.point(point, shape.mask());
        found.clear();
        state.planner().fromEvents(shape.mask()).aggregate(cell, found);
        System.arraycopy(found.values, lanes.sums(), rest, lanes.sums(), rest.length - lanes.sums());
        return true;
    }

    private boolean canAffordSearch() {
        int series = root.nameCount(schema.firstCategory());
        long price = series <= FEW_SERIES ? 0 : (long) EVENTS_A_SERIES * series;
        long spent = Math.max(spentArrivals, root.arrivals() - SEARCHES_IN_A_ROW * price) + price;
        if (spent > root.arrivals()) {
            return false;
        }
        spentArrivals = spent;
        return true;
    }

    private void findExtremes(int index, PlanUpdater cuboids, RemainingExtremes extremes) {
        int mask = cuboids.cuboid(index).shape().mask();
        int finer = -1;
        double least = Double.POSITIVE_INFINITY;
        for (int other = 0; other < index; other++) {
            CuboidShape shape = cuboids.cuboid(other).shape();
            if (shape.covers(mask) && combinations(shape.mask() & ~mask) <= least) {
                least = combinations(shape.mask() & ~mask);
                finer = other;
            }
        }
        if (!extremes.find(point, mask, least, rest)) {
            System.arraycopy(
                    cuboids.read(finer, point, mask), lanes.sums(), rest, lanes.sums(), rest.length - lanes.sums());
        }
        extremes.found(rest);
    }

    private double combinations(int dimensions) {
        double count = 1;
        for (int d = 0; d < point.length; d++) {
            if ((dimensions >> d & 1) != 0 && !schema.isTime(d)) {
                count *= schema.isCategory(d) ? root.nameCount(d) : (double) schema.extent(d);
            }
        }
        return count;
    }
}
