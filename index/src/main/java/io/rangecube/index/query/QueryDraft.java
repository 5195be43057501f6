package io.rangecube.index.query;

import io.rangecube.Action;
import io.rangecube.Comparison;
import io.rangecube.Measure;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.TimeStep;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Computation;
import io.rangecube.index.schema.ComputedReadout;
import io.rangecube.index.schema.MeasureLanes;
import io.rangecube.index.schema.Names;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.schema.Readout;
import io.rangecube.index.schema.SplitMeasures;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import io.rangecube.index.time.WeeklyHours;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DayOfWeek;
import java.time.Instant;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A query while it is being described: each call is checked, and put in terms of coordinates. */
final class QueryDraft implements QueryBuilder {
    /**
     * One level of groups.
     *
     * @param step the length of a group, for time
     * @param steps the coordinates in a group, for a range
     */
    record Grouping(int dimension, @Nullable TimeStep step, long steps) {}

    /** A measure of the query, stored or computed. */
    record Asked(String name, Computation computation) {
        /** One for a single thread. */
        Readout newReadout() {
            return computation instanceof Computation.Operand(Readout readout)
                    ? readout
                    : new ComputedReadout(computation);
        }
    }

    private final Function<QueryDraft, Query> preparer;
    final CompiledSchema schema;

    /** Selects everything, with time in instants if the cube's events allow that. */
    final Selection everything;

    private final List<String> names;
    List<Asked> measures;

    /** Those of the query's aggregates. */
    MeasureLanes lanes;

    private final List<Action> actions = new ArrayList<>();
    private Map<String, List<Era>> eras = Map.of();
    private @Nullable SplitMeasures splits;

    /** By dimension: the selected {@link Intervals} of time and ranges, and the filters of categories. */
    final long[][] intervals;

    final CategoryFilter[] filters;
    final List<Grouping> groupings = new ArrayList<>();
    /** The selected {@link Intervals} of every week, in nanoseconds since Monday's midnight on the wall clock. */
    long[] week = Intervals.between(0, WeeklyHours.WEEK);

    private @Nullable LocalTime origin;
    boolean fill;
    boolean carry;
    int top;
    int topSign;

    @Nullable
    TimeStep rolling;

    boolean locate;
    boolean bounds;
    boolean newestFirst;

    /** Whether it has been given any condition. */
    boolean filtered;

    QueryDraft(CompiledSchema schema, boolean hasSeries, String[] names, Function<QueryDraft, Query> preparer) {
        this.preparer = preparer;
        this.schema = schema;
        this.names = names.length == 0
                ? schema.schema().measures().stream().map(Measure::name).toList()
                : List.of(names);
        lanes = schema.measures();
        measures = this.names.stream().map(this::measure).toList();
        intervals = new long[schema.dimensionCount()][];
        filters = new CategoryFilter[intervals.length];
        everything = new Selection(schema, schema.hasTime() && hasSeries);
        Arrays.setAll(intervals, d -> Intervals.between(everything.lo[d], everything.hi[d]));
        Arrays.setAll(filters, CategoryFilter::new);
    }

    /** The axis of the query's time. */
    TimeAxis time() {
        return schema.time(everything.inInstants);
    }

    private Asked measure(String text) {
        int equals = text.indexOf('=');
        List<Measure> stored = schema.schema().measures();
        if (equals < 0
                || stored.stream().anyMatch(measure -> Names.key(measure.name()).equals(Names.key(text)))) {
            int index = schema.schema().measure(text);
            return new Asked(stored.get(index).name(), new Computation.Operand(readout(text)));
        }
        return new Asked(
                Names.checked(text.substring(0, equals)), Computation.parse(text.substring(equals + 1), this::readout));
    }

    private Readout readout(String name) {
        int index = schema.schema().measure(name);
        return splits == null ? schema.measures().readouts().get(index) : splits.readout(index);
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
        filtered = true;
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
        return narrow(CompiledSchema.TIME, time().bound(TimeAxis.nanos(inclusive)), Long.MAX_VALUE);
    }

    @Override
    public QueryBuilder to(Instant exclusive) {
        return narrow(CompiledSchema.TIME, Long.MIN_VALUE, time().bound(TimeAxis.nanos(exclusive)));
    }

    @Override
    public QueryBuilder hours(LocalTime from, LocalTime to) {
        time().requireEdge(from);
        time().requireEdge(to);
        boolean inside = from.isBefore(to);
        long early = (inside ? from : to).toNanoOfDay();
        long late = (inside ? to : from).toNanoOfDay();
        for (long midnight = 0; midnight < WeeklyHours.WEEK; midnight += TimeGrid.DAY) {
            long[] day = Intervals.between(midnight, midnight + TimeGrid.DAY);
            week = Intervals.filter(
                    week, Intervals.filter(day, Intervals.between(midnight + early, midnight + late), !inside), false);
        }
        return this;
    }

