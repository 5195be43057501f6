package io.rangecube.index.cell;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.storage.heap.ScratchBlocks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.random.RandomGenerator;

/** A series beside a map of its cells, which answers every question by brute force. Axis i is dimension i. */
public final class SeriesModel implements AutoCloseable {
    /** Rows, a sum, a maximum and a last. */
    public static final Lanes ADDING = new Lanes(2, 0, 1, Lanes.TIMED);

    /** Rows, two sums, an xor, a last and a maximum. */
    public static final Lanes MIXED = new Lanes(3, 1, Lanes.TIMED, 1);

    /** One state of the series, and what it must hold. */
    public record Version(List<Long> roots, NavigableMap<long[], long[]> cells) {
        long[] entry() {
            return roots.stream().mapToLong(root -> root).toArray();
        }
    }

    public final ScratchBlocks store = new ScratchBlocks();
    public final SeriesReader reader;
    public final SeriesWriter writer;
    public final long[] entry;

    private final Lanes lanes;
    private final List<Axis> axes;
    private final NavigableMap<long[], long[]> cells = new TreeMap<>(Arrays::compare);
    private long arrivals;

    public SeriesModel(SeriesLayout layout, Lanes lanes, List<Axis> axes) {
        this.lanes = lanes;
        this.axes = axes;
        reader = layout.newReader();
        writer = layout.newWriter();
        entry = new long[layout.entryLongs()];
    }

    /** Changes the cells at these points at random: small values of either sign, so that ties are common. */
    public CellBatch change(List<long[]> points, RandomGenerator random, boolean mayAssign) {
        NavigableMap<long[], long[]> sorted = new TreeMap<>(Arrays::compare);
        points.forEach(point -> sorted.put(point, point));
        CellBatch batch = new CellBatch(axes.size(), lanes);
        for (long[] point : sorted.keySet()) {
            long[] cell = cells.containsKey(point) ? cells.get(point).clone() : empty();
            long[] change = randomCell(random);
            boolean assigns = mayAssign && cells.containsKey(point) && random.nextBoolean();
            if (assigns) {
                long[] wanted = random.nextInt(3) == 0 ? empty() : change.clone();
                change = wanted.clone();
                for (int lane = 0; lane < lanes.sums(); lane++) {
                    change[lane] = lanes.minus(lane, wanted[lane], cell[lane]);
                }
                cell = wanted;
            } else {
                lanes.merge(cell, change);
            }
            batch.add(point, change, assigns);
            if (cell[Lanes.ROWS] == 0) {
                cells.remove(point);
            } else {
                cells.put(point, cell);
            }
        }
        return batch;
    }

