package io.rangecube.index.advisor;

import io.rangecube.Advice;
import io.rangecube.Cuboid;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.log.QueryMix;
import io.rangecube.index.query.MappedCube;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.PlanRules;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The three steps of §9 for one mix of queries: which sets of dimensions are worth a cuboid, which of their dimensions and
 * what block sizes to offer for each, and which of those candidates to build.
 */
public final class Advisor {
    private static final int MAX_MASKS = 40;
    private static final long MAX_BLOCK_SIZE = 1 << 12;

    /** After so many choices, the last is made among the cuboids that have been measured. */
    private static final int MAX_ROUNDS = 6;

    /** Each block size on offer is at most this share of the one before, so that there are few. */
    private static final double LADDER_STEP = 0.67;

    private final CompiledSchema schema;
    private final CostModel model;
    private final List<Integer> masks;

    Advisor(CompiledSchema schema, CellCensus census, QueryMix mix) {
        this.schema = schema;
        model = new CostModel(schema, census, mix);
        masks = masks(schema, mix);
    }

    public static Advice advise(MappedCube cube, QueryMix mix, long budgetBytes) {
        CompiledSchema schema = cube.compiled();
        CellCensus census = new CellCensus(schema.dimensionCount(), masks(schema, mix));
        IndexPlan current = cube.read(state -> {
            state.planner().finest().scan(new Selection(schema), census);
            return state.plan();
        });
        return new Advisor(schema, census, mix)
                .advise(current, mix.queries(), budgetBytes, new IndexSizes(cube, IndexSizes.PART_BYTES));
    }

    /** The whole cube, then the cuboids that queries are assigned to, busiest first, then common ancestors of two. */
    static List<Integer> masks(CompiledSchema schema, QueryMix mix) {
        Map<Integer, Long> counts = new TreeMap<>();
        mix.counts().forEach((shape, count) -> counts.merge(shape.mask(), count, Long::sum));
        List<Integer> assigned = counts.entrySet().stream()
                .sorted(Map.Entry.comparingByValue(Comparator.reverseOrder()))
                .map(Map.Entry::getKey)
                .limit(MAX_MASKS)
                .toList();
        Set<Integer> masks = new LinkedHashSet<>(List.of((1 << schema.dimensionCount()) - 1));
        masks.addAll(assigned);
        assigned.forEach(a -> assigned.forEach(b -> masks.add(a | b)));
        return masks.stream().limit(MAX_MASKS).toList();
    }

    /** Chooses by estimated sizes, measures what it chose, and chooses again until its choice has only measured sizes. */
    private Advice advise(IndexPlan current, long queries, long budgetBytes, IndexSizes sizes) {
        double otherBytes = (double) sizes.besideIndexes();
        double room = (double) budgetBytes - otherBytes;
        List<Candidate> existing =
                current.cuboids().stream().map(model::evaluate).toList();
        Map<Cuboid, Candidate> offered = new LinkedHashMap<>();
        Stream.concat(existing.stream(), candidates().stream()).forEach(each -> offered.putIfAbsent(each.cuboid, each));
        Set<Cuboid> measured = new HashSet<>();
        List<Candidate> chosen = existing;
        int rounds = 0;
        do {
            for (Candidate each : chosen) {
                if (measured.add(each.cuboid)) {
                    offered.put(each.cuboid, each.withBytes(sizes.of(each.cuboid, each.bytes)));
                }
            }
            // A refusal must not come of leaving out a smaller base.
            boolean fits = measured.stream()
                    .map(offered::get)
                    .anyMatch(each -> each != null && each.mask == masks.getFirst() && each.bytes <= room);
            if (++rounds >= MAX_ROUNDS && fits) {
                offered.keySet().retainAll(measured);
            }
            CuboidChoice choice = new CuboidChoice(List.copyOf(offered.values()), masks.getFirst(), room);
            Candidate base = Objects.requireNonNull(offered.get(existing.getFirst().cuboid));
            chosen = choice.smallestBase().bytes > room
                    ? List.of(choice.smallestBase())
                    : choice.keeping(base, choice.choose());
        } while (!chosen.stream().allMatch(each -> measured.contains(each.cuboid)));
        long bytes = (long) Math.ceil(otherBytes + CuboidChoice.bytes(chosen));
        if (bytes > budgetBytes) {
            throw new IllegalArgumentException(String.format(
                    Locale.ROOT,
                    "the cells alone need about %,d bytes, and the budget is %,d; raise it",
                    bytes,
                    budgetBytes));
        }
        List<Cuboid> cuboids = chosen.stream()
                .sorted(Comparator.comparingInt((Candidate candidate) -> -Integer.bitCount(candidate.mask))
                        .thenComparingInt(candidate -> candidate.mask))
                .map(candidate -> candidate.cuboid)
                .toList();
        return new Advice(
                new IndexPlan(cuboids), bytes, queries, CuboidChoice.reads(existing), CuboidChoice.reads(chosen));
    }

