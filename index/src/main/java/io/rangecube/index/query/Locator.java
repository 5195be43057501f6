package io.rangecube.index.query;

import io.rangecube.Location;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Bisection;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds the first cell that holds a minimum or a maximum, fixing one dimension at a time. Each probe starts from just
 * below the known extreme, so the trees prune all that cannot reach it (§6.1.3). The answer is the same whichever
 * cuboids serve the probes. Not thread-safe.
 */
final class Locator {
    private final int lane;
    private final State state;
    private final CompiledSchema schema;
    private final Accumulator probe;
    private final Selection narrowed;
    private final @Nullable StepSearch buckets;
    private final CategoryLevel[] categories;
    private final BooleanSupplier holdsExtreme = this::holdsExtreme;
    private long extreme = Lanes.NONE;

    Locator(Selector selector, Lanes lanes, boolean inInstants, State state) {
        this.state = state;
        lane = selector.lane();
        schema = state.schema();
        probe = new Accumulator(lanes, new int[0], new int[] {selector.index()});
        narrowed = new Selection(schema, inInstants);
        buckets = schema.hasTime()
                ? new StepSearch(schema.time(inInstants), schema.time().buckets())
                : null;
        categories = new CategoryLevel[schema.dimensionCount()];
        Arrays.setAll(categories, d -> new CategoryLevel(d, new CategoryFilter(d), false, narrowed, state));
    }

    void locate(Selection selection, long[] values) {
        extreme = values[lane];
        narrowed.set(selection);
        // A value that was carried into an empty group is in none of its cells.
        extreme = extreme != Lanes.NONE && holdsExtreme() ? extreme : Lanes.NONE;
        Selection inUse = state.planner().inUse(selection);
        for (int d = 0; extreme != Lanes.NONE && d < categories.length; d++) {
            if (schema.isCategory(d)) {
                selectFirstMember(categories[d]);
                continue;
            }
            long from = Math.max(narrowed.lo[d], inUse.lo[d]);
            long to = Math.min(narrowed.hi[d], inUse.hi[d]);
            if (buckets != null && schema.isTime(d)) {
                long found = buckets.first(narrowed, from, to, holdsExtreme);
                narrowed.window(
                        d,
                        found,
                        Math.min(
                                to,
                                schema.time(narrowed.inInstants)
                                        .coordinate(schema.time().buckets().next(bucketOf(found)))));
            } else {
                long found = Bisection.first(narrowed, d, from, to, holdsExtreme);
                narrowed.window(d, found, found + 1);
            }
        }
    }

    /** The instant at which the bucket of a coordinate starts. */
    private long bucketOf(long coordinate) {
        return schema.time().buckets().floor(schema.time(narrowed.inInstants).start(coordinate));
    }

    private void selectFirstMember(CategoryLevel category) {
        category.open();
        category.reset();
        boolean found = false;
        while (!found && category.advance()) {
            found = holdsExtreme();
        }
    }

    private boolean holdsExtreme() {
        probe.values[lane] = extreme - 1;
        if (state.planner().isStored(probe)) {
            state.planner().choose(narrowed, 0, probe).aggregate(narrowed, probe);
        } else {
            state.planner().aggregate(narrowed, probe);
        }
        return probe.values[lane] == extreme;
    }

    Optional<Location> location() {
        if (extreme == Lanes.NONE) {
            return Optional.empty();
        }
        Optional<Instant> time = Optional.empty();
        Map<String, String> members = new LinkedHashMap<>();
        Map<String, BigDecimal> numbers = new LinkedHashMap<>();
        for (int d = 0; d < categories.length; d++) {
            if (schema.isTime(d)) {
                time = Optional.of(TimeAxis.instant(bucketOf(narrowed.lo[d])));
            } else if (schema.isRange(d)) {
                numbers.put(schema.name(d), schema.range(d).edge(narrowed.lo[d]));
            } else {
                members.put(schema.name(d), categories[d].member());
            }
        }
        return Optional.of(
                new Location(time, Collections.unmodifiableMap(members), Collections.unmodifiableMap(numbers)));
    }
}