    private long[] randomCell(RandomGenerator random) {
        long[] cell = empty();
        for (int lane = 0; lane < lanes.sums(); lane++) {
            cell[lane] =
                    lane == Lanes.ROWS ? random.nextInt(1, 4) : lane == 1 ? random.nextInt(-9, 10) : random.nextLong();
        }
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int key = lanes.start(selector);
            if (random.nextInt(8) > 0) {
                cell[key] = random.nextInt(-20, 20);
                if (lanes.width(selector) == Lanes.TIMED) {
                    cell[key + 1] = arrivals++;
                    cell[key + 2] = random.nextLong();
                }
            }
        }
        return cell;
    }

    private long[] empty() {
        return Accumulator.ofAll(lanes).values;
    }

    public void apply(CellBatch batch) {
        writer.apply(store, entry, batch, 0, batch.size);
    }

    public void stage(CellBatch batch) {
        writer.stage(store, entry, batch, 0, batch.size);
    }

    /** Settles and ends the transaction. */
    public Version commit() {
        writer.settle(store, entry);
        store.commit();
        return new Version(Arrays.stream(entry).boxed().toList(), new TreeMap<>(cells));
    }

    /** Up to so many of the points that have cells. */
    public List<long[]> somePoints(RandomGenerator random, int count) {
        List<long[]> points = new ArrayList<>(cells.keySet());
        return points.isEmpty()
                ? points
                : random.ints(count, 0, points.size()).mapToObj(points::get).toList();
    }

    /** Checks the verifier, a scan of everything, and every kind of question on random boxes. */
    public void check(Version version, RandomGenerator random, int boxes) {
        if (Arrays.stream(version.entry()).allMatch(part -> part == 0)) {
            assertThat(version.cells).isEmpty();
            return;
        }
        assertThat(problems(version.entry())).isEmpty();
        long[] lo = new long[axes.size()];
        long[] hi = axes.stream().mapToLong(Axis::extent).toArray();
        List<long[]> points = new ArrayList<>(version.cells.keySet());
        for (int box = 0; box <= boxes; box++) {
            checkBox(version, lo, hi, box < 3);
            for (int axis = 0; axis < lo.length; axis++) {
                long a = edge(points, axis, random);
                long b = edge(points, axis, random);
                lo[axis] = Math.min(a, b);
                hi[axis] = Math.max(a, b) + 1;
            }
        }
    }

    public List<String> problems(long[] ofEntry) {
        List<String> problems = new ArrayList<>();
        reader.verify(store.blocks(), ofEntry, problems::add);
        return problems;
    }

    private long edge(List<long[]> points, int axis, RandomGenerator random) {
        long last = axes.get(axis).extent() - 1;
        return points.isEmpty() || random.nextInt(4) == 0
                ? random.nextBoolean() ? 0 : last
                : Math.clamp(points.get(random.nextInt(points.size()))[axis] + random.nextInt(-1, 2), 0, last);
    }

    private void checkBox(Version version, long[] lo, long[] hi, boolean scans) {
        long[] expected = empty();
        Map<String, String> inside = new TreeMap<>();
        version.cells.forEach((point, cell) -> {
            if (contains(lo, hi, point)) {
                lanes.merge(expected, cell);
                if (scans) {
                    inside.put(Arrays.toString(point), Arrays.toString(cell));
                }
            }
        });
        Accumulator actual = Accumulator.ofAll(lanes);
        reader.aggregate(store.blocks(), version.entry(), lo, hi, actual);
        assertThat(actual.values)
                .as(() -> Arrays.toString(lo) + " to " + Arrays.toString(hi))
                .isEqualTo(expected);

        Accumulator inner = Accumulator.ofAll(lanes);
        Accumulator outer = Accumulator.ofAll(lanes);
        reader.bound(store.blocks(), version.entry(), lo, hi, inner, outer);
        assertThat(expected[Lanes.ROWS]).isBetween(inner.values[Lanes.ROWS], outer.values[Lanes.ROWS]);
        for (int selector = 0; selector < lanes.selectors(); selector++) {
            int key = lanes.start(selector);
            assertThat(expected[key]).isBetween(inner.values[key], outer.values[key]);
        }
        if (scans) {
            Map<String, String> scanned = new TreeMap<>();
            reader.scan(
                    store.blocks(),
                    version.entry(),
                    lo,
                    hi,
                    new long[lo.length],
                    (point, cell) -> assertThat(scanned.put(Arrays.toString(point), Arrays.toString(cell)))
                            .isNull());
            assertThat(scanned.toString()).isEqualTo(inside.toString());
        }
    }

    private static boolean contains(long[] lo, long[] hi, long[] point) {
        for (int axis = 0; axis < point.length; axis++) {
            if (point[axis] < lo[axis] || point[axis] >= hi[axis]) {
                return false;
            }
        }
        return true;
    }

    /** Frees the series, which must leave nothing behind. */
    public void checkFrees() {
        writer.free(store, entry);
        assertThat(entry).containsOnly(0);
        assertThat(store.liveBytes()).isZero();
    }

    @Override
    public void close() {
        store.close();
    }
}
