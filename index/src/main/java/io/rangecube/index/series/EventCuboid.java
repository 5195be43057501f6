package io.rangecube.index.series;

import io.rangecube.Cuboid;
import io.rangecube.Dimension;
import io.rangecube.Layout;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.EventVisitor;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.cuboid.CuboidShape;
import io.rangecube.index.cuboid.EventReader;
import io.rangecube.index.cuboid.GroupFolder;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.event.Held;
import io.rangecube.index.event.HistoryChunks;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.storage.heap.BlockWriter;
import io.rangecube.storage.heap.Blocks;
import java.util.Arrays;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The series of events, seen as a cuboid. It answers for any selection, to the nanosecond. Not thread-safe. */
public final class EventCuboid implements EventReader {
    private static final int TIME = CompiledSchema.TIME;

    /** Asking for each of so few members costs less than looking which of them occur. */
    private static final int FEW_MEMBERS = 64;

    private final SeriesShape shape;
    private final CuboidShape cuboid;
    private final SeriesRoots roots;
    private final Selection inUse;
    private final Blocks blocks;
    private final Runnable guard;
    private final MemberDirectory members;
    private final int category;
    private final boolean timed;

    // Made when first needed, since a query needs only one or two of a cube's cuboids.
    private @Nullable SeriesQuery query;
    private @Nullable SeriesWalk walk;
    private @Nullable SeriesScan scan;
    private @Nullable SeriesWeights weights;

    private long directory;
    private long arrivals;

    /** The member whose entry the directory has from this state, or -1. */
    private long remembered = -1;

    private long[] buckets = {};
    private LongConsumer keys = _ -> {};
    private int keyColumn;

    private final SeriesWalk.Chunks reportKeys = (_, rows) -> {
        for (int i = 0; i < rows.size; i++) {
            keys.accept(rows.value(i, keyColumn));
        }
    };

    /** The selection has the members in use, and follows the state. */
    public EventCuboid(
            SeriesShape shape, CuboidShape cuboid, SeriesRoots roots, Selection inUse, Blocks blocks, Runnable guard) {
        this.shape = shape;
        this.cuboid = cuboid;
        this.roots = roots;
        this.inUse = inUse;
        this.blocks = blocks;
        this.guard = guard;
        members = new MemberDirectory(roots, SeriesRoots.EVENTS, blocks, guard);
        category = shape.category;
        timed = shape.schema.hasTime();
    }

    /** A timeline with every dimension, which the events are whatever the plan. */
    public static CuboidShape ofAll(CompiledSchema schema) {
        return CuboidShape.of(
                schema,
                new Cuboid(
                        schema.schema().dimensions().stream()
                                .map(Dimension::name)
                                .toList(),
                        schema.hasTime() ? Map.of(schema.name(TIME), 1) : Map.of(),
                        Layout.TIMELINE));
    }

    @Override
    public CuboidShape shape() {
        return cuboid;
    }

    @Override
    public EventCuboid at(long stateDirectory, long stateArrivals) {
        directory = stateDirectory;
        arrivals = stateArrivals;
        remembered = -1;
        if (query != null) {
            query.moveTo(directory, arrivals);
        }
        return this;
    }

    private SeriesQuery begin(Selection selection) {
        if (query == null) {
            query = new SeriesQuery(shape, cuboid, blocks, guard);
            query.moveTo(directory, arrivals);
        }
        query.begin(selection);
        return query;
    }

    private long nextMember(Selection selection, long least) {
        if (category >= 0
                && selection.hi[category] - selection.lo[category] == 1
                && selection.intervals[category] == null) {
            long member = selection.lo[category];
            if (least <= member && member != remembered) {
                remembered = members.find(member) ? member : -1;
            }
            return least <= member ? remembered : MemberDirectory.NO_MORE;
        }
        remembered = -1;
        return members.next(selection, category, least);
    }

    @Override
    public void aggregate(Selection selection, Accumulator into) {
        enqueue(selection, into);
        finish();
    }

    @Override
    public void enqueue(Selection selection, Accumulator into) {
        SeriesQuery series = begin(selection);
        long[] edges = timed ? selection.intervals[TIME] : null;
        long from = shape.from(selection);
        long to = shape.to(selection);
        // A span may have narrowed a window of instants.
        long lo = selection.inInstants || edges == null ? from : selection.lo[TIME];
        long hi = selection.inInstants || edges == null ? to : selection.hi[TIME];
        for (long member = 0; from < to && (member = nextMember(selection, member)) >= 0; member++) {
            if (edges == null) {
                series.add(selection, member, members.entry, from, to, into);
                continue;
            }
            for (int i = Selection.firstInterval(edges, lo); i < edges.length && edges[i] < hi; i += 2) {
                long start = Math.max(from, shape.instant(selection, edges[i]));
                series.add(
                        selection,
                        member,
                        members.entry,
                        start,
                        Math.min(to, shape.instant(selection, edges[i + 1])),
                        into);
            }
        }
    }

    @Override
    public void finish() {
        if (query != null) {
            query.finish();
        }
    }

