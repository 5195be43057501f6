package io.rangecube.index.timeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Schema;
import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.CellVisitor;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.Steps;
import io.rangecube.index.event.Columns;
import io.rangecube.index.event.EventCells;
import io.rangecube.index.event.EventRows;
import io.rangecube.index.event.Events;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Readout;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** A series of a timeline beside a map of its cells, which answers every question by brute force. */
final class TimelineModel implements AutoCloseable {
    /** One state of the series, and what it must hold. */
    @SuppressWarnings("ArrayRecordComponent")
    record Version(long[] entry, long arrivals, NavigableMap<Long, long[]> cells) {}

    final ScratchBlocks store = new ScratchBlocks();
    final CompiledSchema schema;
    final Timeline timeline;
    final TimelineWriter writer;
    final SeriesReader reader;
    final long[] entry;
    final NavigableMap<Long, long[]> cells = new TreeMap<>();

    private final Lanes lanes;
    private final EventCells eventCells;
    private final List<long[]> batch = new ArrayList<>();
    private long arrivals;

    TimelineModel(Schema declared) {
        schema = new CompiledSchema(declared);
        lanes = schema.lanes();
        timeline = new Timeline(schema, true);
        writer = timeline.newWriter();
        reader = timeline.newReader();
        entry = new long[timeline.entryLongs()];
        eventCells = new EventCells(schema);
    }

    /** Adds an event to the model, and to the batch that {@link #flush} gives the series. */
    void add(long time, long flags, long... inputs) {
        long coordinate = schema.time().coordinate(time);
        long[] row = LongStream.concat(LongStream.of(flags, time, coordinate), Arrays.stream(inputs))
                .toArray();
        long[] cell = eventCells.of(row, arrivals);
        if (cells.containsKey(coordinate)) {
            lanes.merge(cell, cells.get(coordinate));
        }
        cells.put(coordinate, cell);
        long offset = time - EventRows.origin(coordinate, timeline.coordinateNanos());
        LongStream start = LongStream.of(coordinate, offset, EventRows.stamp(arrivals++, flags));
        batch.add(LongStream.concat(start, Arrays.stream(inputs)).toArray());
    }

    void flush() {
        batch.sort(Comparator.comparingLong(row -> row[0]));
        Columns events = new Columns(timeline.eventColumns());
        events.size = batch.size();
        Arrays.setAll(
                events.columns,
                column -> batch.stream().mapToLong(row -> row[column]).toArray());
        if (events.size > 0) {
            writer.append(store, entry, events, 0, events.size);
        }
        batch.clear();
    }

    /** Gives some cells new contents. */
    void assign(NavigableMap<Long, long[]> contents) {
        CellBatch changes = new CellBatch(1, lanes);
        contents.forEach((coordinate, cell) -> {
            long[] change = cell.clone();
            for (int lane = 0; lane < lanes.sums(); lane++) {
                change[lane] = lanes.minus(lane, cell[lane], cells.getOrDefault(coordinate, empty())[lane]);
            }
            changes.add(new long[] {coordinate}, change, true);
            cells.compute(coordinate, (_, _) -> cell[Lanes.ROWS] == 0 ? null : cell);
        });
        writer.apply(store, entry, changes, 0, changes.size);
    }

    long[] cellOf(long time, long... inputs) {
        LongStream start = LongStream.of(0, time, schema.time().coordinate(time));
        return eventCells.of(LongStream.concat(start, Arrays.stream(inputs)).toArray(), arrivals++);
    }

    long[] empty() {
        return Accumulator.ofAll(lanes).values;
    }

    Version commit() {
        flush();
        store.commit();
        return new Version(entry.clone(), arrivals, new TreeMap<>(cells));
    }

    List<String> problems(Version version) {
        List<String> problems = new ArrayList<>();
        reader.moveTo(version.arrivals);
        reader.verify(store.blocks(), version.entry, problems::add);
        return problems;
    }

