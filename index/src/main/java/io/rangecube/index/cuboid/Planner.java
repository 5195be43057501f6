package io.rangecube.index.cuboid;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.Span;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.time.TimeAxis;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.agrona.collections.Int2ObjectHashMap;
import org.jspecify.annotations.Nullable;

/** Sends each selection to the cheapest of a cube's cuboids that has the dimensions it needs (§9.2). Not thread-safe. */
public final class Planner {
    private static final int TIME = CompiledSchema.TIME;

    /** Stands between a query and the stored cells. */
    public interface Lens {
        /** Sets an accumulator for a selection, with the help of something that does so for stored cells. */
        void aggregate(Selection selection, Accumulator into, BiConsumer<Selection, Accumulator> stored);
    }

    /** Works out what no cuboid has, for the accumulators that want any of it. */
    public interface Supplement extends Lens {
        boolean takes(Accumulator wanted);
    }

    private final CompiledSchema schema;
    private final CuboidReader[] readers;
    private final @Nullable EventReader events;
    private final Int2ObjectHashMap<CuboidReader[]> candidatesByMask = new Int2ObjectHashMap<>();
    private final Complement[] complements;
    private final Accumulator rows;
    private final long[] lo;
    private final long[] hi;

    private final InUse inUse;

    /** Each is part of the one before. */
    private final List<Excerpt> excerpts = new ArrayList<>();

    private final BiConsumer<Selection, Accumulator> stored = this::aggregateStored;
    private final BiConsumer<Selection, Accumulator> supplemented = this::aggregateSupplemented;
    private final Selection part;
    private @Nullable Lens lens;
    private @Nullable Supplement supplement;
    private boolean scanned;
    private long reads;
    private int lastMask = -1;
    private CuboidReader[] lastCandidates;

