package io.rangecube.index.query;

import io.rangecube.Comparison;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.TimeStep;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** A query while it is being described: each call is checked, and put in terms of coordinates. */
final class QueryDraft implements QueryBuilder {
    /**
     * One level of groups.
     *
     * @param grid the steps, for time
     * @param steps the coordinates in a group, for a range
     */
    record Grouping(int dimension, @Nullable TimeGrid grid, long steps) {}

    final MappedCube cube;
    final CompiledSchema schema;
    final int[] measures;

    /** By dimension: the selected {@link Intervals} of time and ranges, and the filters of categories. */
    final long[][] intervals;

    final CategoryFilter[] filters;
    final List<Grouping> groupings = new ArrayList<>();
    boolean fill;
    int top;

    @Nullable
    TimeGrid rolling;

    boolean locate;
    boolean bounds;

    QueryDraft(MappedCube cube, String[] names) {
        this.cube = cube;
        schema = cube.compiled();
        measures = names.length == 0
                ? IntStream.range(0, schema.schema().measures().size()).toArray()
                : Arrays.stream(names).mapToInt(schema.schema()::measure).toArray();
        intervals = new long[schema.dimensionCount()][];
        filters = new CategoryFilter[intervals.length];
        Arrays.setAll(intervals, d -> Intervals.between(0, schema.extent(d)));
        Arrays.setAll(filters, CategoryFilter::new);
    }

    @Override
    public QueryBuilder where(String dimension, String... values) {
        return list(dimension, values, true);
    }

    @Override
    public QueryBuilder whereNot(String dimension, String... values) {
        return list(dimension, values, false);
    }

    private QueryBuilder list(String dimension, String[] values, boolean keep) {
        int d = schema.schema().dimension(dimension);
        if (schema.isTime(d)) {
            throw new IllegalArgumentException("time is selected with from and to, not by a list");
        } else if (schema.isRange(d)) {
            long[] coordinates = Arrays.stream(values)
                    .mapToLong(value -> schema.range(d).bound(number(dimension, value)))
                    .toArray();
            intervals[d] = Intervals.filter(intervals[d], Intervals.of(coordinates), keep);
        } else if (keep) {
            filters[d].keep(List.of(values));
        } else {
            filters[d].drop(List.of(values));
        }
        return this;
    }

    private static BigDecimal number(String dimension, String text) {
        try {
            return new BigDecimal(text.strip());
        } catch (NumberFormatException notNumber) {
            throw new IllegalArgumentException(dimension + " is a numeric range, and '" + text + "' is no number");
        }
    }

    @Override
    public QueryBuilder where(String range, Comparison comparison, BigDecimal number) {
        int d = schema.schema().dimension(range);
        long step = schema.range(d).bound(number);
        return switch (comparison) {
            case LESS -> narrow(d, 0, step);
            case AT_MOST -> narrow(d, 0, step + 1);
            case AT_LEAST -> narrow(d, step, Long.MAX_VALUE);
            case GREATER -> narrow(d, step + 1, Long.MAX_VALUE);
        };
    }

    @Override
    public QueryBuilder from(Instant inclusive) {
        return narrow(CompiledSchema.TIME, schema.time().bound(TimeAxis.nanos(inclusive)), Long.MAX_VALUE);
    }

    @Override
    public QueryBuilder to(Instant exclusive) {
        return narrow(CompiledSchema.TIME, 0, schema.time().bound(TimeAxis.nanos(exclusive)));
    }

    private QueryBuilder narrow(int dimension, long from, long to) {
        intervals[dimension] = Intervals.filter(intervals[dimension], Intervals.between(from, to), true);
        return this;
    }

    @Override
    public QueryBuilder by(String dimension) {
        int d = schema.schema().dimension(dimension);
        return group(new Grouping(d, schema.isTime(d) ? schema.time().buckets() : null, 1));
    }

    @Override
    public QueryBuilder by(String range, BigDecimal step) {
        int d = schema.schema().dimension(range);
        RangeAxis axis = schema.range(d);
        BigDecimal unit = axis.range().step();
        BigDecimal most = unit.multiply(BigDecimal.valueOf(Long.MAX_VALUE / 2));
        if (step.compareTo(unit) < 0
                || step.compareTo(most) > 0
                || step.remainder(unit).signum() != 0) {
            throw new IllegalArgumentException(
                    "groups of " + range + " are made of whole steps of " + unit.toPlainString() + ", unlike " + step);
        }
        return group(new Grouping(
                d, null, step.divide(unit, 0, RoundingMode.UNNECESSARY).longValueExact()));
    }

    @Override
    public QueryBuilder by(TimeStep step) {
        return group(new Grouping(CompiledSchema.TIME, schema.time().grid(step), 1));
    }

    private QueryBuilder group(Grouping grouping) {
        if (groupsBy(grouping.dimension)) {
            throw new IllegalArgumentException("the query groups by " + schema.name(grouping.dimension) + " twice");
        }
        groupings.add(grouping);
        return this;
    }

    private boolean groupsBy(int dimension) {
        return groupings.stream().anyMatch(grouping -> grouping.dimension == dimension);
    }

    @Override
    public QueryBuilder fill() {
        fill = true;
        return this;
    }

    @Override
    public QueryBuilder top(int count) {
        if (count < 1) {
            throw new IllegalArgumentException("top takes 1 or more groups, not " + count);
        }
        top = count;
        return this;
    }

    @Override
    public QueryBuilder rolling(TimeStep span) {
        rolling = schema.time().grid(span);
        return this;
    }

    @Override
    public QueryBuilder locate() {
        locate = true;
        return this;
    }

    @Override
    public QueryBuilder bounds() {
        bounds = true;
        return this;
    }

    @Override
    public Query prepare() {
        if (rolling != null && !groupsBy(CompiledSchema.TIME)) {
            throw new IllegalArgumentException("a rolling span needs groups by time");
        }
        if (top > 0 && groupings.isEmpty()) {
            throw new IllegalArgumentException("top needs groups to choose from; group by a dimension");
        }
        if (bounds && (top > 0 || locate)) {
            throw new IllegalArgumentException("bounds are not values, so they can be neither ranked nor located");
        }
        return new PreparedQuery(this);
    }
}
