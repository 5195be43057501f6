package io.rangecube.index.schema;

import io.rangecube.Cuboid;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import io.rangecube.index.cell.Axis;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** What makes an index plan fit a schema. */
public final class PlanRules {
    public static final int MAX_CUBOIDS = 32;

    private static final int MAX_BLOCK_SIZE = 1 << 20;

    /** The most that one dense array, or one time plane of it, may take. */
    private static final double MAX_DENSE_BYTES = 64e9;

    private PlanRules() {}

    public static void check(CompiledSchema schema, IndexPlan plan) {
        List<Cuboid> cuboids = plan.cuboids();
        if (cuboids.isEmpty() || cuboids.size() > MAX_CUBOIDS) {
            throw new IllegalArgumentException("a plan has 1 to " + MAX_CUBOIDS + " cuboids, not " + cuboids.size());
        }
        require(
                Integer.bitCount(mask(schema, cuboids.getFirst())) == schema.dimensionCount(),
                cuboids.getFirst(),
                "the first cuboid must have every dimension");
        for (Cuboid cuboid : cuboids) {
            int mask = mask(schema, cuboid);
            List<Axis> axes = axes(schema, cuboid);
            require(Integer.bitCount(mask) == cuboid.dimensions().size(), cuboid, "a dimension is given twice");
            require(
                    axes.stream().map(Axis::dimension).distinct().count() == axes.size(),
                    cuboid,
                    "a block size is given twice");
            require(cuboid.layout() != Layout.AUTO, cuboid, "a cuboid needs a definite layout");
            require(cuboid.layout() == Layout.TIMELINE || !axes.isEmpty(), cuboid, "this layout needs a block size");
            double cells = 1;
            for (Axis axis : axes) {
                require(
                        (mask >> axis.dimension() & 1) != 0 && !schema.isCategory(axis.dimension()),
                        cuboid,
                        "only its own time and ranges take a block size");
                require(
                        axis.blockSize() >= 1 && axis.blockSize() <= MAX_BLOCK_SIZE,
                        cuboid,
                        "a block size is 1 to " + MAX_BLOCK_SIZE);
                require(
                        cuboid.layout() != Layout.TIMELINE || (axis.isOpen() && axis.blockSize() == 1),
                        cuboid,
                        "a timeline has prefix sums along time alone, with block size 1");
                cells *= axis.isOpen() ? 1 : (double) axis.extent();
            }
            double bytes = cells * schema.lanes().count() * Long.BYTES;
            require(
                    cuboid.layout() != Layout.DENSE || fitsDense(schema, cells),
                    cuboid,
                    String.format(
                            Locale.ROOT,
                            "a dense array of %,.0f cells would take %,.0f GB, and the limit is %,.0f GB; use the sparse layout or larger steps",
                            cells,
                            bytes / 1e9,
                            MAX_DENSE_BYTES / 1e9));
        }
    }

    static boolean fitsDense(CompiledSchema schema, double cells) {
        return cells * schema.lanes().count() * Long.BYTES <= MAX_DENSE_BYTES;
    }

    /** Whether a new cube keeps its events. Unless its schema says, it does if it is a timeline along time. */
    public static boolean keepsEvents(Schema schema, IndexPlan plan) {
        Cuboid first = plan.cuboids().getFirst();
        return schema.keepsEvents()
                || (!schema.isAggregatesOnly()
                        && first.layout() == Layout.TIMELINE
                        && !first.blockSizes().isEmpty());
    }

    /** A bit for each dimension that the cuboid keeps. */
    public static int mask(CompiledSchema schema, Cuboid cuboid) {
        return cuboid.dimensions().stream()
                .mapToInt(name -> 1 << schema.schema().dimension(name))
                .reduce(0, (a, b) -> a | b);
    }

    /** The cuboid's active dimensions, in the schema's order. */
    public static List<Axis> axes(CompiledSchema schema, Cuboid cuboid) {
        return cuboid.blockSizes().entrySet().stream()
                .map(entry -> {
                    int dimension = schema.schema().dimension(entry.getKey());
                    return new Axis(dimension, schema.extent(dimension), entry.getValue());
                })
                .sorted(Comparator.comparingInt(Axis::dimension))
                .toList();
    }

    private static void require(boolean condition, Cuboid cuboid, String rule) {
        if (!condition) {
            throw new IllegalArgumentException(cuboid + ": " + rule);
        }
    }
}
