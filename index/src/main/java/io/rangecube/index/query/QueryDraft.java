package io.rangecube.index.query;

import io.rangecube.Action;
import io.rangecube.Comparison;
import io.rangecube.Dimension;
import io.rangecube.Hours;
import io.rangecube.Input;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.Session;
import io.rangecube.TimeStep;
import io.rangecube.index.cuboid.Selection;
import io.rangecube.index.schema.CompiledSchema;
import io.rangecube.index.schema.Names;
import io.rangecube.index.schema.RangeAxis;
import io.rangecube.index.schema.Unanswerable;
import io.rangecube.index.state.State;
import io.rangecube.index.time.TimeAxis;
import io.rangecube.index.time.TimeGrid;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A query while it is being described: each call is checked, and put in terms of coordinates. */
final class QueryDraft implements QueryBuilder {
    private static final int TIME = CompiledSchema.TIME;
    private static final int MOST_STEP_DIGITS = 18;

    private final Function<QueryDraft, Query> preparer;
    final CompiledSchema schema;

    /** Selects everything, with time in instants if the cube's events allow that. */
    final Selection everything;

    private final boolean hasSeries;
    AskedMeasures measures;

    private final List<Action> actions = new ArrayList<>();
    private Map<String, List<Era>> eras = Map.of();

    /** By dimension: the selected {@link Intervals} of time and ranges, and the filters of categories. */
    final long[][] intervals;

    final CategoryFilter[] filters;
    final InputConditions inputs;
    final Calendar calendar = new Calendar(this::time);

    /** By the key of a grouping's name, the group of each member. */
    private final Map<String, Map<String, String>> memberGroups = new HashMap<>();

    final List<Grouping> groupings = new ArrayList<>();
    private final Set<String> grouped = new HashSet<>();

    @Nullable
    Amount until;

    @Nullable
    Duration last;

    boolean fill;
    boolean carry;
    int top;
    int topSign;

    /** It waits for the origin and the sessions. */
    @Nullable
    Supplier<TimeLevel.Reach> reach;

    boolean locate;
    boolean bounds;
    boolean newestFirst;

    /** Whether it has been given any condition. */
    boolean filtered;

