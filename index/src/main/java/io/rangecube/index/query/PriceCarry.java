package io.rangecube.index.query;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.Selector;
import io.rangecube.index.state.State;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Gives a group of time that has no price the latest earlier one. Each last is carried, and with it the first, the minimum and
 * the maximum of the same expression. Not thread-safe.
 */
final class PriceCarry {
    private static final int TIME = CompiledSchema.TIME;

    /** With hours, each day searched costs a lookup, so the search looks back further by this factor each time. */
    private static final int GROWTH = 32;

    private final State state;
    private final Selector[] selectors;

    /** By selector, the last that it takes its value from, if there is one. */
    private final @Nullable Selector[] sources;

    private final Accumulator earlier;

    PriceCarry(List<Readout> readouts, MeasureLanes lanes, State state) {
        this.state = state;
        selectors = lanes.selectors().toArray(Selector[]::new);
        sources = new Selector[selectors.length];
        Arrays.setAll(sources, s -> sourceOf(selectors[s], lanes));
        int[] wanted = readouts.stream()
                .flatMap(readout -> readout.selectors().stream())
                .map(selector -> sources[selector.index()])
                .filter(Objects::nonNull)
                .mapToInt(Selector::index)
                .distinct()
                .sorted()
                .toArray();
        earlier = new Accumulator(lanes.lanes(), new int[0], wanted);
    }

    private static @Nullable Selector sourceOf(Selector selector, MeasureLanes lanes) {
        return lanes.selectors().stream()
                .filter(last ->
                        last.timed() && last.sign() > 0 && last.formula().sameAs(selector.formula()))
                .findFirst()
                .orElse(null);
    }

    long reads() {
        return earlier.reads;
    }

    /** Fills in what the values of a selection lack. */
    void apply(Selection selection, Accumulator values) {
        long from = selection.lo[TIME];
        long to = selection.hi[TIME];
        Selection inUse = state.planner().inUse(selection);
        long first = inUse.lo[TIME];
        long end = Math.min(from, inUse.hi[TIME]);
        long bucket = state.schema().time(selection.inInstants).bucketLength();
        for (double reach = selection.intervals[TIME] == null ? Double.POSITIVE_INFINITY : GROWTH * (double) bucket;
                end > first && lacksAny(values);
                reach *= GROWTH) {
            selection.window(
                    TIME,
                    reach >= Math.min((double) end - (double) first, 0x1p62)
                            ? first
                            : Math.max(first, end - (long) reach),
                    end);
            state.planner().aggregate(selection, earlier);
            end = selection.lo[TIME];
            for (int selector : values.selectors) {
                Selector source = sources[selector];
                if (source != null && lacks(values, selectors[selector]) && !lacks(earlier, source)) {
                    selectors[selector].setFrom(source, earlier.values, values.values);
                }
            }
        }
        selection.window(TIME, from, to);
    }

    private boolean lacksAny(Accumulator values) {
        boolean any = false;
        for (int selector : values.selectors) {
            any |= sources[selector] != null && lacks(values, selectors[selector]);
        }
        return any;
    }

    private static boolean lacks(Accumulator values, Selector selector) {
        return values.values[selector.lane()] == Lanes.NONE;
    }
}
