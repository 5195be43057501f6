package io.rangecube.index.schema;

import io.rangecube.Cuboid;
import io.rangecube.Dimension;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Schema;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The indexes of a cube that nobody has tuned; see {@link IndexPlan#of(Schema, Layout, int, long, long)}. */
public record DefaultPlan(Schema schema, Layout layout, int blockSize, long expectedRows, long expectedPlanes) {
    /** So many categories get a roll-up with time alone. Each roll-up adds to the cost of every event. */
    private static final int MAX_ROLLED_UP_CATEGORIES = 3;

    /** A dense array may have this many cells for each row; the paper calls a fifth full typical. */
    private static final double MAX_CELLS_PER_ROW = 16;

    /** An array this small is dense however empty it is. */
    private static final double FEW_CELLS = 1 << 20;

    /** With ranges alone and nothing known of the data, the largest array to risk. */
    private static final double MAX_UNKNOWN_CELLS = 1 << 24;

    public IndexPlan plan() {
        List<Dimension> all = schema.dimensions();
        List<Dimension> time = only(all, Dimension.Time.class);
        List<Dimension> categories = only(all, Dimension.Category.class);
        List<Dimension> ranges = only(all, Dimension.Range.class);
        Set<List<Dimension>> groupings = new LinkedHashSet<>(List.of(all));
        if (!time.isEmpty()) {
            categories.stream()
                    .limit(MAX_ROLLED_UP_CATEGORIES)
                    .forEach(category -> groupings.add(List.of(time.getFirst(), category)));
            groupings.add(time);
        } else if (!ranges.isEmpty()) {
            groupings.add(ranges);
        }
        IndexPlan plan = new IndexPlan(groupings.stream().map(this::cuboid).toList());
        PlanRules.check(new CompiledSchema(schema), plan);
        return plan;
    }

    private static List<Dimension> only(List<Dimension> dimensions, Class<? extends Dimension> kind) {
        return dimensions.stream().filter(kind::isInstance).toList();
    }

    private Cuboid cuboid(List<Dimension> dimensions) {
        Layout chosen = layoutOf(dimensions);
        Map<String, Integer> blockSizes = new HashMap<>();
        for (Dimension dimension : dimensions) {
            if (dimension instanceof Dimension.Time
                    || (dimension instanceof Dimension.Range && chosen != Layout.TIMELINE)) {
                blockSizes.put(dimension.name(), blockSize > 1 && chosen == Layout.TIMELINE ? 1 : blockSize);
            }
        }
        return new Cuboid(dimensions.stream().map(Dimension::name).toList(), blockSizes, chosen);
    }

    private Layout layoutOf(List<Dimension> dimensions) {
        List<Dimension> ranges = only(dimensions, Dimension.Range.class);
        boolean timed = schema.time().isPresent();
        if (ranges.isEmpty()) {
            boolean asked = layout == Layout.DENSE || (layout == Layout.AUTO && blockSize > 1);
            return timed && asked ? Layout.DENSE : Layout.TIMELINE;
        }
        if (layout != Layout.AUTO) {
            return layout;
        }
        if (timed && expectedRows == 0 && !schema.isAggregatesOnly()) {
            // A live feed of unknown density: only the series of events cost the same whatever it is.
            return Layout.TIMELINE;
        }
        double plane = ranges.stream()
                .mapToDouble(r -> (double) ((Dimension.Range) r).steps())
                .reduce(1, (a, b) -> a * b);
        double cells = plane * (double) Math.max(1, expectedPlanes);
        double room =
                expectedRows > 0 ? Math.max(FEW_CELLS, MAX_CELLS_PER_ROW * (double) expectedRows) : MAX_UNKNOWN_CELLS;
        boolean known =
                expectedPlanes > 0 || ranges.size() == schema.dimensions().size();
        if (known && cells <= room && PlanRules.fitsDense(new CompiledSchema(schema), plane)) {
            return Layout.DENSE;
        }
        // With one range, such as price, a series for each step in use keeps a live feed as cheap as it is without it.
        return timed && ranges.size() == 1 ? Layout.TIMELINE : Layout.SPARSE;
    }
}
