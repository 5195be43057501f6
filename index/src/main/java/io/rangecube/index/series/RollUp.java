package io.rangecube.index.series;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.cuboid.CellReader;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/**
 * A cuboid of cells with time, in a cube of events. It answers where no bound lies inside a bucket.
 *
 * <p>If it lacks the first category, then finding the next extreme of a cell after a cancel would mean visiting every series.
 * So the writer leaves the old extreme there, and marks the bucket as <em>stale</em>. The cuboid then gives no extremes for a window
 * with that bucket. Not thread-safe; allocates nothing in steady state.
 */
public final class RollUp implements CuboidReader {
    private static final int TIME = CompiledSchema.TIME;

    private final CellReader cells;
    private final TimeAxis axis;
    private final SeriesRoots roots;
    private final Selection instantsInUse;
    private final Blocks blocks;
    private final Trie stale = new Trie(1);
    private final Selection inBuckets;
    private long[] intervals = {};
    private long[] instants = {};

    /** Whether no bound so far has been inside a bucket that may have events. */
    private boolean whole;

    /** The selection has the instants in use, and follows the state. */
    public RollUp(CompiledSchema schema, CellReader cells, SeriesRoots roots, Selection instantsInUse, Blocks blocks) {
        this.cells = cells;
        this.roots = roots;
        this.instantsInUse = instantsInUse;
        this.blocks = blocks;
        axis = schema.time();
        inBuckets = new Selection(schema);
    }

    /** Whether some bucket in {@code [from, to)} is stale. */
    public static boolean isStale(Trie trie, Blocks blocks, SeriesRoots roots, long from, long to) {
        return trie.ceiling(blocks, roots.get(SeriesRoots.STALE), from) != Blocks.NONE && trie.key() < to;
    }

    @Override
    public CuboidShape shape() {
        return cells.shape();
    }

    @Override
    public RollUp at(long directory, long arrivals) {
        cells.at(directory, arrivals);
        return this;
    }

    /** The first bucket that starts at or after an instant. */
    private long bucket(long instant) {
        if (instant <= instantsInUse.lo[TIME] || instant >= instantsInUse.hi[TIME]) {
            return instant <= instantsInUse.lo[TIME] ? 0 : Axis.OPEN;
        }
        long bucket = axis.coordinate(instant);
        boolean isEdge = axis.start(bucket) == instant;
        whole &= isEdge;
        return isEdge ? bucket : bucket + 1;
    }

    private Selection convert(Selection selection) {
        whole = true;
        if (!selection.inInstants) {
            return selection;
        }
        inBuckets.set(selection);
        inBuckets.inInstants = false;
        long from = selection.lo[TIME];
        long to = selection.hi[TIME];
        inBuckets.window(TIME, bucket(from), bucket(to));
        long[] edges = selection.intervals[TIME];
        if (edges != null) {
            if (intervals.length < edges.length) {
                intervals = new long[edges.length];
            }
            int size = 0;
            for (int i = Selection.firstInterval(edges, from); i < edges.length && edges[i] < to; i += 2) {
                intervals[size] = bucket(Math.max(from, edges[i]));
                intervals[size + 1] = bucket(Math.min(to, edges[i + 1]));
                size += intervals[size] < intervals[size + 1] ? 2 : 0;
            }
            Arrays.fill(intervals, size, intervals.length, Long.MAX_VALUE);
            inBuckets.intervals[TIME] = intervals;
        }
        return inBuckets;
    }

    @Override
    public boolean answers(Selection selection, Accumulator wanted) {
        Selection buckets = convert(selection);
        return whole && knowsExtremes(wanted, buckets.lo[TIME], buckets.hi[TIME]);
    }

    @Override
    public boolean answers(Selection selection, Steps steps) {
        if (!selection.inInstants) {
            return knowsExtremes(steps.values[0], steps.from(), steps.to());
        }
        whole = true;
        for (int edge = 1; edge < steps.count; edge++) {
            long _ = bucket(steps.edges[edge]);
        }
        return knowsExtremes(steps.values[0], bucket(steps.from()), bucket(steps.to())) && whole;
    }

    private boolean knowsExtremes(Accumulator wanted, long from, long to) {
        return wanted.selectors.length == 0 || !shape().mayBeStale() || !isStale(stale, blocks, roots, from, to);
    }

    @Override
    public void aggregate(Selection selection, Accumulator into) {
        cells.aggregate(convert(selection), into);
    }

    @Override
    public void aggregate(Selection selection, Steps into) {
        if (instants.length < into.edges.length) {
            instants = new long[into.edges.length];
        }
        System.arraycopy(into.edges, 0, instants, 0, into.count + 1);
        for (int edge = 0; selection.inInstants && edge <= into.count; edge++) {
            into.edges[edge] =
                    instants[edge] <= TimeAxis.MIN ? 0 : axis.ceiling(Math.min(instants[edge], TimeAxis.END));
        }
        cells.aggregate(convert(selection), into);
        System.arraycopy(instants, 0, into.edges, 0, into.count + 1);
    }

    @Override
    public void bound(Selection selection, Accumulator subset, Accumulator superset) {
        cells.bound(convert(selection), subset, superset);
    }

    @Override
    public void scan(Selection selection, CellVisitor visitor) {
        cells.scan(convert(selection), visitor);
    }

    @Override
    public void scanRows(Selection selection, CellVisitor visitor, EventVisitor events) {
        cells.scanRows(convert(selection), visitor, events);
    }

    @Override
    public void verify(Selection everything, Consumer<String> problems) {
        cells.verify(everything, problems);
    }

    @Override
    public void keys(Selection selection, int dimension, LongConsumer found) {
        cells.keys(convert(selection), dimension, found);
    }
}
