package io.rangecube.index.slice;

import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Selector;
import java.util.Arrays;
import java.util.BitSet;
import java.util.stream.IntStream;

/** Adds up what each member gains from a batch that is not sorted, for its {@link Slices}. Not thread-safe; allocates nothing in steady state. */
final class MemberGains {
    private final EventCells eventCells;

    /** The lanes that slices need, of which the first counts rows, and so many are sums. */
    private final int[] lanes;

    private final int sums;
    private final long[] cell;
    private final BitSet touched = new BitSet();

    /** By member, those lanes side by side. They have meaning where the count is above 0. */
    private long[] gains = {};

    MemberGains(CompiledSchema schema, Slices slices) {
        eventCells = new EventCells(schema);
        int[] sumLanes = slices.sumLanes();
        sums = sumLanes.length;
        lanes = IntStream.concat(
                        Arrays.stream(sumLanes), Arrays.stream(slices.extremes).mapToInt(Selector::lane))
                .toArray();
        cell = new long[schema.lanes().count()];
    }

    /** Tells a writer what the members of its category have gained from some numbered events. */
    void count(Events events, int members, SliceWriter writer) {
        if (gains.length < members * lanes.length) {
            gains = new long[CellBatch.capacityFor(members) * lanes.length];
        }
        long[] ofEvents = events.coordinates[writer.dimension()];
        for (int start = 0; start < events.size; start += EventCells.MAX_EVENTS) {
            add(
                    ofEvents,
                    start,
                    eventCells.boundsOf(events, start, Math.min(events.size, start + EventCells.MAX_EVENTS)));
        }
        for (int member = touched.nextSetBit(0); member >= 0; member = touched.nextSetBit(member + 1)) {
            for (int i = 0; i < lanes.length; i++) {
                cell[lanes[i]] = gains[member * lanes.length + i];
            }
            gains[member * lanes.length] = 0;
            writer.add(member, cell);
        }
        touched.clear();
    }

    private void add(long[] members, int from, CellBatch cells) {
        long[] totals = gains;
        int stride = lanes.length;
        for (int i = 0; i < cells.size; i++) {
            int at = (int) members[from + i] * stride;
            if (totals[at]++ == 0) {
                touched.set((int) members[from + i]);
                for (int lane = 1; lane < stride; lane++) {
                    totals[at + lane] = lane < sums ? 0 : Lanes.NONE;
                }
            }
        }
        for (int lane = 1; lane < sums; lane++) {
            long[] values = cells.lanes[lanes[lane]];
            for (int i = 0; i < cells.size; i++) {
                totals[(int) members[from + i] * stride + lane] += values[i];
            }
        }
        for (int lane = sums; lane < stride; lane++) {
            long[] values = cells.lanes[lanes[lane]];
            for (int i = 0; i < cells.size; i++) {
                int at = (int) members[from + i] * stride + lane;
                totals[at] = Math.max(totals[at], values[i]);
            }
        }
    }
}
