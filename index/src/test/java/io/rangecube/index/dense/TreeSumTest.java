package io.rangecube.index.dense;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rangecube.index.cell.Accumulator;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.CellBatch;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.cell.SeriesReader;
import io.rangecube.storage.heap.ScratchBlocks;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TreeSumTest {
    private final SplittableRandom random = new SplittableRandom(1);

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4})
    void theTreesAgreeWithAScan(int dimensions) {
        long[] extents = random.longs(dimensions, 5, 6 + (long) Math.pow(20_000, 1.0 / dimensions))
                .toArray();
        long[] cells =
                random.longs(Arrays.stream(extents).reduce(1, (a, b) -> a * b)).toArray();
        Scan scan = new Scan(cells, extents);
        for (RangeSum tree : List.of(new TreeSum(2, cells, extents), new TreeSum(5, cells, extents))) {
            for (int i = 0; i < 300; i++) {
                long[] lo = Arrays.stream(extents).map(random::nextLong).toArray();
                long[] hi = IntStream.range(0, dimensions)
                        .mapToLong(d -> random.nextLong(lo[d], extents[d]) + 1)
                        .toArray();
                assertThat(tree.sum(lo, hi)).isEqualTo(scan.sum(lo, hi));
            }
        }
    }

    /** Queries of about alpha * b cells a side. The paper's gap is that of the first level above the blocks. */
    @ParameterizedTest
    @CsvSource({"2, 10, 10", "2, 10, 20", "2, 20, 20", "3, 10, 10"})
    void theTreeSumReadsMoreThanBlockedPrefixSumsByTheGapOfFigure11(int dimensions, int b, int alpha) {
        long extent = (long) (dimensions == 2 ? 3 : 2) * alpha * b;
        long[] extents = LongStream.generate(() -> extent).limit(dimensions).toArray();
        TreeSum tree = new TreeSum(b, new long[(int) Math.pow((double) extent, dimensions)], extents);
        Lanes lanes = new Lanes(1, 0);
        DenseLayout layout = new DenseLayout(
                lanes,
                dimensions,
                IntStream.range(0, dimensions)
                        .mapToObj(d -> new Axis(d, extent, b))
                        .toList());
        SeriesReader reader = layout.newReader();
        Accumulator prefix = Accumulator.ofAll(lanes);
        int queries = 400;
        try (ScratchBlocks store = new ScratchBlocks()) {
            long[] entry = new long[layout.entryLongs()];
            CellBatch cell = new CellBatch(dimensions, lanes);
            cell.add(new long[dimensions], new long[] {1}, false);
            layout.newWriter().apply(store, entry, cell, 0, 1);
            for (int i = 0; i < queries; i++) {
                // Sides on the edges of blocks leave out the cells that both methods read alike.
                long[] lo = Arrays.stream(extents)
                        .map(_ -> b * random.nextLong(1, extent / b - alpha - 1))
                        .toArray();
                long[] hi = Arrays.stream(lo)
                        .map(start -> start + (long) b * (alpha + random.nextInt(-1, 2)))
                        .toArray();
                tree.sum(lo, hi);
                reader.aggregate(store.blocks(), entry, lo, hi, prefix);
            }
        }
        double gap = (double) (tree.reads() - prefix.reads) / queries;
        double predicted = dimensions * Math.pow(alpha, dimensions - 1) * b / 2 - (1 << dimensions);
        assertThat(gap).isCloseTo(predicted, withinPercentage(25));
    }
}
