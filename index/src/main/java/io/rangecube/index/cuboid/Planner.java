package io.rangecube.index.cuboid;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Sends each selection to the cheapest of a cube's cuboids that has the dimensions it needs (§9.2). Not thread-safe. */
public final class Planner {
    private final CuboidReader[] readers;
    private final Int2ObjectHashMap<CuboidReader[]> candidatesByMask = new Int2ObjectHashMap<>();
    private final Complement[] complements;
    private final Aggregate rows;
    private final long[] lo;
    private final long[] hi;

    /** By dimension, the coordinates {@code [lo, hi)} that the cube has in use. */
    private final Selection inUse;

    private int lastMask = -1;
    private CuboidReader[] lastCandidates;

    public Planner(CompiledSchema schema, List<CuboidShape> shapes, Blocks blocks, Runnable guard) {
        readers = shapes.stream()
                .map(shape -> new CuboidReader(shape, blocks, guard))
                .toArray(CuboidReader[]::new);
        lastCandidates = readers;
        rows = new Aggregate(schema.lanes(), new int[] {Lanes.ROWS}, new int[0]);
        lo = new long[schema.dimensionCount()];
        hi = new long[lo.length];
        inUse = new Selection(schema);
        complements = IntStream.range(0, lo.length)
                .filter(schema::isCategory)
                .mapToObj(d -> new Complement(this, schema, d))
                .toArray(Complement[]::new);
    }

    public int cuboidCount() {
        return readers.length;
    }

    /** A cuboid by its place in the plan; the first has every dimension. */
    public CuboidReader cuboid(int index) {
        return readers[index];
    }

    public Selection inUse() {
        return inUse;
    }

    /** Sets an aggregate to the combination of the selected cells. */
    public void aggregate(Selection selection, Aggregate into) {
        for (int i = 0; selection.leavesOut && i < complements.length; i++) {
            if (complements[i].helps(selection) && complements[i].aggregate(selection, into)) {
                return;
            }
        }
        aggregateDirectly(selection, into);
    }

    /** The timeline that should answer at once for a run of steps like a selection, if there is one. */
    public @Nullable CuboidReader chooseForSteps(Selection selection, Aggregate wanted) {
        for (int i = 0; selection.leavesOut && i < complements.length; i++) {
            if (complements[i].helps(selection)) {
                return null;
            }
        }
        CuboidReader cuboid = choose(selection, 1 << CompiledSchema.TIME, wanted);
        return cuboid.shape().runsAlongTime() ? cuboid : null;
    }

    void aggregateDirectly(Selection selection, Aggregate into) {
        into.clear();
        choose(selection, 0, into).aggregate(selection, into);
    }

    /** Whether some cuboid lacks a dimension, and has the others of a mask. */
    boolean rollsUp(int mask, int dimension) {
        for (CuboidReader reader : readers) {
            if (!reader.shape().has(dimension) && reader.shape().covers(mask & ~(1 << dimension))) {
                return true;
            }
        }
        return false;
    }

    /** The number of events in a selection. */
    public long rows(Selection selection) {
        aggregate(selection, rows);
        return rows.values[Lanes.ROWS];
    }

    /** The cuboid for a selection's rows that also keeps a dimension. */
    public CuboidReader keeping(int dimension, Selection selection) {
        return choose(selection, 1 << dimension, rows);
    }

    public CuboidReader choose(Selection selection, int alsoNeeded, Aggregate wanted) {
        int mask = selection.restricted() | alsoNeeded;
        if (mask != lastMask) {
            CuboidReader[] known = candidatesByMask.get(mask);
            lastCandidates = known != null ? known : findCandidates(mask);
            lastMask = mask;
        }
        return lastCandidates.length == 1 ? lastCandidates[0] : cheapest(selection, wanted);
    }

    private CuboidReader[] findCandidates(int mask) {
        List<CuboidReader> able = Arrays.stream(readers)
                .filter(reader -> reader.shape().covers(mask))
                .toList();
        CuboidReader[] candidates = able.stream()
                .filter(reader -> able.stream().noneMatch(other -> other.shape().dominates(reader.shape())))
                .toArray(CuboidReader[]::new);
        candidatesByMask.put(mask, candidates);
        return candidates;
    }

    /** Of equals the last wins, since plans list the smaller cuboids later. */
    private CuboidReader cheapest(Selection selection, Aggregate wanted) {
        CuboidReader best = lastCandidates[0];
        double least = Double.POSITIVE_INFINITY;
        for (CuboidReader candidate : lastCandidates) {
            double reads = predictReads(candidate.shape(), selection, wanted);
            if (reads <= least) {
                least = reads;
                best = candidate;
            }
        }
        return best;
    }

    private long seriesRead(Selection selection, int dimension) {
        long selected = selection.count(dimension, lo[dimension], hi[dimension]);
        for (Complement complement : complements) {
            if (complement.dimension() == dimension && selection.leavesOut && complement.helps(selection)) {
                return inUse.hi[dimension] - selected + 1;
            }
        }
        return selected;
    }

    /** The series and boxes that a selection falls into, times what one of them costs. */
    public double predictReads(CuboidShape shape, Selection selection, Aggregate wanted) {
        double boxes = 1;
        for (int i = 0; i < shape.order.length; i++) {
            int d = shape.order[i];
            long[] edges = selection.intervals[d];
            lo[d] = Math.max(selection.lo[d], inUse.lo[d]);
            hi[d] = Math.min(selection.hi[d], inUse.hi[d]);
            if (lo[d] >= hi[d]) {
                return 0;
            }
            if (i < shape.passiveCount) {
                boxes *= (double) seriesRead(selection, d);
            } else if (edges != null) {
                boxes *= 1 + (Selection.firstInterval(edges, hi[d] - 1) - Selection.firstInterval(edges, lo[d])) / 2.0;
            }
        }
        return boxes * shape.layout().predictReads(lo, hi, wanted);
    }
}