    @Override
    public void aggregate(Selection selection, Steps into) {
        if (buckets.length < into.edges.length) {
            buckets = new long[into.edges.length];
        }
        for (int edge = 0; edge <= into.count; edge++) {
            buckets[edge] = into.edges[edge];
            into.edges[edge] = shape.instant(selection, buckets[edge]);
        }
        SeriesQuery series = begin(selection);
        for (long member = 0; (member = nextMember(selection, member)) >= 0; member++) {
            series.add(selection, member, members.entry, into);
        }
        System.arraycopy(buckets, 0, into.edges, 0, into.count + 1);
    }

    /** The edges cost no more than a look at the index, so both are the selection itself. */
    @Override
    public void bound(Selection selection, Accumulator subset, Accumulator superset) {
        aggregate(selection, subset);
        System.arraycopy(subset.values, 0, superset.values, 0, subset.values.length);
    }

    private SeriesScan scan() {
        if (scan == null) {
            scan = new SeriesScan(shape, roots, blocks, guard);
        }
        return scan;
    }

    @Override
    public long forEachRun(Selection selection, int[] columns, Consumer<Columns> runs) {
        return scan().forEachRun(selection, arrivals, columns, runs);
    }

    @Override
    public long latest(long member, long after) {
        return scan().latest(member, after, arrivals);
    }

    @Override
    public long weigh(Selection selection, long member, long end, Held held, boolean stored) {
        if (weights == null) {
            weights = new SeriesWeights(shape, cuboid, inUse, blocks, guard);
        }
        remembered = members.find(member) ? member : -1;
        int sign = weights.open(selection, directory, member, members.entry, stored) ? 1 : -1;
        return sign * weights.weigh(selection, end, arrivals, held);
    }

    private SeriesWalk walk() {
        if (walk == null) {
            walk = new SeriesWalk(shape, roots, SeriesRoots.EVENTS, blocks, guard);
        }
        walk.arrivals = arrivals;
        return walk;
    }

    @Override
    public void scan(Selection selection, CellVisitor cells) {
        int bucketColumn = shape.columns();
        int[] keyColumns =
                IntStream.rangeClosed(shape.columnOfOther(0), bucketColumn).toArray();
        GroupFolder groups = new GroupFolder(shape.schema, EventRows.INSTANTS, keyColumns.length);
        long[] point = new long[shape.schema.dimensionCount()];
        walk().forEachChunk(selection, (member, rows) -> {
            long[][] columns = Arrays.copyOf(rows.columns, bucketColumn + 1);
            columns[bucketColumn] = Arrays.stream(rows.coordinates(), 0, rows.size)
                    .map(time -> timed ? shape.schema.time().coordinate(time) : 0)
                    .toArray();
            for (int group = 0, count = groups.group(columns, keyColumns, 0, rows.size); group < count; group++) {
                point[0] = groups.key(group, shape.others.length);
                point[Math.max(0, category)] = category < 0 ? point[0] : member;
                for (int i = 0; i < shape.others.length; i++) {
                    point[shape.others[i]] = groups.key(group, i);
                }
                cells.visit(point, groups.fold(group));
            }
        });
    }

    @Override
    public void scanRows(Selection selection, CellVisitor cells, EventVisitor events) {
        long[] point = new long[shape.schema.dimensionCount()];
        long[] inputs = new long[shape.schema.inputCount()];
        walk().forEach(selection, (row, arrival) -> {
            System.arraycopy(row, Events.FIRST_COORDINATE, point, 0, point.length);
            System.arraycopy(row, Events.FIRST_COORDINATE + point.length, inputs, 0, inputs.length);
            events.visit(point, row[Events.TIME], EventRows.stamp(arrival, row[Events.FLAGS]), inputs);
        });
    }

    @Override
    public boolean scansFor(int dimension) {
        return dimension != category && !shape.schema.isTime(dimension);
    }

    @Override
    public EventReader copy(Selection selection, int dimension, BlockWriter memory) {
        SeriesShape byDimension = SeriesShape.by(shape.schema, dimension);
        SeriesRoots copied = new SeriesRoots();
        EventStore store = new EventStore(byDimension, memory, copied);
        HistoryChunks chunks = new HistoryChunks(shape.schema, store::add, (_, _) -> {});
        // In order of time, so that no leaf is written twice.
        new EventMerger(shape, roots, blocks, guard).forEach(selection, arrivals, chunks);
        chunks.flush();
        return new EventCuboid(byDimension, ofAll(shape.schema), copied, inUse, memory.blocks(), () -> {})
                .at(Blocks.NONE, arrivals);
    }

    /** Checks only the sums by blocks. {@link SeriesCheck#events} checks the series, which all such cuboids share. */
    @Override
    public void verify(Selection everything, Consumer<String> problems) {
        new SeriesCheck(shape, roots, blocks, arrivals, problems).blockSums(cuboid, directory);
    }

    @Override
    public void keys(Selection selection, int dimension, LongConsumer found) {
        if (dimension == category) {
            for (long member = 0; (member = nextMember(selection, member)) >= 0; member++) {
                found.accept(member);
            }
        } else if (inUse.hi[dimension] <= FEW_MEMBERS) {
            long end = Math.min(inUse.hi[dimension], selection.hi[dimension]);
            for (long key = selection.ceiling(dimension, selection.lo[dimension]);
                    key < end;
                    key = selection.ceiling(dimension, key + 1)) {
                found.accept(key);
            }
        } else {
            keys = found;
            keyColumn = shape.columnOf(dimension);
            walk().forEachChunk(selection, reportKeys);
        }
    }
}
