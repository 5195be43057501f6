package io.rangecube.index.cell;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.rangecube.index.dense.DenseLayout;
import io.rangecube.index.sparse.SparseLayout;
import io.rangecube.storage.heap.Blocks;
import java.lang.foreign.MemorySegment;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.CsvSource;

/** What the dense and sparse layouts promise beside right answers. */
@ParameterizedClass
@CsvSource({"true, 1", "true, 3", "false, 1"})
class SeriesPromisesTest {
    private static final Lanes LANES = SeriesModel.ADDING;
    private static final long[] LO = {1_000_002, 3, 2};
    private static final long[] HI = {1_000_009, 30, 7};

    @Parameter(0)
    boolean dense;

    @Parameter(1)
    int blockSize;

    private final SplittableRandom random = new SplittableRandom(1);
    private final Accumulator inner = Accumulator.ofAll(LANES);
    private final Accumulator outer = Accumulator.ofAll(LANES);
    private SeriesModel model;
    private long start;

    /** In a sparse series this is one region among outliers. */
    @BeforeEach
    void build() {
        List<Axis> axes =
                List.of(new Axis(0, Axis.OPEN, blockSize), new Axis(1, 100, blockSize), new Axis(2, 8, blockSize));
        model = new SeriesModel(
                dense ? new DenseLayout(LANES, 3, axes) : new SparseLayout(LANES, 3, axes), LANES, axes);
        // So large a first block opens a window that the whole series fits into, right after it.
        start = model.store.allocate(Blocks.MAX_BLOCK_BYTES) + Blocks.MAX_BLOCK_BYTES;
        model.stage(model.change(points(2000, 10), random, false));
        model.stage(model.change(points(200, 100), random, false));
        model.commit();
    }

    @AfterEach
    void close() {
        model.close();
    }

    private List<long[]> points(int count, int width) {
        return Stream.generate(
                        () -> new long[] {1_000_000 + random.nextInt(12), random.nextInt(width), random.nextInt(8)})
                .limit(count)
                .toList();
    }

    private void query(long[] entry) {
        inner.clear();
        outer.clear();
        model.reader.aggregate(model.store.blocks(), entry, LO, HI, inner);
        model.reader.bound(model.store.blocks(), entry, LO, HI, inner, outer);
    }

    /** The vector kernels allocate until they are compiled, so this waits for a round that is clean. */
    @Test
    @Timeout(value = 60, unit = SECONDS)
    void queriesAndUpdatesComeToAllocateNothing() {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        CellBatch batch = model.change(points(20, 100), random, false);
        long allocated;
        do {
            long before = threads.getCurrentThreadAllocatedBytes();
            for (int i = 0; i < 200; i++) {
                model.apply(batch);
                query(model.entry);
            }
            allocated = threads.getCurrentThreadAllocatedBytes() - before;
        } while (allocated > 0 && !Thread.currentThread().isInterrupted());
        assertThat(allocated).isZero();
    }

    @Test
    @Timeout(value = 60, unit = SECONDS, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void aQueryOnGarbageEndsAndLeavesNoTraceOnTheNext() {
        Blocks blocks = model.store.blocks();
        query(model.entry);
        long[] expected = outer.values.clone();
        MemorySegment series = blocks.segment(start)
                .asSlice(Blocks.offset(start), 2 * (model.store.liveBytes() - Blocks.MAX_BLOCK_BYTES));
        long[] saved = series.toArray(Blocks.LONG);
        int disturbed = 0;
        for (int round = 0; round < 300; round++) {
            long[] entry = model.entry.clone();
            entry[random.nextInt(entry.length)] ^= round % 4 == 0 ? random.nextLong() >>> random.nextInt(64) : 0;
            for (int i = 1 << random.nextInt(14); i > 0; i--) {
                blocks.set(
                        start,
                        random.nextInt(saved.length),
                        random.nextBoolean() ? random.nextLong() : saved[random.nextInt(saved.length)]);
            }
            try {
                query(entry);
            } catch (RuntimeException _) {
                disturbed++;
            }
            MemorySegment.copy(saved, 0, series, Blocks.LONG, 0, saved.length);

            query(model.entry);

            assertThat(outer.values).isEqualTo(expected);
        }
        assertThat(disturbed).isPositive();
    }
}