    /** Every cuboid on offer, with the layouts that are cheapest to keep current first. */
    List<Candidate> candidates() {
        Set<Cuboid> cuboids = new LinkedHashSet<>();
        for (int mask : masks) {
            int[] ordered = dimensions(mask, d -> !schema.isCategory(d));
            int[] queries = IntStream.range(0, model.shapes.size())
                    .filter(q -> (model.shapes.get(q).mask() & ~mask) == 0)
                    .toArray();
            cuboids.add(cuboid(mask, dimensions(mask, schema::isTime), new double[] {1}, Layout.TIMELINE));
            int choice = new DimensionChoice(lengths(queries, ordered), weights(queries)).best();
            int[] active = IntStream.range(0, ordered.length)
                    .filter(i -> (choice >> i & 1) != 0)
                    .map(i -> ordered[i])
                    .toArray();
            for (int[] axes : List.of(active, ordered)) {
                // Along time alone a timeline is nearly as quick to read, and far cheaper to keep current.
                if (IntStream.of(axes).anyMatch(schema::isRange)) {
                    double[] ones = IntStream.of(axes).mapToDouble(_ -> 1).toArray();
                    cuboids.add(cuboid(mask, axes, ones, Layout.DENSE));
                    blockSizes(queries, axes).forEach(sizes -> cuboids.add(cuboid(mask, axes, sizes, Layout.DENSE)));
                    cuboids.add(cuboid(mask, axes, ones, Layout.SPARSE));
                }
            }
        }
        return cuboids.stream().filter(this::isAllowed).map(model::evaluate).toList();
    }

    /** The rules refuse a dense array that is absurdly large, however few of its pages would be used. */
    private boolean isAllowed(Cuboid cuboid) {
        Cuboid base = cuboid(masks.getFirst(), new int[0], new double[0], Layout.TIMELINE);
        try {
            PlanRules.check(schema, new IndexPlan(List.of(base, cuboid)));
            return true;
        } catch (IllegalArgumentException _) {
            return false;
        }
    }

    /**
     * The peak of §9.3 for the mean query, then in turn the peak below an ancestor with that size, down to 2. Each comes
     * as one size for all axes, and as blocks of that volume in the shape of the mean query, which have the least surface.
     * Blocks along a single axis are offered too, since they already let the cells be packed.
     */
    private List<double[]> blockSizes(int[] queries, int[] axes) {
        double[][] lengths = lengths(queries, axes);
        double[] weights = weights(queries);
        double total = Arrays.stream(weights).sum();
        double[] means = new double[axes.length];
        Arrays.setAll(
                means,
                axis -> IntStream.range(0, queries.length)
                                .mapToDouble(q -> weights[q] * lengths[q][axis])
                                .sum()
                        / total);
        double volume = Arrays.stream(means).reduce(1, (a, b) -> a * b);
        double surface = Arrays.stream(means).map(length -> 2 * volume / length).sum();
        double side = Math.pow(volume, 1.0 / axes.length);
        int longest = IntStream.range(0, axes.length)
                .boxed()
                .max(Comparator.comparingDouble(axis -> means[axis]))
                .orElseThrow();
        List<double[]> sizes = new ArrayList<>();
        long size = Math.clamp(BlockSizeChoice.best(axes.length, volume, surface), 8, MAX_BLOCK_SIZE);
        for (;
                size > 1;
                size = Math.min(
                        BlockSizeChoice.belowAncestor(axes.length, size), (long) ((double) size * LADDER_STEP))) {
            double b = (double) size;
            sizes.add(Arrays.stream(means).map(_ -> b).toArray());
            sizes.add(Arrays.stream(means).map(length -> b * length / side).toArray());
            sizes.add(IntStream.range(0, axes.length)
                    .mapToDouble(axis -> axis == longest ? b : 1)
                    .toArray());
        }
        return sizes;
    }

    private double[][] lengths(int[] queries, int[] dimensions) {
        return IntStream.of(queries)
                .mapToObj(q -> IntStream.of(dimensions)
                        .mapToDouble(d -> model.length(model.shapes.get(q), d))
                        .toArray())
                .toArray(double[][]::new);
    }

    private double[] weights(int[] queries) {
        return IntStream.of(queries).mapToDouble(q -> model.weights[q]).toArray();
    }

    private int[] dimensions(int mask, IntPredicate kept) {
        return IntStream.range(0, schema.dimensionCount())
                .filter(d -> (mask >> d & 1) != 0)
                .filter(kept)
                .toArray();
    }

    private Cuboid cuboid(int mask, int[] axes, double[] sizes, Layout layout) {
        Map<String, Integer> blockSizes = new HashMap<>();
        for (int axis = 0; axis < axes.length; axis++) {
            long largest = Math.min(MAX_BLOCK_SIZE, schema.extent(axes[axis]));
            blockSizes.put(schema.name(axes[axis]), (int) Math.clamp(Math.round(sizes[axis]), 1, largest));
        }
        return new Cuboid(
                IntStream.of(dimensions(mask, _ -> true)).mapToObj(schema::name).toList(), blockSizes, layout);
    }
}
