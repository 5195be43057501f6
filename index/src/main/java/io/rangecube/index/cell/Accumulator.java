package io.rangecube.index.cell;

import java.util.stream.IntStream;

/** A running combination of cells, over just the lanes that a query wants. A reused flyweight; not thread-safe. */
public final class Accumulator {
    public final Lanes lanes;

    /** The wanted sum lanes, ascending. */
    public final int[] sumLanes;

    /** The wanted selectors, ascending. */
    public final int[] selectors;

    /** Indexed by lane. Only wanted lanes have meaning. A selector's key so far is also the bound to prune by. */
    public final long[] values;

    /** Stored entries read, as the paper counts them: one for a cell, prefix sum or tree node, whatever its lanes. */
    public long reads;

    public Accumulator(Lanes lanes, int[] sumLanes, int[] selectors) {
        this.lanes = lanes;
        this.sumLanes = sumLanes;
        this.selectors = selectors;
        this.values = new long[lanes.count()];
        lanes.clear(values);
    }

    /** An accumulator of every lane. */
    public static Accumulator ofAll(Lanes lanes) {
        return new Accumulator(
                lanes,
                IntStream.range(0, lanes.sums()).toArray(),
                IntStream.range(0, lanes.selectors()).toArray());
    }

    /** Empties the values, and leaves {@link #reads} counting. */
    public void clear() {
        for (int lane : sumLanes) {
            values[lane] = 0;
        }
        for (int selector : selectors) {
            int key = lanes.start(selector);
            values[key] = Lanes.NONE;
            if (lanes.width(selector) == Lanes.TIMED) {
                values[key + 1] = Lanes.NONE;
                values[key + 2] = Lanes.NONE;
            }
        }
    }

    public void add(int lane, long value) {
        values[lane] = lanes.plus(lane, values[lane], value);
    }

    /** Offers a candidate to the one-lane selector at {@code keyLane}. */
    public void offer(int keyLane, long key) {
        values[keyLane] = Math.max(values[keyLane], key);
    }

    /** Offers a candidate to the timed selector at {@code keyLane}. */
    public void offer(int keyLane, long time, long arrival, long value) {
        if (Lanes.beats(time, arrival, values[keyLane], values[keyLane + 1])) {
            values[keyLane] = time;
            values[keyLane + 1] = arrival;
            values[keyLane + 2] = value;
        }
    }

    /** Every lane that has meaning. */
    public int[] wantedLanes() {
        return IntStream.concat(
                        IntStream.of(sumLanes),
                        IntStream.of(selectors)
                                .flatMap(selector -> IntStream.range(
                                        lanes.start(selector), lanes.start(selector) + lanes.width(selector))))
                .toArray();
    }
}
