package io.rangecube.index.advisor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.rangecube.Schema;
import io.rangecube.index.log.QueryMix;
import io.rangecube.index.log.QueryShape;
import io.rangecube.index.schema.CompiledSchema;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class AdvisorTest {
    private static final double[][] FIGURE_12 = {{1, 100, 1, 3, 1}, {200, 1, 100, 1, 1}, {500, 500, 1, 1, 1}};

    private final SplittableRandom random = new SplittableRandom(1);

    @Test
    void figure12ChoosesTheFirstThreeDimensions() {
        assertThat(new DimensionChoice(FIGURE_12, new double[] {1, 1, 1}).byHeuristic())
                .isEqualTo(0b00111);
    }

    @Test
    void theGrayCodeSearchFindsTheCheapestDimensions() {
        for (int round = 0; round < 100; round++) {
            int dimensions = random.nextInt(1, 7);
            double[][] lengths = new double[random.nextInt(1, 9)][];
            Arrays.setAll(
                    lengths,
                    _ -> random.doubles(dimensions)
                            .map(x -> x < 0.6 ? 1 : Math.rint(Math.pow(20, x * x * x)))
                            .toArray());
            double[] weights = random.doubles(lengths.length, 1, 10).toArray();

            int choice = new DimensionChoice(lengths, weights).byGrayCode();

            double least = IntStream.range(0, 1 << dimensions)
                    .mapToDouble(each -> cost(lengths, weights, each))
                    .min()
                    .orElseThrow();
            assertThat(cost(lengths, weights, choice)).isCloseTo(least, withinPercentage(1e-6));
        }
    }

    private static double cost(double[][] lengths, double[] weights, int choice) {
        return IntStream.range(0, lengths.length)
                .mapToDouble(q -> IntStream.range(0, lengths[q].length)
                        .mapToDouble(d -> (choice >> d & 1) != 0 ? 2 : lengths[q][d])
                        .reduce(weights[q], (a, b) -> a * b))
                .sum();
    }

    @Test
    void figure14PeaksAtSevenAndAHalfAndSevenBeatsEight() {
        assertThat(BlockSizeChoice.peak(3, 1008, 400)).isEqualTo(7.5);
        assertThat(BlockSizeChoice.best(3, 1008, 400)).isEqualTo(7);
    }

    @Test
    void smallQueriesGetNoBlocks() {
        assertThat(BlockSizeChoice.best(3, 8, 24)).isOne();
        assertThat(BlockSizeChoice.best(2, 9, 40)).isOne();
    }

    @Test
    void belowAnAncestorThePeakIsDOverDPlusOneOfItsBlockSize() {
        assertThat(BlockSizeChoice.belowAncestor(3, 100)).isEqualTo(75);
    }

    @Test
    void theCensusCountsCorrelatedDimensionsWithinAFewPercent() {
        CellCensus census = new CellCensus(3, List.of(0b011));
        for (long i = 0; i < 200_000; i++) {
            census.visit(new long[] {i / 10, i / 10 + i % 2, i % 10}, new long[] {1});
        }
        assertThat(census.cells(0b100)).isEqualTo(10);
        assertThat(census.cells(0b011)).isCloseTo(40_000, withinPercentage(5));
        assertThat(census.cells(0b111)).isEqualTo(200_000);
    }

    @Test
    void aLogOfAnySizeIsMergedIntoFewShapes() {
        QueryMix mix = new QueryMix();
        for (int i = 0; i < 20_000; i++) {
            mix.add(new QueryShape(random.longs(3, 0, 100_000).boxed().toList(), 1, true, false), 2);
        }
        assertThat(mix.counts()).hasSizeBetween(50, 1024);
        assertThat(mix.counts().values().stream().mapToLong(count -> count).sum())
                .isEqualTo(40_000);
    }

    @Test
    void theGreedySearchIsWithinTenPercentOfAnExhaustiveOne() {
        double worst = 1;
        for (int round = 0; round < 100; round++) {
            List<Candidate> candidates = randomCandidates();
            List<List<Candidate>> byMask = List.copyOf(candidates.stream()
                    .collect(Collectors.groupingBy(c -> c.mask))
                    .values());
            double budget = new CuboidChoice(candidates, 0b111, 0).smallestBase().bytes
                    * (1 + Math.pow(10, random.nextDouble(-2, 0.7)));

            List<Candidate> chosen = new CuboidChoice(candidates, 0b111, budget).choose();

            assertThat(CuboidChoice.bytes(chosen)).isLessThanOrEqualTo(budget);
            assertThat(chosen).anyMatch(candidate -> candidate.mask == 0b111);
            worst = Math.max(worst, CuboidChoice.reads(chosen) / exhaustive(byMask, 0, new ArrayList<>(), budget));
        }
        assertThat(worst).isLessThan(1.1);
    }

    /** What the advisor offers for a random cube of three ranges and a random log of sums and extremes. */
    private List<Candidate> randomCandidates() {
        long[] extents = random.longs(3, 10, 120).toArray();
        Schema.Builder builder =
                Schema.builder().decimal("v", 0).measure("total", "sum(v)").measure("top", "max(v)");
        IntStream.range(0, 3).forEach(d -> builder.range("d" + d, 1, extents[d]));
        CompiledSchema schema = new CompiledSchema(builder.build());
        QueryMix mix = new QueryMix();
        for (int kind = 0; kind < 3; kind++) {
            int mask = random.nextInt(1, 8);
            for (int i = 0; i < 3; i++) {
                List<Long> lengths = IntStream.range(0, 3)
                        .mapToObj(d -> (mask >> d & 1) * random.nextLong(1, extents[d]))
                        .toList();
                mix.add(new QueryShape(lengths, 1, i > 0, i < 2), 1L << random.nextInt(10));
            }
        }
        CellCensus census = new CellCensus(3, Advisor.masks(schema, mix));
        for (int i = random.nextInt(1000, 20_000); i > 0; i--) {
            census.visit(Arrays.stream(extents).map(random::nextLong).toArray(), new long[] {1});
        }
        return new Advisor(schema, census, mix).candidates();
    }

    /** The fewest reads of any choice of at most one candidate a mask that fits and has the whole cube. */
    private static double exhaustive(List<List<Candidate>> byMask, int next, List<Candidate> choice, double room) {
        if (next == byMask.size()) {
            return CuboidChoice.reads(choice);
        }
        double least = byMask.get(next).getFirst().mask == 0b111
                ? Double.POSITIVE_INFINITY
                : exhaustive(byMask, next + 1, choice, room);
        for (Candidate candidate : byMask.get(next)) {
            if (candidate.bytes <= room) {
                choice.add(candidate);
                least = Math.min(least, exhaustive(byMask, next + 1, choice, room - candidate.bytes));
                choice.removeLast();
            }
        }
        return least;
    }
}
