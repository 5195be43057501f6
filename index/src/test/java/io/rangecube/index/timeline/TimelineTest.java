package io.rangecube.index.timeline;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.storage.heap.Blocks;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;

class TimelineTest {
    private static final long START = TimeAxis.EPOCH_COORDINATE + 1_700_000_000;

    private Random random;
    private Lanes lanes;
    private int valueBits;
    private long arrival;

    @Property(tries = 150, seed = "3")
    void equalsAScanAfterRandomBatches(
            @ForAll long seed, @ForAll @IntRange(min = 1, max = 34) int spreadBits, @ForAll boolean manySums) {
        random = new Random(seed);
        lanes = new Lanes(manySums ? 18 : 3, 1, 1, Lanes.TIMED, Lanes.TIMED, 1);
        valueBits = random.nextInt(1, 64);
        Timeline timeline = new Timeline(lanes, true);
        SeriesWriter writer = timeline.newWriter();
        TreeMap<Long, long[]> model = new TreeMap<>();
        long[] entry = new long[timeline.entryLongs()];
        try (ScratchBlocks store = new ScratchBlocks()) {
            for (int round = 0; round < 12; round++) {
                long[] oldEntry = entry.clone();
                TreeMap<Long, long[]> oldModel = new TreeMap<>(model);
                CellBatch batch = batch(model, spreadBits, random.nextInt(3) == 0);
                writer.apply(store, entry, batch, 0, batch.size);
                check(timeline.newReader(), store.blocks(), entry, model, spreadBits);
                check(timeline.newReader(), store.blocks(), oldEntry, oldModel, spreadBits);
                store.commit();
            }
            if (!model.isEmpty()) {
                writer.free(store, entry);
            }
            assertThat(store.liveBytes()).isZero();
        }
    }

    @Example
    void aSumReadsTwoRowsALevelHoweverWideItsRange() {
        random = new Random(4);
        lanes = new Lanes(2, 0);
        valueBits = 20;
        Timeline timeline = new Timeline(lanes, true);
        CellBatch batch = new CellBatch(1, lanes);
        for (long second = 0; second < 86_400; second++) {
            batch.add(new long[] {TimeAxis.EPOCH_COORDINATE + second}, cell(second), false);
        }
        long[] entry = new long[timeline.entryLongs()];
        try (ScratchBlocks store = new ScratchBlocks()) {
            timeline.newWriter().apply(store, entry, batch, 0, batch.size);
            Aggregate sum = Aggregate.ofAll(lanes);
            long[] lo = {TimeAxis.EPOCH_COORDINATE + 3_725};
            long[] hi = {TimeAxis.EPOCH_COORDINATE + 80_021};
            timeline.newReader().aggregate(store.blocks(), entry, lo, hi, sum);
            assertThat(sum.values[Lanes.ROWS]).isEqualTo(80_021 - 3_725);
            assertThat(sum.reads).isEqualTo(6);
        }
    }

    private long coordinate(int spreadBits) {
        long spread = 1L << random.nextInt(1, spreadBits + 1);
        return START + random.nextLong(-spread, spread);
    }

    private CellBatch batch(SortedMap<Long, long[]> model, int spreadBits, boolean assigning) {
        TreeSet<Long> coordinates = new TreeSet<>();
        for (int i = random.nextInt(1 << random.nextInt(8)); i >= 0; i--) {
            coordinates.add(coordinate(spreadBits));
        }
        model.keySet().stream().filter(_ -> assigning && random.nextBoolean()).forEach(coordinates::add);
        CellBatch batch = new CellBatch(1, lanes);
        for (long coordinate : coordinates) {
            long[] old = model.getOrDefault(coordinate, empty());
            long[] change = cell(coordinate - START);
            long[] next = old.clone();
            lanes.merge(next, change);
            boolean assigns = assigning && model.containsKey(coordinate);
            if (assigns) {
                next = random.nextInt(3) == 0 ? change.clone() : empty();
                change = next.clone();
                for (int lane = 0; lane < lanes.sums(); lane++) {
                    change[lane] = lanes.minus(lane, next[lane], old[lane]);
                }
            }
            batch.add(new long[] {coordinate}, change, assigns);
            model.put(coordinate, next);
        }
        model.values().removeIf(cell -> cell[Lanes.ROWS] == 0);
        return batch;
    }

    private long[] empty() {
        long[] cell = new long[lanes.count()];
        lanes.clear(cell);
        return cell;
    }

    private long value() {
        return random.nextLong() >> (Long.SIZE - valueBits);
    }

    private long[] cell(long bucket) {
        long[] cell = empty();
        cell[Lanes.ROWS] = 1;
        for (int lane = 1; lane < lanes.sums(); lane++) {
            cell[lane] = value();
        }
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int key = lanes.start(selector);
            int sign = selector % 2 == 0 ? 1 : -1;
            if (random.nextInt(4) > 0) {
                cell[key + lanes.width(selector) - 1] = value();
                if (lanes.width(selector) == Lanes.TIMED) {
                    cell[key] = sign * (bucket * 3 + random.nextInt(3));
                    cell[key + 1] = sign * arrival++;
                }
            }
        }
        return cell;
    }

    private void check(
            SeriesReader reader, Blocks blocks, long[] entry, SortedMap<Long, long[]> model, int spreadBits) {
        if (model.isEmpty()) {
            assertThat(entry).containsOnly(0);
            return;
        }
        List<String> problems = new ArrayList<>();
        reader.verify(blocks, entry, problems::add);
        assertThat(problems).isEmpty();
        TreeMap<Long, long[]> scanned = new TreeMap<>();
        reader.scan(
                blocks,
                entry,
                new long[1],
                new long[] {Axis.OPEN},
                new long[1],
                (p, c) -> scanned.put(p[0], c.clone()));
        assertThat(scanned.keySet()).isEqualTo(model.keySet());
        assertThat(scanned.values().toArray(long[][]::new))
                .isDeepEqualTo(model.values().toArray(long[][]::new));
        for (int i = 0; i < 20; i++) {
            long a = coordinate(spreadBits);
            long b = coordinate(spreadBits);
            long[] lo = {i % 5 == 0 ? Math.min(a, b) / 60 * 60 : Math.min(a, b)};
            long[] hi = {i % 3 == 0 ? Math.max(a, b) / 60 * 60 + 60 : Math.max(a, b) + 1};
            long[] expected = empty();
            model.subMap(lo[0], hi[0]).values().forEach(cell -> lanes.merge(expected, cell));
            Aggregate actual = Aggregate.ofAll(lanes);
            reader.aggregate(blocks, entry, lo, hi, actual);
            assertThat(actual.values).isEqualTo(expected);
            Aggregate inner = Aggregate.ofAll(lanes);
            Aggregate outer = Aggregate.ofAll(lanes);
            reader.bound(blocks, entry, lo, hi, inner, outer);
            assertThat(expected[Lanes.ROWS]).isBetween(inner.values[Lanes.ROWS], outer.values[Lanes.ROWS]);
        }
    }
}
