package io.rangecube.index.state;

import io.rangecube.CubeException;
import io.rangecube.IndexPlan;
import io.rangecube.index.cuboid.Bisection;
import io.rangecube.index.cuboid.CellReader;
import io.rangecube.index.cuboid.CuboidReader;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.EventReader;
import io.rangecube.index.cuboid.InUse;
import io.rangecube.index.cuboid.Planner;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.HistoryVisitor;
import io.rangecube.index.format2.EventLog;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.sequence.Message;
import io.rangecube.index.sequence.SeenNumbers;
import io.rangecube.index.sequence.UntimedSources;
import io.rangecube.index.sequence.WaitingCancel;
import io.rangecube.index.series.EventCuboid;
import io.rangecube.index.series.EventMerger;
import io.rangecube.index.series.RollUp;
import io.rangecube.index.series.SeriesShape;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.trie.Blob;
import io.rangecube.index.trie.Trie;
import io.rangecube.storage.heap.Blocks;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Everything that one root leads to. Its blocks may be reused at any time, so whatever it keeps from one root to the
 * next, it keeps only once the guard has run without throwing. Not thread-safe.
 */
public final class State {
    private final CompiledSchema schema;
    private final Dictionaries dictionaries;
    private final Blocks blocks;
    private final Runnable guard;
    private final Root root;
    private final Trie trie = new Trie(1);
    private final InUse inUse;
    private final @Nullable Members[] earlierEditions;
    private final @Nullable Members[] shown;
    private Planner.@Nullable Lens lens;
    private Planner.@Nullable Supplement supplement;
    private Planner planner;
    private long planGeneration = -1;
    private long editions;

    /** The state must be {@linkplain #moveTo moved to} a root before it is used. */
    public State(CompiledSchema schema, Dictionaries dictionaries, Blocks blocks, Runnable guard) {
        this.schema = schema;
        this.dictionaries = dictionaries;
        this.blocks = blocks;
        this.guard = guard;
        root = new Root(schema);
        inUse = new InUse(schema);
        earlierEditions = new Members[dictionaries.count()];
        shown = new Members[dictionaries.count()];
        planner = new Planner(schema, List.of(), null, inUse);
    }

    /** The schema under a root, with the zone's rules as that state has them. The guard is that of the constructor. */
    public static CompiledSchema schema(Blocks blocks, long rootRef, Runnable guard) {
        byte[] schema = Blob.read(blocks, blocks.get(blocks.checked(rootRef), Root.SCHEMA));
        long zone = Root.isFormatOne(blocks, rootRef) ? Blocks.NONE : blocks.get(rootRef, Root.ZONE);
        byte[] rules = zone == Blocks.NONE ? null : Blob.read(blocks, zone);
        guard.run();
        return new CompiledSchema(
                Catalog.schema(schema),
                rules == null ? null : StoredZone.decode(rules).offsets());
    }

    public void moveTo(long rootRef) {
        root.read(blocks, rootRef);
        guard.run();
        if (root.isTooNew()) {
            throw new CubeException(
                    CubeException.Reason.TOO_NEW,
                    "a writer has upgraded the cube to format " + root.format()
                            + ", which this release cannot read; upgrade rangecube",
                    null);
        }
        if (root.longs[Root.ZONE_DIGEST] != 0
                && root.longs[Root.ZONE_DIGEST] != schema.time().zone().digest()) {
            throw new CubeException(
                    CubeException.Reason.REPLACED,
                    "a writer with a newer time-zone database has changed the cube's rules for "
                            + schema.schema().time().orElseThrow().zone() + "; close the cube and open it again",
                    null);
        }
        follow();
    }

    /** Brings the planner up to date with the root. */
    public void follow() {
        if (root.longs[Root.PLAN_GENERATION] != planGeneration) {
            byte[] plan = Blob.read(blocks, root.longs[Root.PLAN]);
            guard.run();
            planner = newPlanner(CuboidShape.of(schema, Catalog.plan(plan), root.format()));
            planner.lookThrough(lens, supplement);
            planGeneration = root.longs[Root.PLAN_GENERATION];
        }
        for (int cuboid = 0; cuboid < planner.cuboidCount(); cuboid++) {
            planner.cuboid(cuboid).at(root.directory(cuboid), root.arrivals());
        }
        editions = root.editions();
        if (hasSeries()) {
            planner.finest().at(Blocks.NONE, root.arrivals());
        }
        for (int d = 0; d < schema.dimensionCount(); d++) {
            if (schema.isTime(d)) {
                inUse.set(d, root.timeFrom(), root.timeTo());
            } else if (schema.isCategory(d)) {
                inUse.set(d, 0, root.nameCount(d));
            }
        }
    }

    private Planner newPlanner(List<CuboidShape> shapes) {
        SeriesShape series = SeriesShape.of(schema);
        Function<CuboidShape, EventReader> fromEvents =
                shape -> new EventCuboid(series, shape, root.series(), inUse.buckets, blocks, guard);
        List<CuboidReader> readers = shapes.stream()
                .map(shape -> shape.isInSeries() ? fromEvents.apply(shape) : fromCells(shape))
                .toList();
        return new Planner(schema, readers, hasSeries() ? fromEvents.apply(EventCuboid.ofAll(schema)) : null, inUse);
    }

    private CuboidReader fromCells(CuboidShape shape) {
        CellReader cells = new CellReader(shape, blocks, guard);
        return hasSeries() && schema.hasTime() && shape.has(CompiledSchema.TIME)
                ? new RollUp(schema, cells, root.series(), inUse.instants, blocks)
                : cells;
    }