    @Override
    public QueryBuilder days(Set<DayOfWeek> days) {
        time().requireEdge(LocalTime.MIDNIGHT);
        long[] kept =
                Intervals.of(days.stream().mapToLong(day -> day.getValue() - 1).toArray());
        week = Intervals.filter(
                week, Arrays.stream(kept).map(day -> day * TimeGrid.DAY).toArray(), true);
        return this;
    }

    /** What its intervals select, before any names or hours. */
    Selection newSelection() {
        Selection selection = new Selection(schema, everything.inInstants);
        for (int d = 0; d < intervals.length; d++) {
            Intervals.select(intervals[d], selection, d);
        }
        return selection;
    }

    @Nullable
    HoursInUse newHours(State state) {
        return hasHours() ? new HoursInUse(new WeeklyHours(time(), week), fill, state) : null;
    }

    boolean hasHours() {
        return !Arrays.equals(week, Intervals.between(0, WeeklyHours.WEEK));
    }

    @Override
    public QueryBuilder origin(LocalTime start) {
        time().requireEdge(start);
        origin = start;
        return this;
    }

    TimeGrid grid(TimeStep step) {
        return time().grid(step, origin == null ? LocalTime.MIDNIGHT : origin);
    }

    private QueryBuilder narrow(int dimension, long from, long to) {
        filtered = true;
        intervals[dimension] = Intervals.filter(intervals[dimension], Intervals.between(from, to), true);
        return this;
    }

    @Override
    public QueryBuilder by(String dimension) {
        int d = schema.schema().dimension(dimension);
        return group(new Grouping(
                d,
                schema.isTime(d)
                        ? TimeStep.of(schema.schema().time().orElseThrow().bucket())
                        : null,
                1));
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
        TimeGrid _ = grid(step);
        return group(new Grouping(CompiledSchema.TIME, step, 1));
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
    public QueryBuilder carry() {
        carry = true;
        return this;
    }

    @Override
    public QueryBuilder top(int count) {
        return rank("top", count, 1);
    }

    @Override
    public QueryBuilder bottom(int count) {
        return rank("bottom", count, -1);
    }

    private QueryBuilder rank(String end, int count, int sign) {
        if (count < 1) {
            throw new IllegalArgumentException(end + " takes 1 or more groups, not " + count);
        }
        top = count;
        topSign = sign;
        return this;
    }

    @Override
    public QueryBuilder rolling(TimeStep span) {
        TimeGrid _ = grid(span);
        rolling = span;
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
    public QueryBuilder actions(Collection<Action> more) {
        if (!schema.hasTime() || schema.firstCategory() < 0) {
            throw new IllegalArgumentException(
                    "actions need a cube with time and with a category, such as symbol, whose members they name");
        }
        eras = Era.of(Stream.concat(actions.stream(), more.stream()).toList(), time());
        actions.addAll(more);
        return this;
    }

    boolean hasActions() {
        return !actions.isEmpty();
    }

    /** Makes a state show the actions, if there are any. */
    @Nullable
    ActionLens newLens(State state) {
        return hasActions() ? new ActionLens(eras, splits, state) : null;
    }

    private void applyActions() {
        if (bounds || locate) {
            throw new IllegalArgumentException(
                    (bounds ? "bounds" : "locate") + " works on the stored cells, so it cannot go with actions");
        }
        if (actions.stream().anyMatch(action -> action.newShares().compareTo(action.oldShares()) != 0)) {
            for (int d = 0; d < intervals.length; d++) {
                if (schema.isRange(d) && (groupsBy(d) || newSelection().restricts(d))) {
                    throw ActionLens.rangeRefusal(schema, d);
                }
            }
            splits = new SplitMeasures(schema);
            lanes = splits.lanes();
            measures = names.stream().map(this::measure).toList();
        }
    }

    @Override
    public QueryBuilder newestFirst() {
        newestFirst = true;
        return this;
    }

    @Override
    public Query prepare() {
        if (rolling != null && !groupsBy(CompiledSchema.TIME)) {
            throw new IllegalArgumentException("a rolling span needs groups by time");
        }
        if (top > 0 && groupings.isEmpty()) {
            throw new IllegalArgumentException(
                    (topSign > 0 ? "top" : "bottom") + " needs groups to choose from; group by a dimension");
        }
        if (bounds && (top > 0 || locate)) {
            throw new IllegalArgumentException("bounds are not values, so they can be neither ranked nor located");
        }
        boolean byTime = schema.hasTime() && groupsBy(CompiledSchema.TIME);
        if (origin != null && !byTime) {
            throw new IllegalArgumentException("an origin says where groups of time start, and the query has none");
        }
        if (carry && (!fill || !byTime || bounds)) {
            throw new IllegalArgumentException(
                    "carry gives values to empty groups of time, so it needs those groups and fill, and no bounds");
        }
        if (carry
                && schema.measures().selectors().stream()
                        .noneMatch(selector -> selector.timed() && selector.sign() > 0)) {
            throw new IllegalArgumentException("there is nothing to carry, since the cube has no last measure");
        }
        if (hasActions()) {
            applyActions();
        }
        return preparer.apply(this);
    }
}
