package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.rangecube.Comparison;
import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.EventCursor;
import io.rangecube.Location;
import io.rangecube.Measure;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.TimeStep;
import io.rangecube.index.fixture.WallClock;
import java.math.BigDecimal;
import java.time.DayOfWeek;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A random query, described to a cube and in the parts that {@link SqlOracle} needs. A result is rows of text. */
final class RandomQuery {
    private static final Map<Comparison, String> OPERATORS =
            Map.of(Comparison.LESS, "<", Comparison.AT_MOST, "<=", Comparison.AT_LEAST, ">=", Comparison.GREATER, ">");

    /** A level of groups, with its step if it is time, or its width in hundredths if it is a range. */
    record Grouping(Dimension dimension, TimeStep step, long width) {}

    /** An SQL condition on a dimension's column, and the members that it lists to keep, if any. */
    record Condition(Dimension dimension, String sql, List<String> kept) {}

    /** Hours of every day, which may cross midnight. */
    record Hours(LocalTime from, LocalTime to) {
        boolean hold(LocalTime time) {
            return from.isBefore(to)
                    ? !time.isBefore(from) && time.isBefore(to)
                    : !time.isBefore(from) || time.isBefore(to);
        }
    }

    /** A computed measure of the first and the last stored one, P and Q, as a fraction. */
    record Computed(String text, BinaryOperator<BigDecimal> numerator, BinaryOperator<BigDecimal> denominator) {}

    private static final List<Computed> COMPUTED = List.of(
            new Computed("P/Q-1", BigDecimal::subtract, (_, q) -> q),
            new Computed("P - Q", BigDecimal::subtract, (_, _) -> BigDecimal.ONE),
            new Computed("-P*Q+0.5", (p, q) -> new BigDecimal("0.5").subtract(p.multiply(q)), (_, _) -> BigDecimal.ONE),
            new Computed(
                    "(P+Q)/(P-Q)/3", BigDecimal::add, (p, q) -> p.subtract(q).multiply(BigDecimal.valueOf(3))));

    /** It comes before the stored measures, if there is one. */
    Computed computed;

    Hours hours;
    Set<DayOfWeek> days = Set.of(DayOfWeek.values());
    LocalTime origin = LocalTime.MIDNIGHT;
    boolean carry;
    boolean bottom;
    final List<Measure> measures;
    final List<Condition> conditions = new ArrayList<>();
    final List<Grouping> groupings = new ArrayList<>();
    long from = Long.MIN_VALUE;
    long to = Long.MAX_VALUE;
    boolean fill;
    int top;
    TimeStep rolling;
    boolean locate;

    private final World world;
    private final QueryBuilder builder;
    private final Query query;

    RandomQuery(World world, Cube cube) {
        this.world = world;
        measures = world.some(world.schema.measures(), 1 + world.random.nextInt(5));
        computed = !world.basic && world.chance(0.35) ? world.pick(COMPUTED) : null;
        builder = world.query(cube, names());
        for (Dimension dimension : world.schema.dimensions()) {
            while (!(dimension instanceof Dimension.Time) && world.chance(0.35)) {
                filter(dimension);
            }
        }
        world.some(world.schema.dimensions(), world.pick(List.of(0, 0, 1, 1, 1, 2, 2, 3)))
                .forEach(this::group);
        if (!groupings.isEmpty() && world.chance(groupings.size() < 3 ? 0.3 : 0.05)) {
            fill = true;
            builder.fill();
        }
        if (!groupings.isEmpty() && world.chance(0.25)) {
            top = world.pick(List.of(1, 3, 50));
            bottom = !world.basic && world.chance(0.5);
            var _ = bottom ? builder.bottom(top) : builder.top(top);
        }
        if (world.chance(0.25) && world.actions.isEmpty()) {
            locate = true;
            builder.locate();
        }
        if (!world.basic && world.schema.time().isPresent()) {
            chooseHours();
        }
        query = world.schema.time().isPresent() ? bounded() : builder.prepare();
        world.schema.dimensions().stream()
                .filter(dimension -> !world.basic && dimension instanceof Dimension.Category && world.chance(0.2))
                .forEach(this::rebind);
    }