    /** Checks the verifier, both scans, and questions for random lanes on random ranges. */
    void check(Version version, Random random) {
        if (version.cells.isEmpty()) {
            assertThat(version.entry).containsOnly(0);
            return;
        }
        assertThat(problems(version)).isEmpty();
        List<Long> coordinates = List.copyOf(version.cells.keySet());
        long[] lo = {0};
        long[] hi = {Axis.OPEN};
        for (int i = 0; i < 16; i++) {
            checkRange(version, lo, hi, random);
            checkBars(version, hi[0], random);
            if (i < 2) {
                checkScans(version, lo, hi);
            }
            int first = random.nextInt(coordinates.size());
            int last = Math.min(coordinates.size() - 1, first + random.nextInt(1 << random.nextInt(14)));
            lo[0] = coordinates.get(first) + random.nextInt(-1, 2);
            hi[0] = Math.max(lo[0] + 1, coordinates.get(last) + random.nextInt(3));
        }
    }

    private void checkRange(Version version, long[] lo, long[] hi, Random random) {
        long[] expected = empty();
        version.cells.subMap(lo[0], hi[0]).values().forEach(cell -> lanes.merge(expected, cell));
        Accumulator all = Accumulator.ofAll(lanes);
        reader.aggregate(store.blocks(), version.entry, lo, hi, all);
        assertThat(all.values).isEqualTo(expected);

        if (random.nextBoolean()) {
            return;
        }
        List<Readout> readouts = schema.measures().readouts();
        Accumulator one =
                schema.measures().accumulatorOf(List.of(readouts.get(random.nextInt(readouts.size()))), false);
        reader.aggregate(store.blocks(), version.entry, lo, hi, one);
        IntStream selectorLanes = Arrays.stream(one.selectors)
                .flatMap(s -> IntStream.range(lanes.start(s), lanes.start(s) + lanes.width(s)));
        IntStream.concat(Arrays.stream(one.sumLanes), selectorLanes)
                .forEach(lane -> assertThat(one.values[lane]).isEqualTo(expected[lane]));

        Accumulator inner = Accumulator.ofAll(lanes);
        Accumulator outer = Accumulator.ofAll(lanes);
        reader.bound(store.blocks(), version.entry, lo, hi, inner, outer);
        assertThat(expected[Lanes.ROWS]).isBetween(inner.values[Lanes.ROWS], outer.values[Lanes.ROWS]);
    }

    /** Ranges that follow one another are answered in one walk. */
    private void checkBars(Version version, long from, Random random) {
        long length = List.of(1, 7, 60, 600).get(random.nextInt(4));
        Steps steps = new Steps(64, Accumulator.ofAll(lanes));
        steps.count = random.nextInt(1, 65);
        long start = (from < Axis.OPEN ? from : version.cells.firstKey()) / length * length;
        Arrays.setAll(steps.edges, edge -> start + edge * length);
        reader.aggregateSteps(store.blocks(), version.entry, new long[1], new long[1], steps);
        for (int step = 0; step < steps.count; step++) {
            long[] expected = empty();
            version.cells
                    .subMap(steps.edges[step], steps.edges[step + 1])
                    .values()
                    .forEach(cell -> lanes.merge(expected, cell));
            assertThat(steps.values[step].values).isEqualTo(expected);
        }
    }

    private void checkScans(Version version, long[] lo, long[] hi) {
        NavigableMap<Long, long[]> expected = version.cells.subMap(lo[0], true, hi[0], false);
        NavigableMap<Long, long[]> whole = new TreeMap<>();
        reader.scan(
                store.blocks(),
                version.entry,
                lo,
                hi,
                new long[1],
                (point, cell) -> assertThat(whole.put(point[0], cell.clone())).isNull());
        NavigableMap<Long, long[]> parts = new TreeMap<>();
        CellVisitor addPart = (point, cell) -> lanes.merge(parts.computeIfAbsent(point[0], _ -> empty()), cell);
        reader.scanRows(store.blocks(), version.entry, lo, hi, new long[1], addPart, (point, time, stamp, inputs) -> {
            long flags = (stamp & EventRows.VOLUME_ONLY) == 0 ? 0 : Events.VOLUME_ONLY;
            long[] row = LongStream.concat(LongStream.of(flags, time, point[0]), Arrays.stream(inputs))
                    .toArray();
            addPart.visit(point, eventCells.of(row, EventRows.arrival(stamp)));
        });
        for (NavigableMap<Long, long[]> scanned : List.of(whole, parts)) {
            assertThat(scanned.keySet().toArray()).isEqualTo(expected.keySet().toArray());
            assertThat(scanned.values().toArray(long[][]::new))
                    .isDeepEqualTo(expected.values().toArray(long[][]::new));
        }
    }

    @Override
    public void close() {
        store.close();
    }
}