    /** Whether the cube has its events in series. One of format 2 that keeps events has not, until a writer converts it. */
    public boolean hasSeries() {
        return CuboidShape.hasSeries(schema, root.format());
    }

    /** Throws if the blocks have been reused. It must come before anything that has been read is kept. */
    public void requireIntact() {
        guard.run();
    }

    /** See {@link Root#editions}. */
    public long editions() {
        return editions;
    }

    public CompiledSchema schema() {
        return schema;
    }

    public Blocks blocks() {
        return blocks;
    }

    public Root root() {
        return root;
    }

    public Planner planner() {
        return planner;
    }

    public IndexPlan plan() {
        return new IndexPlan(IntStream.range(0, planner.cuboidCount())
                .mapToObj(cuboid -> planner.cuboid(cuboid).shape().cuboid())
                .toList());
    }

    /** Makes every planner of this state answer through a lens, and with a supplement. */
    public void lookThrough(Planner.@Nullable Lens through, Planner.@Nullable Supplement added) {
        lens = through;
        supplement = added;
        planner.lookThrough(through, added);
    }

    /** Makes {@link #members} give those that a lens shows. */
    public void show(int dimension, Members members) {
        shown[dimension] = members;
    }

    /** A category's members: all that this state has, and perhaps later ones. */
    public Members members(int dimension) {
        Members members = shown[dimension];
        return members != null ? members : storedMembers(dimension);
    }

    /** The same, whatever a lens shows. */
    @SuppressWarnings("ReferenceEquality")
    public Members storedMembers(int dimension) {
        Members members = dictionaries.load(dimension, earlierEditions[dimension], root, blocks, guard, trie);
        earlierEditions[dimension] = members == dictionaries.of(dimension) ? null : members;
        return members;
    }

    public Map<String, String> notes() {
        return Catalog.notes(Blob.read(blocks, root.longs[Root.NOTES]));
    }

    /** A figure for each source by its name, except where it is the usual one. */
    public Map<String, Long> bySource(ToLongFunction<SeenNumbers> figure, long usual) {
        Members sources = members(dictionaries.sources());
        Map<String, Long> figures = new TreeMap<>();
        for (int id = 0; id < root.nameCount(dictionaries.sources()); id++) {
            figures.put(sources.name(id), figure.applyAsLong(seen(id)));
        }
        figures.values().removeIf(value -> value == usual);
        return figures;
    }

    /** The least arrival number that no trim has dropped from a time bucket. */
    public long firstUntrimmedArrival(long coordinate) {
        long value = trie.ceiling(blocks, root.longs[Root.TRIMS], coordinate + 1);
        return value == Blocks.NONE ? 0 : blocks.get(value, 0) - 1;
    }

    /** The numbers that the cube has had from a source. */
    public SeenNumbers seen(int source) {
        return root.format() < 3
                ? UntimedSources.read(blocks, root.longs[Root.SOURCES], root.longs[Root.WINDOWS], source, lastTime())
                : SeenNumbers.read(blocks, root.longs[Root.SOURCES], source);
    }

    public List<WaitingCancel> waitingCancels() {
        return WaitingCancel.readAll(blocks, root.longs[Root.SOURCES], Events.rowLongs(schema));
    }

    /** The last instant of the last bucket in use, or {@link Message#NO_TIME}. One in the future is taken for a stray. */
    public long lastTime() {
        return root.timeTo() == 0
                ? Message.NO_TIME
                : Math.min(schema.time().endBefore(root.timeTo()) - 1, TimeAxis.nanos(Instant.now()));
    }

    /** The same by name, or null if the cube has no such source. */
    public @Nullable SeenNumbers seen(String source) {
        int id = members(dictionaries.sources()).find(source);
        return id == Members.UNKNOWN ? null : seen(id);
    }

    /** A reader of the series' events in order, which follows this state. */
    public EventMerger newMerger() {
        return new EventMerger(SeriesShape.of(schema), root.series(), blocks, guard);
    }

    /** What format 2 has in the place of the series. */
    public EventLog eventLog() {
        return new EventLog(
                schema, blocks, root.longs[Root.EVENTS], root.longs[Root.EVENTS + 1], root.longs[Root.EVENTS + 2]);
    }

    /** Visits the events of a cube that keeps them, in any format. */
    public void forEachEvent(HistoryVisitor visitor) {
        if (hasSeries()) {
            newMerger().forEach(root.arrivals(), visitor);
        } else {
            eventLog().forEach(visitor);
        }
    }

    /** The end of the last bucket with rows that meets a range of instants, or {@link Long#MIN_VALUE}. */
    public long endOfData(long fromNanos, long toNanos) {
        TimeAxis time = schema.time();
        long from = time.coordinate(Math.clamp(fromNanos, TimeAxis.MIN, TimeAxis.END));
        long to = time.coordinate(Math.clamp(toNanos, TimeAxis.MIN, TimeAxis.END)) + 1;
        Selection selection = new Selection(schema);
        BooleanSupplier hasRows = () -> planner.rows(selection) > 0;
        selection.window(CompiledSchema.TIME, from, to);
        return hasRows.getAsBoolean()
                ? time.buckets().next(time.start(Bisection.last(selection, CompiledSchema.TIME, from, to, hasRows)))
                : Long.MIN_VALUE;
    }
}
