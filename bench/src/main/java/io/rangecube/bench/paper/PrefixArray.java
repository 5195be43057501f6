package io.rangecube.bench.paper;

import io.rangecube.bench.harness.Draws;
import io.rangecube.bench.harness.Run;
import io.rangecube.bench.harness.Timing;
import io.rangecube.index.cell.Aggregate;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesWriter;
import io.rangecube.index.dense.DenseLayout;
import io.rangecube.index.kernel.Kernels;
import io.rangecube.storage.StoreOptions;
import io.rangecube.storage.StoreWriter;
import io.rangecube.storage.file.FileOps;
import java.lang.foreign.Arena;
import java.lang.foreign.MemorySegment;
import java.time.Duration;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Building and updating one three-dimensional array of prefix sums, a long a cell, in a mapped store. The public API
 * cannot force 1,000 events into one batch, so this drives the series' writer itself. A batch is copied on write and
 * published. Updates applied one at a time share one transaction, so that they pay for no more copying than the batch.
 */
final class PrefixArray {
    private static final int AXES = 3;
    private static final int UPDATES = 1000;
    private static final int REPETITIONS = 9;
    private static final Lanes LANES = new Lanes(1, 0);

    private final int side;
    private final StoreWriter store;
    private final DenseLayout layout;
    private final SeriesWriter series;
    private final long[] entry;
    private final CellBatch batch = new CellBatch(AXES, LANES);
    private final SplittableRandom random = new SplittableRandom(1);

    /** The true sum of the cells whose coordinates are all at least a quarter of the side. */
    private long checkedSum;

    private PrefixArray(int side, StoreWriter store) {
        this.side = side;
        this.store = store;
        layout = new DenseLayout(
                LANES,
                AXES,
                IntStream.range(0, AXES).mapToObj(d -> new Axis(d, side, 1)).toList());
        series = layout.newWriter();
        entry = new long[layout.entryLongs()];
    }

    static void run(Run run) throws Exception {
        StoreOptions options =
                new StoreOptions(Duration.ofHours(1), 1L << 30, 0, 1L << 30, Duration.ZERO, FileOps.REAL);
        try (StoreWriter store =
                        StoreWriter.create(run.scratch("array"), options, blocks -> blocks.allocate(Long.BYTES));
                Arena arena = Arena.ofConfined()) {
            PrefixArray array = new PrefixArray(256, store);
            long bytes = (long) Math.pow(array.side, AXES) * Long.BYTES;
            MemorySegment flat = arena.allocate(bytes, 64);
            array.measureBuild(run, flat, arena.allocate(bytes, 64));
            array.measureUpdate(run, flat);
        }
    }

    private void measureBuild(Run run, MemorySegment flat, MemorySegment copy) throws Exception {
        double[] seconds = new double[run.size(7, 5)];
        for (int i = 0; i < seconds.length; i++) {
            series.free(store, entry);
            stageEveryCell();
            seconds[i] = Timing.seconds(() -> series.settle(store, entry));
            check();
        }
        publish();
        double build = run.figure("Prefix build, " + side + "^3 cells in 3 passes", Timing.median(seconds) * 1e3, "ms");
        double memcpy = run.figure(
                "Prefix build, one memory copy of the array",
                Timing.medianSeconds(REPETITIONS, () -> copy.copyFrom(flat)) * 1e3,
                "ms");
        run.atLeast("Prefix build: bandwidth of each pass over that of a memory copy", memcpy / (build / AXES), 0.5);
    }

    private void stageEveryCell() {
        checkedSum = 0;
        int plane = side * side;
        for (long first = 0; first < (long) plane * side; first += plane) {
            batch.resetTo(plane, LANES);
            for (int i = 0; i < plane; i++) {
                set(i, first + i);
            }
            series.stage(store, entry, batch, 0, plane);
        }
    }

    private void measureUpdate(Run run, MemorySegment flat) throws Exception {
        double[] batches = new double[REPETITIONS];
        double[] passes = new double[REPETITIONS];
        for (int i = -12; i < REPETITIONS; i++) {
            double share = scatter();
            int affected = (int) (share * (double) flat.byteSize() / Long.BYTES);
            batches[Math.max(0, i)] = Timing.seconds(() -> {
                series.apply(store, entry, batch, 0, UPDATES);
                publish();
            });
            passes[Math.max(0, i)] = Timing.seconds(() -> Kernels.ACTIVE.addConstant(flat, 0, affected, 1));
            check();
        }
        scatter();
        double singly = Timing.seconds(() -> {
            for (int i = 0; i < UPDATES; i++) {
                series.apply(store, entry, batch, i, i + 1);
            }
            publish();
        });
        check();
        double together =
                run.figure("Batch update, 1000 updates to " + side + "^3 cells", Timing.median(batches) * 1e3, "ms");
        double apart = run.figure("Batch update, one at a time", singly * 1e3, "ms");
        double pass = run.figure(
                "Batch update, one in-place pass over the affected cells", Timing.median(passes) * 1e3, "ms");
        run.atLeast("Batch update: speed-up over one at a time", apart / together, 100);
        run.atMost("Batch update: time over one read-and-write pass", together / pass, 2);
    }

    /** Fills the batch, and returns the share of the prefix sums that it affects. */
    private double scatter() {
        long[] cells = random.longs(0, (long) side * side * side)
                .distinct()
                .limit(UPDATES)
                .sorted()
                .toArray();
        batch.resetTo(UPDATES, LANES);
        int[] firstAffected =
                IntStream.generate(() -> side).limit((long) side * side).toArray();
        for (int i = 0; i < UPDATES; i++) {
            set(i, cells[i]);
            firstAffected[(int) (cells[i] / side)] =
                    Math.min(firstAffected[(int) (cells[i] / side)], (int) (cells[i] % side));
        }
        for (int row = 0; row < firstAffected.length; row++) {
            int left = row % side == 0 ? side : firstAffected[row - 1];
            firstAffected[row] =
                    Math.min(firstAffected[row], Math.min(left, row < side ? side : firstAffected[row - side]));
        }
        return 1 - IntStream.of(firstAffected).average().orElseThrow() / side;
    }

    private void set(int position, long cell) {
        batch.coordinates[0][position] = cell / side / side;
        batch.coordinates[1][position] = cell / side % side;
        batch.coordinates[2][position] = cell % side;
        batch.lanes[0][position] = Draws.of(cell + 1);
        boolean checked = Math.min(cell / side / side, Math.min(cell / side % side, cell % side)) >= side / 4;
        checkedSum += checked ? batch.lanes[0][position] : 0;
    }

    private void publish() {
        store.publish(store.root(), new byte[Long.BYTES], Long.BYTES);
        store.maintain();
    }

    private void check() {
        Aggregate sum = Aggregate.ofAll(LANES);
        layout.newReader()
                .aggregate(
                        store.blocks(),
                        entry,
                        new long[] {side / 4, side / 4, side / 4},
                        new long[] {side, side, side},
                        sum);
        if (sum.values[0] != checkedSum) {
            throw new IllegalStateException("the prefix sums give " + sum.values[0] + ", not " + checkedSum);
        }
    }
}
