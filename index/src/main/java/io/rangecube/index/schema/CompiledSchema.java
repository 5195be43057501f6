package io.rangecube.index.schema;

import io.rangecube.Dimension;
import io.rangecube.Measure;
import io.rangecube.Schema;
import io.rangecube.index.cell.Axis;
import io.rangecube.index.cell.Lanes;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.ZoneOffsets;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A schema in the engine's terms: coordinates for dimensions, and lanes for measures. Immutable. */
public final class CompiledSchema {
    /** The index of time, in a schema that has it. */
    public static final int TIME = 0;

    /** For trees that only count what is below each node. */
    public static final CompiledSchema COUNTING = new CompiledSchema(
            Schema.builder().category("any").measure("rows", "count()").build());

    private final Schema schema;
    private final MeasureLanes measures;
    private final FoldPlan foldPlan;
    private final @Nullable TimeAxis time;
    private final @Nullable TimeAxis instants;
    private final @Nullable RangeAxis[] ranges;
    private final boolean[] categories;
    private final long[] extents;

    private final int inputCount;
    private final int idInput;
    private final int firstCategory;
    private final int[] unmeasuredInputs;

    /** With this JDK's rules for the zone. */
    public CompiledSchema(Schema schema) {
        this(schema, null);
    }

    public CompiledSchema(Schema schema, @Nullable ZoneOffsets zone) {
        this(schema, zone, MeasureLanes.of(schema.inputs(), schema.measures()));
    }

    private CompiledSchema(Schema schema, @Nullable ZoneOffsets zone, MeasureLanes measures) {
        this.schema = schema;
        this.measures = measures;
        inputCount = schema.inputs().size();
        foldPlan = new FoldPlan(measures);
        time = schema.time()
                .map(axis -> zone == null ? new TimeAxis(axis) : new TimeAxis(axis, zone))
                .orElse(null);
        instants = time == null ? null : time.instants();
        ranges = new RangeAxis[schema.dimensions().size()];
        categories = new boolean[ranges.length];
        extents = new long[ranges.length];
        for (int d = 0; d < ranges.length; d++) {
            switch (schema.dimensions().get(d)) {
                case Dimension.Time _ -> extents[d] = Axis.OPEN;
                case Dimension.Category _ -> {
                    categories[d] = true;
                    extents[d] = Integer.MAX_VALUE;
                }
                case Dimension.Range range -> {
                    ranges[d] = new RangeAxis(range);
                    extents[d] = range.steps();
                }
            }
        }
        idInput = idInput(schema);
        firstCategory = IntStream.range(0, ranges.length)
                .filter(this::isCategory)
                .findFirst()
                .orElse(-1);
        Set<Integer> measured = schema.measures().stream()
                .flatMap(measure -> measure.inputs().stream())
                .map(schema::input)
                .collect(Collectors.toSet());
        unmeasuredInputs = IntStream.range(0, inputCount())
                .filter(input -> !measured.contains(input))
                .toArray();
    }

    /**
     * The same with a query's own aggregates, whose readouts follow those of the measures. It has the very same {@link #lanes} if those hold all that the
     * aggregates need. Otherwise their sums are wide, since no writer has seen to it that they fit.
     */
    public CompiledSchema with(List<String> aggregates) {
        if (aggregates.isEmpty()) {
            return this;
        }
        MeasureLanes narrow = lanesWith(aggregates, false);
        return new CompiledSchema(
                schema,
                time == null ? null : time.zone(),
                narrow.lanes().count() == lanes().count()
                        ? new MeasureLanes(lanes(), measures.terms(), measures.selectors(), narrow.readouts())
                        : lanesWith(aggregates, true));
    }

    private MeasureLanes lanesWith(List<String> aggregates, boolean wide) {
        return MeasureLanes.of(
                schema.inputs(),
                Stream.concat(
                                schema.measures().stream(),
                                aggregates.stream().map(text -> new Measure(text, text, wide)))
                        .toList());
    }

    /** The input that is an event's id, or -1. */
    public int idInput() {
        return idInput;
    }

    public static int idInput(Schema schema) {
        return schema.id().map(schema.inputs()::indexOf).orElse(-1);
    }

    /** Whether the cube keeps its events, in the layout of this format or of an earlier one. */
    public boolean keepsEvents() {
        return schema.keepsEvents();
    }

    /** How many of the dimensions before one are ranges whose numbers are kept with the events. */
    public int keptRangesBefore(int dimension) {
        int count = 0;
        for (int d = 0; keepsEvents() && d < dimension; d++) {
            count += isRange(d) ? 1 : 0;
        }
        return count;
    }

    /** The dimensions that are categories, in a new array. */
    public int[] categories() {
        return IntStream.range(0, categories.length).filter(this::isCategory).toArray();
    }

    /** The first dimension that is a category, or -1. */
    public int firstCategory() {
        return firstCategory;
    }

    /** The inputs that no measure mentions, which cuboids need not store. */
    public int[] unmeasuredInputs() {
        return unmeasuredInputs;
    }

    public Schema schema() {
        return schema;
    }

    public MeasureLanes measures() {
        return measures;
    }

    public FoldPlan foldPlan() {
        return foldPlan;
    }

    public Lanes lanes() {
        return measures.lanes();
    }

    public int dimensionCount() {
        return extents.length;
    }

    public int inputCount() {
        return inputCount;
    }

    public String name(int dimension) {
        return schema.dimensions().get(dimension).name();
    }

    /** A dimension's coordinates lie in {@code [0, extent)}. */
    public long extent(int dimension) {
        return extents[dimension];
    }

    public boolean hasTime() {
        return time != null;
    }

    public boolean isTime(int dimension) {
        return dimension == TIME && time != null;
    }

    public boolean isRange(int dimension) {
        return ranges[dimension] != null;
    }

    public boolean isCategory(int dimension) {
        return categories[dimension];
    }

    public TimeAxis time() {
        if (time == null) {
            throw new IllegalArgumentException("the cube has no time dimension");
        }
        return time;
    }

    /** The axis of buckets, or that of instants. */
    public TimeAxis time(boolean inInstants) {
        return inInstants && instants != null ? instants : time();
    }

    public RangeAxis range(int dimension) {
        RangeAxis range = ranges[checked(dimension)];
        if (range == null) {
            throw new IllegalArgumentException(name(dimension) + " is not a numeric range");
        }
        return range;
    }

    public void requireCategory(int dimension) {
        if (!isCategory(checked(dimension))) {
            throw new IllegalArgumentException(name(dimension) + " is not a category");
        }
    }

    private int checked(int dimension) {
        if (dimension < 0 || dimension >= extents.length) {
            throw new IllegalArgumentException(
                    "the cube has " + extents.length + " dimensions, and none is " + dimension);
        }
        return dimension;
    }
}