    QueryDraft(CompiledSchema schema, boolean hasSeries, String[] names, Function<QueryDraft, Query> preparer) {
        this.preparer = preparer;
        this.schema = schema;
        this.hasSeries = hasSeries;
        measures = new AskedMeasures(schema, hasSeries, List.of(names), false);
        inputs = new InputConditions(schema.schema().inputs());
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

    /** The input that a name stands for, or -1 if it is a dimension's. */
    private int inputOf(String name) {
        Schema declared = schema.schema();
        if (Names.has(name, declared.dimensions(), Dimension::name)
                || !Names.has(name, declared.inputs(), Input::name)) {
            return -1;
        }
        requireEvents("selecting or grouping by the input " + name);
        return declared.input(name);
    }

    private void requireEvents(String what) {
        if (!hasSeries) {
            throw Unanswerable.withoutEvents(what, schema);
        }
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
        filtered = true;
        Map<String, String> groups = memberGroups.get(Names.key(dimension));
        if (groups != null) {
            return listGroups(groups, Set.copyOf(List.of(values)), keep);
        }
        int input = inputOf(dimension);
        if (input >= 0) {
            inputs.list(
                    input,
                    Arrays.stream(values).map(value -> number(dimension, value)).toList(),
                    keep);
            return this;
        }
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

    /** The members of the empty group are not known, so a list that has it goes by the others. */
    private QueryBuilder listGroups(Map<String, String> groups, Set<String> listed, boolean keep) {
        boolean hasRest = listed.contains("");
        String[] members = groups.keySet().stream()
                .filter(member -> listed.contains(groups.get(member)) != hasRest)
                .toArray(String[]::new);
        return list(schema.name(schema.firstCategory()), members, keep != hasRest);
    }

    @Override
    public QueryBuilder group(String name, Map<String, String> groupsByMember) {
        if (schema.firstCategory() < 0) {
            throw new IllegalArgumentException(
                    "groups need a cube with a category, such as symbol, whose members they hold");
        }
        Schema declared = schema.schema();
        if (Names.has(name, declared.dimensions(), Dimension::name)
                || Names.has(name, declared.inputs(), Input::name)
                || memberGroups.putIfAbsent(Names.key(Names.checked(name)), Map.copyOf(groupsByMember)) != null) {
            throw new IllegalArgumentException("the name " + name + " is taken; give the groups another");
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
        int input = inputOf(range);
        if (input >= 0) {
            filtered = true;
            inputs.compare(input, comparison, number);
            return this;
        }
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
        return narrow(TIME, time().bound(TimeAxis.nanos(inclusive)), Long.MAX_VALUE);
    }

    @Override
    public QueryBuilder to(Instant exclusive) {
        return narrow(TIME, Long.MIN_VALUE, time().bound(TimeAxis.nanos(exclusive)));
    }

    @Override
    public QueryBuilder last(Duration length) {
        if (!length.isPositive() || length.compareTo(ChronoUnit.CENTURIES.getDuration()) > 0) {
            throw new IllegalArgumentException(
                    "the last stretch of time is longer than 0 and at most a century, unlike " + length);
        }
        if (length.toNanos()
                        % (everything.inInstants ? 1 : schema.time().buckets().stepNanos())
                != 0) {
            throw new IllegalArgumentException(
                    "the last stretch of time must be whole buckets, since this cube has aggregates only");
        }
        last = length;
        return this;
    }

    @Override
    public QueryBuilder until(String measure, BigDecimal amount) {
        until = amount(measure, amount);
        return this;
    }

    private Amount amount(String measure, BigDecimal amount) {
        TimeAxis _ = time();
        requireEvents("adding " + measure + " up to an amount");
        return Amount.of(measures.total(measure), measure, amount);
    }

    @Override
    public QueryBuilder hours(LocalTime from, LocalTime to) {
        return hours(List.of(new Hours(from, to)));
    }

    @Override
    public QueryBuilder hours(Collection<Hours> ranges) {
        TimeAxis _ = time();
        calendar.hours(ranges);
        return this;
    }

    @Override
    public QueryBuilder days(Set<DayOfWeek> days) {
        calendar.days(days);
        return this;
    }

    @Override
    public QueryBuilder sessions(Collection<Session> sessions) {
        calendar.sessions(sessions);
        return this;
    }

    /** What its intervals select, before any names or hours. */
    Selection newSelection() {
        Selection selection = new Selection(schema, everything.inInstants);
        for (int d = 0; d < intervals.length; d++) {
            Intervals.select(intervals[d], selection, d);
        }
        if (!inputs.isEmpty() || takesSingleEvents()) {
            selection.filter = inputs.newFilter();
        }
        return selection;
    }

    boolean takesSingleEvents() {
        return until != null || groupsBy(Grouping.ByAmount.class) || groupsBy(Grouping.ByInput.class);
    }

    /** Whether time without rows makes a difference. */
    boolean needsEmptyTime() {
        return fill || measures.weighsTime();
    }

    @Override
    public QueryBuilder origin(LocalTime start) {
        time().requireEdge(start);
        calendar.origin = start;
        return this;
    }

    private QueryBuilder narrow(int dimension, long from, long to) {
        filtered = true;
        intervals[dimension] = Intervals.filter(intervals[dimension], Intervals.between(from, to), true);
        return this;
    }

    @Override
    public QueryBuilder by(String dimension) {
        Map<String, String> groups = memberGroups.get(Names.key(dimension));
        if (groups != null) {
            return by(dimension, new Grouping.ByGroup(groups));
        }
        int input = inputOf(dimension);
        if (input >= 0) {
            return by(
                    dimension,
                    BigDecimal.ONE.movePointLeft(
                            schema.schema().inputs().get(input).decimals()));
        }
        int d = schema.schema().dimension(dimension);
        return schema.isTime(d)
                ? by(TimeStep.of(schema.schema().time().orElseThrow().bucket()))
                : by(dimension, schema.isRange(d) ? new Grouping.ByRange(d, 1) : new Grouping.ByMember(d));
    }

    @Override
    public QueryBuilder by(String range, BigDecimal step) {
        int input = inputOf(range);
        if (input >= 0) {
            BigDecimal units = step.stripTrailingZeros()
                    .scaleByPowerOfTen(schema.schema().inputs().get(input).decimals());
            if (step.signum() <= 0
                    || Math.max(units.scale(), 0) > MOST_STEP_DIGITS
                    || (long) units.precision() - Math.min(units.scale(), 0) > MOST_STEP_DIGITS) {
                throw new IllegalArgumentException("a step of " + range + " is above 0 and has up to "
                        + MOST_STEP_DIGITS + " digits, unlike " + step);
            }
            return by(range, new Grouping.ByInput(input, step));
        }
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
        return by(
                range,
                new Grouping.ByRange(
                        d, step.divide(unit, 0, RoundingMode.UNNECESSARY).longValueExact()));
    }

    @Override
    public QueryBuilder by(TimeStep step) {
        TimeGrid _ = calendar.grid(step);
        return by(schema.name(TIME), new Grouping.ByTime(step));
    }

    @Override
    public QueryBuilder byTimeOfDay(TimeStep step) {
        if (step.nominal().toDays() > 0) {
            throw new IllegalArgumentException("a step of the time of day is shorter than a day, unlike " + step);
        }
        TimeGrid _ = calendar.grid(step);
        return by("the time of day", new Grouping.ByTimeOfDay(step));
    }

    @Override
    public QueryBuilder bySession() {
        return by("the session", new Grouping.BySession());
    }

    @Override
    public QueryBuilder byAmount(String measure, BigDecimal amount) {
        return by("an amount", new Grouping.ByAmount(amount(measure, amount)));
    }

    private QueryBuilder by(String name, Grouping grouping) {
        if (groupsBy(Grouping.ByAmount.class) && grouping instanceof Grouping.ByTime) {
            throw new IllegalArgumentException(
                    "group by time before the amount, so that the bars start anew in each step");
        } else if (!grouped.add(Names.key(name))) {
            throw new IllegalArgumentException("the query groups by " + name + " twice");
        }
        groupings.add(grouping);
        return this;
    }

    boolean groupsBy(Class<? extends Grouping> kind) {
        return groupings.stream().anyMatch(kind::isInstance);
    }

    boolean groupsByRange(int range) {
        return groupings.stream().anyMatch(one -> one instanceof Grouping.ByRange by && by.range() == range);
    }

    /** Each member of the first category that has a group has an end of its own. */
    int levelsBeforeUntil() {
        return groupings.indexOf(new Grouping.ByMember(schema.firstCategory())) + 1;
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
        TimeGrid _ = calendar.grid(span);
        return reach(() -> {
            TimeGrid spans = calendar.grid(span);
            return (_, end) -> spans.back(end);
        });
    }

    @Override
    public QueryBuilder cumulative() {
        return reach(() -> TimeLevel.Reach.QUERY);
    }

    @Override
    public QueryBuilder cumulative(TimeStep period) {
        return cumulative(() -> calendar.grid(period));
    }

    @Override
    public QueryBuilder cumulativeInSession() {
        return cumulative(calendar::wholeSessions);
    }

    private QueryBuilder cumulative(Supplier<TimeGrid> grid) {
        return reach(() -> {
            TimeGrid periods = grid.get();
            return (start, _) -> periods.floor(start);
        });
    }

    private QueryBuilder reach(Supplier<TimeLevel.Reach> back) {
        reach = back;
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

    boolean hasSplits() {
        return actions.stream().anyMatch(action -> action.newShares().compareTo(action.oldShares()) != 0);
    }

    /** Makes a state show the actions, if there are any. */
    @Nullable
    ActionLens newLens(State state) {
        return hasActions() ? new ActionLens(eras, measures.splits, state) : null;
    }

    @Override
    public QueryBuilder newestFirst() {
        newestFirst = true;
        return this;
    }

    @Override
    public Query prepare() {
        DraftRules.check(this);
        if (hasSplits()) {
            measures = measures.acrossSplits();
        }
        return preparer.apply(this);
    }
}