    /** The reader of the events, if the cube has one, answers whatever the cuboids cannot. */
    public Planner(CompiledSchema schema, List<CuboidReader> cuboids, @Nullable EventReader events, InUse inUse) {
        this.schema = schema;
        this.inUse = inUse;
        this.events = events;
        readers = cuboids.toArray(CuboidReader[]::new);

        lastCandidates = readers;
        part = new Selection(schema);
        rows = new Accumulator(schema.lanes(), new int[] {Lanes.ROWS}, new int[0]);
        lo = new long[schema.dimensionCount()];
        hi = new long[lo.length];

        complements = IntStream.of(schema.categories())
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

    /** The reader that has every dimension, and all that the cube knows of each cell. */
    public CuboidReader finest() {
        return events != null ? events : readers[0];
    }

    /** With time in buckets. */
    public Selection inUse() {
        return inUse.buckets;
    }

    /** With time as another selection has it. */
    public Selection inUse(Selection like) {
        return like.inInstants ? inUse.instants : inUse.buckets;
    }

    /** The lens comes first, and sees what the supplement adds as if it were stored. */
    public void lookThrough(@Nullable Lens through, @Nullable Supplement added) {
        lens = through;
        supplement = added;
    }

    /** Whether a cuboid can give an accumulator all that it wants. */
    public boolean isStored(Accumulator wanted) {
        return supplement == null || !supplement.takes(wanted);
    }

    /** Whether a selection means the stored cells as they are. If not, it must go to {@link #aggregate} and to no cuboid directly. */
    public boolean isDirect() {
        return lens == null;
    }

    /** Sets an accumulator to the combination of the selected cells. */
    public void aggregate(Selection selection, Accumulator into) {
        if (lens == null) {
            aggregateSupplemented(selection, into);
        } else {
            lens.aggregate(selection, into, supplemented);
        }
    }

    private void aggregateSupplemented(Selection selection, Accumulator into) {
        if (supplement != null && supplement.takes(into)) {
            supplement.aggregate(selection, into, stored);
        } else {
            aggregateStored(selection, into);
        }
    }

    /** Only the two instants at the ends of a span need a scan. */
    private void aggregateCut(Selection selection, Span span, Accumulator into) {
        long from = selection.lo[TIME];
        long to = selection.hi[TIME];
        long start = Math.clamp(span.firstWhole(), from, to);
        long end = Math.clamp(span.endOfWhole(), start, to);
        part.set(selection);
        part.window(TIME, start, end);
        aggregateStored(part, into);
        if (span.fromStamp != Long.MIN_VALUE) {
            part.window(TIME, from, start);
            finest().aggregate(part, into);
        }
        if (span.lastStamp != Long.MAX_VALUE) {
            part.window(TIME, end, to);
            finest().aggregate(part, into);
        }
    }

    void aggregateStored(Selection selection, Accumulator into) {
        if (selection.filter != null && !selection.testsInputs() && selection.isCut()) {
            aggregateCut(selection, selection.filter.span, into);
            return;
        }
        for (int i = 0; selection.leavesOut && i < complements.length; i++) {
            if (complements[i].helps(selection) && complements[i].aggregate(selection, into)) {
                return;
            }
        }
        aggregateDirectly(selection, into);
    }

    /** The timeline that should answer at once for a run of steps like a selection, if there is one. */
    public @Nullable CuboidReader chooseForSteps(Selection selection, Accumulator wanted) {
        if (!isDirect()
                || !isStored(wanted)
                || (selection.filter != null && selection.filter.span.cuts(TimeAxis.MIN, TimeAxis.END))) {
            return null;
        }
        for (int i = 0; selection.leavesOut && i < complements.length; i++) {
            if (complements[i].helps(selection)) {
                return null;
            }
        }
        CuboidReader cuboid = choose(selection, 1 << TIME, wanted);
        return cuboid.shape().runsAlongTime() ? cuboid : null;
    }

    /** Combines each step into its accumulator, by the timeline that was chosen if it can. */
    public void aggregate(CuboidReader chosen, Selection selection, Steps steps) {
        (chosen.answers(selection, steps) ? chosen : fromEvents(selection.restricted())).aggregate(selection, steps);
        reads += steps.reads();
    }

    /** The same as {@link #aggregate(Selection, Accumulator)} for one of several. The work may wait for {@link #finish}, and its reads are not counted. */
    public void enqueue(Selection selection, Accumulator into) {
        if (selection.leavesOut || !isDirect() || !isStored(into) || selection.isCut()) {
            aggregate(selection, into);
        } else {
            into.clear();
            choose(selection, 0, into).enqueue(selection, into);
        }
    }

    public void finish() {
        for (CuboidReader reader : readers) {
            reader.finish();
        }
        finest().finish();
    }

    void aggregateDirectly(Selection selection, Accumulator into) {
        into.clear();
        reads -= into.reads;
        choose(selection, 0, into).aggregate(selection, into);
        reads += into.reads;
    }

    /** All that its queries have read so far. */
    public long reads() {
        return reads;
    }

    /** The newest excerpt that has a selection, or else the reader of the events, if there is one. */
    private @Nullable EventReader eventsOf(Selection selection) {
        for (int i = excerpts.size() - 1; i >= 0; i--) {
            if (excerpts.get(i).has(selection)) {
                return excerpts.get(i).reader;
            }
        }
        return events;
    }

    /** The plan of last resort: gives some columns of all the selected events, and returns the number of those that it has looked at. */
    public long scan(Selection selection, int[] columns, Consumer<Columns> runs) {
        long read = Objects.requireNonNull(eventsOf(selection)).forEachRun(selection, columns, runs);
        noteScan();
        reads += read;
        return read;
    }

    public void noteScan() {
        scanned = true;
    }

    /** Whether anything has been answered by a scan since this was last asked. */
    public boolean hasScanned() {
        boolean any = scanned;
        scanned = false;
        return any;
    }

    /** Whether each group of a dimension scans the events of a selection. */
    public boolean scansFor(Selection selection, int dimension) {
        EventReader source = eventsOf(selection);
        return isDirect() && source != null && source.scansFor(dimension);
    }

    /** Answers for any part of such a selection from an {@link Excerpt} from now on. */
    public void addExcerpt(Selection selection, int dimension) {
        excerpts.add(new Excerpt(Objects.requireNonNull(eventsOf(selection)), selection, dimension));
    }

    public void dropLastExcerpt() {
        excerpts.removeLast().close();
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

    @SuppressWarnings("ReferenceEquality")
    public CuboidReader choose(Selection selection, int alsoNeeded, Accumulator wanted) {
        scanned |= selection.testsInputs();
        boolean needsEvents = selection.testsInputs() || selection.isCut();
        CuboidReader nearest = excerpts.isEmpty() && !needsEvents ? null : eventsOf(selection);
        if (nearest != null && (needsEvents || nearest != events)) {
            return nearest;
        }
        int mask = selection.restricted() | alsoNeeded;
        if (mask != lastMask) {
            CuboidReader[] known = candidatesByMask.get(mask);
            lastCandidates = known != null ? known : findCandidates(mask);
            lastMask = mask;
        }
        CuboidReader best = lastCandidates.length == 1 ? lastCandidates[0] : cheapest(selection, wanted);
        return events == null || best.answers(selection, wanted) ? best : fromEvents(mask);
    }

    /** The series of events, with the smallest sums by blocks that have some dimensions, if there are such. */
    public EventReader fromEvents(int mask) {
        EventReader best = Objects.requireNonNull(events);
        for (CuboidReader reader : readers) {
            CuboidShape shape = reader.shape();
            if (reader instanceof EventReader series
                    && shape.covers(mask)
                    && best.shape().covers(shape.mask())) {
                best = series;
            }
        }
        return best;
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
    private CuboidReader cheapest(Selection selection, Accumulator wanted) {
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
                return inUse().hi[dimension] - selected + 1;
            }
        }
        return selected;
    }

    /** The series and boxes that a selection falls into, times what one of them costs. */
    public double predictReads(CuboidShape shape, Selection selection, Accumulator wanted) {
        double boxes = 1;
        for (int i = 0; i < shape.order.length; i++) {
            int d = shape.order[i];
            long[] edges = selection.intervals[d];
            Selection used = inUse(selection);
            lo[d] = Math.max(selection.lo[d], used.lo[d]);
            hi[d] = Math.min(selection.hi[d], used.hi[d]);
            if (lo[d] >= hi[d]) {
                return 0;
            }
            if (i < shape.passiveCount) {
                boxes *= (double) seriesRead(selection, d);
            } else if (edges != null) {
                boxes *= 1 + (Selection.firstInterval(edges, hi[d] - 1) - Selection.firstInterval(edges, lo[d])) / 2.0;
            }
            if (selection.inInstants && d == TIME) {
                lo[d] = schema.time().coordinate(lo[d]);
                hi[d] = schema.time().coordinate(hi[d] - 1) + 1;
            }
        }
        return boxes * shape.layout().predictReads(lo, hi, wanted);
    }
}