    String[] names() {
        Stream<String> first = Stream.ofNullable(computed)
                .map(each -> "x="
                        + each.text
                                .replace("P", measures.getFirst().name())
                                .replace("Q", measures.getLast().name()));
        return Stream.concat(first, measures.stream().map(Measure::name)).toArray(String[]::new);
    }

    private void chooseHours() {
        boolean byTime = groupings.stream().anyMatch(grouping -> grouping.step != null);
        if (world.chance(0.4)) {
            hours = new Hours(world.timeOfDay(), world.timeOfDay());
            builder.hours(hours.from, hours.to);
        }
        if (world.chance(0.25)) {
            days = Set.copyOf(world.some(List.of(DayOfWeek.values()), 3 + world.random.nextInt(4)));
            builder.days(days);
        }
        if (byTime && world.chance(0.5)) {
            origin = world.timeOfDay();
            builder.origin(origin);
        }
        if (byTime
                && groupings.size() < 3
                && world.schema.measures().stream()
                        .anyMatch(measure -> measure.definition().startsWith("last"))
                && world.chance(0.4)) {
            fill = true;
            carry = true;
            builder.fill().carry();
        }
    }

    /** Whether the hours and days keep the bucket that starts at a time. */
    boolean keeps(long bucket) {
        LocalDateTime local = world.local(bucket);
        return days.contains(local.getDayOfWeek()) && (hours == null || hours.hold(local.toLocalTime()));
    }

    /** Gives the prepared query one list after another, the last with a repeat. */
    private void rebind(Dimension category) {
        int index = world.schema.dimension(category.name());
        List<String> kept = world.some(World.MEMBERS, 1 + world.random.nextInt(4));
        query.members(index, World.MEMBERS)
                .members(
                        index,
                        Stream.concat(kept.stream(), Stream.of(kept.getFirst()))
                                .map(StringBuilder::new)
                                .toList());
        conditions.removeIf(condition -> condition.dimension.equals(category));
        conditions.add(new Condition(category, category.name() + " in ('" + String.join("', '", kept) + "')", kept));
    }

    boolean isTimed(Measure measure) {
        return world.schema.time().isPresent() && measure.definition().matches("(first|last).*");
    }

    /** Gives the time bounds either to the builder or to the prepared query. */
    private Query bounded() {
        long one = world.bound();
        long other = world.bound();
        from = world.chance(0.6) ? Math.min(one, other) : from;
        to = world.chance(0.6) ? Math.max(one, other) : to;
        if (world.chance(0.5)) {
            return builder.prepare().between(from, to);
        }
        if (from != Long.MIN_VALUE) {
            builder.from(WallClock.instant(from));
        }
        return (to == Long.MAX_VALUE ? builder : builder.to(WallClock.instant(to))).prepare();
    }

    private void filter(Dimension dimension) {
        String name = dimension.name();
        boolean keep = world.chance(0.6);
        List<String> values;
        List<String> literals;
        if (dimension instanceof Dimension.Range range) {
            List<Long> edges = Stream.generate(() -> edge(range))
                    .limit(1 + world.random.nextInt(4))
                    .toList();
            if (world.chance(0.7)) {
                Comparison comparison = world.pick(List.of(Comparison.values()));
                builder.where(name, comparison, World.number(edges.getFirst()));
                conditions.add(
                        new Condition(range, name + " " + OPERATORS.get(comparison) + " " + edges.getFirst(), null));
                return;
            }
            values = edges.stream()
                    .map(edge -> World.number(edge).toPlainString())
                    .toList();
            literals = edges.stream().map(String::valueOf).toList();
        } else {
            values = world.some(World.MEMBERS, 1 + world.random.nextInt(4));
            literals = values.stream().map(member -> "'" + member + "'").toList();
        }
        if (keep) {
            builder.where(name, values.toArray(String[]::new));
        } else {
            builder.whereNot(name, values.toArray(String[]::new));
        }
        String sql = name + (keep ? " in (" : " not in (") + String.join(", ", literals) + ")";
        conditions.add(new Condition(dimension, sql, keep ? values : null));
    }

    /** The edge of a step, which may lie just outside the range. */
    private long edge(Dimension.Range range) {
        return World.hundredths(range.min())
                + World.hundredths(range.step()) * world.random.nextLong(-1, range.steps() + 1);
    }

    private void group(Dimension dimension) {
        switch (dimension) {
            case Dimension.Time _ -> {
                TimeStep step = world.step();
                builder.by(step);
                groupings.add(new Grouping(dimension, step, 0));
                if (world.chance(0.35)) {
                    rolling = new TimeStep(step.amount() * world.pick(List.of(1, 2, 3)), step.unit());
                    rolling = rolling.nominal().toDays() > 0 && !step.unit().isDateBased() ? step : rolling;
                    builder.rolling(rolling);
                }
            }
            case Dimension.Category _ -> {
                builder.by(dimension.name());
                groupings.add(new Grouping(dimension, null, 0));
            }
            case Dimension.Range range -> {
                long width = World.hundredths(range.step()) * world.pick(List.of(1, 2, 3));
                builder.by(range.name(), World.number(width));
                groupings.add(new Grouping(dimension, null, width));
            }
        }
    }

    boolean locates(Measure measure) {
        return locate
                && (measure.definition().startsWith("min")
                        || measure.definition().startsWith("max"));
    }

    /** The cube's answer. */
    List<String> rows() {
        if (groupings.isEmpty() && world.chance(0.7)) {
            return List.of(String.join(" ", values(query.run())));
        }
        List<String> rows = new ArrayList<>();
        try (Cursor cursor = query.cursor()) {
            while (cursor.next()) {
                List<String> cells = new ArrayList<>();
                for (int g = 0; g < groupings.size(); g++) {
                    cells.add(
                            switch (groupings.get(g).dimension) {
                                case Dimension.Time _ -> Long.toString(cursor.time());
                                case Dimension.Category _ -> cursor.member(g);
                                case Dimension.Range _ -> Long.toString(World.hundredths(cursor.number(g)));
                            });
                }
                cells.addAll(values(cursor));
                rows.add(String.join(" ", cells));
            }
        }
        return rows;
    }

    /** The events that the cube lists. */
    List<Event> events() {
        List<Event> events = new ArrayList<>();
        for (EventCursor cursor = query.events(); cursor.next(); ) {
            events.add(Event.of(world.schema, cursor));
        }
        return events;
    }

    private List<String> values(Row row) {
        List<String> cells = new ArrayList<>();
        int m = 0;
        if (computed != null) {
            cells.add(checked(row, m++));
        }
        for (Measure measure : measures) {
            cells.add(checked(row, m));
            if (locates(measure)) {
                cells.add(row.location(m).map(this::text).orElse(Desk.NO_VALUE));
            }
            if (isTimed(measure)) {
                cells.add(row.has(m) ? Long.toString(row.eventTime(m)) : Desk.NO_VALUE);
            }
            m++;
        }
        return cells;
    }

    /** A measure as text, after checking that its long and its double say the same. */
    private static String checked(Row row, int measure) {
        if (row.has(measure)) {
            BigDecimal value = row.asDecimal(measure);
            if (value.unscaledValue().abs().bitLength() < 63) {
                assertThat(BigDecimal.valueOf(row.asLong(measure), row.decimals(measure)))
                        .isEqualTo(value);
            }
            assertThat(row.asDouble(measure))
                    .isCloseTo(
                            value.doubleValue(),
                            within(Math.abs(value.doubleValue()) * 2e-15
                                    + value.ulp().doubleValue() / 2));
        }
        return Desk.text(row, measure);
    }

    private String text(Location location) {
        return world.schema.dimensions().stream()
                .map(dimension -> switch (dimension) {
                    case Dimension.Time _ ->
                        Long.toString(WallClock.nanos(location.time().orElseThrow()));
                    case Dimension.Category _ -> location.members().get(dimension.name());
                    case Dimension.Range _ ->
                        Long.toString(World.hundredths(location.numbers().get(dimension.name())));
                })
                .collect(Collectors.joining("/"));
    }

    @Override
    public String toString() {
        return measures + " where " + conditions.stream().map(Condition::sql).toList() + " from " + from + " to " + to
                + " by " + groupings + " fill " + fill + " top " + top + " rolling " + rolling + " locate " + locate
                + " " + List.of(names()) + " " + hours + " " + days + " origin " + origin + " carry " + carry
                + " bottom " + bottom;
    }
}
