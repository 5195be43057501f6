package io.rangecube.ingest.analytics;

import static java.util.stream.Collectors.joining;

import io.rangecube.Cube;
import io.rangecube.Dimension;
import io.rangecube.Input;
import io.rangecube.Measure;
import io.rangecube.Row;
import io.rangecube.index.fixture.WallClock;
import io.rangecube.ingest.analytics.RandomQuery.Condition;
import io.rangecube.ingest.analytics.RandomQuery.Grouping;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import java.util.function.BinaryOperator;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.duckdb.DuckDBAppender;
import org.duckdb.DuckDBConnection;

/**
 * Answers a {@link RandomQuery} in DuckDB, from raw events. SQL filters, groups, fills, rolls and aggregates. DuckDB
 * divides in floating point, so Java finishes each average, statistic and computed measure from exact sums, and therefore also ranks.
 */
final class SqlOracle implements AutoCloseable {
    /** The columns that a function takes, where that is not one. */
    private static final Map<String, Integer> PARTS = Map.of("avg", 2, "wavg", 2, "var", 6, "stddev", 6, "corr", 6);

    private record Answer(BigDecimal first, String text) {}

    private final DuckDBConnection connection;
    private World world;
    private List<Ledger.Entry> entries;

    SqlOracle() throws SQLException {
        connection = connect();
    }

    static DuckDBConnection connect() throws SQLException {
        Properties settings = new Properties();
        settings.setProperty("autoinstall_known_extensions", "false");
        settings.setProperty("autoload_known_extensions", "false");
        settings.setProperty("threads", "1");
        return DriverManager.getConnection("jdbc:duckdb:", settings).unwrap(DuckDBConnection.class);
    }

    /** Replaces the events. Each dimension's column holds the event's cell. */
    void load(World world, List<Ledger.Entry> entries) throws SQLException {
        this.world = world;
        this.entries = entries;
        Stream<String> cell = world.schema.dimensions().stream()
                .map(d -> d.name() + (d instanceof Dimension.Category ? " varchar" : " bigint"));
        Stream<String> inputs = world.schema.inputs().stream().map(i -> i.name() + " decimal(19, " + decimals(i) + ")");
        try (Statement statement = connection.createStatement()) {
            statement.execute(
                    "create or replace table events (arrival integer, nanos bigint, priced boolean, clock bigint, weekday integer, "
                            + Stream.concat(cell, inputs).collect(joining(", ")) + ")");
        }
        try (DuckDBAppender table = connection.createAppender(DuckDBConnection.DEFAULT_SCHEMA, "events")) {
            for (int arrival = 0; arrival < entries.size(); arrival++) {
                Event event = entries.get(arrival).event();
                long nanos =
                        world.schema.time().isPresent() ? (Long) event.place().getFirst() : 0;
                table.beginRow().append(arrival).append(nanos).append(!event.volumeOnly());
                LocalDateTime start = world.schema.time().isPresent()
                        ? world.local((Long) entries.get(arrival).cell().getFirst())
                        : LocalDateTime.MIN;
                table.append(start.toLocalTime().toNanoOfDay())
                        .append(start.getDayOfWeek().getValue());
                for (Object at : entries.get(arrival).cell()) {
                    if (at instanceof Long number) {
                        table.append(number);
                    } else {
                        table.append((String) at);
                    }
                }
                for (BigDecimal input : event.inputs()) {
                    table.append(input);
                }
                table.endRow();
            }
        }
    }

    /** Splits add to those of the schema. */
    private int decimals(Input input) {
        return entries.stream()
                .map(entry -> entry.event().inputs().get(world.schema.input(input.name())))
                .filter(Objects::nonNull)
                .findAny()
                .map(BigDecimal::scale)
                .orElse(input.decimals());
    }

    /** The events that the cube should list, by their places among the entries. */
    List<Integer> events(RandomQuery query) throws SQLException {
        String sql = "select arrival from events where %s and %s and nanos >= %d and nanos < %d order by nanos, arrival"
                .formatted(conditions(query, null), hours(query), query.from, query.to);
        List<Integer> places = new ArrayList<>();
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            while (rows.next()) {
                places.add(rows.getInt(1));
            }
        }
        return places;
    }

    /** The same for a question: its keys as text, and its values as doubles. */
    List<List<Object>> rows(RandomQuestion question) throws SQLException {
        List<List<Object>> answers = new ArrayList<>();
        try (Statement statement = connection.createStatement()) {
            statement.execute(
                    "create or replace table pieces (lo bigint, hi bigint, session bigint, clock bigint, step bigint, reach bigint)");
            try (DuckDBAppender table = connection.createAppender(DuckDBConnection.DEFAULT_SCHEMA, "pieces")) {
                for (RandomCalendar.Piece piece : question.pieces()) {
                    table.beginRow()
                            .append(piece.from())
                            .append(piece.to())
                            .append(piece.session())
                            .append(piece.clock())
                            .append(piece.step())
                            .append(piece.reach())
                            .endRow();
                }
            }
            try (ResultSet rows = statement.executeQuery(question.sql())) {
                while (rows.next()) {
                    answers.add(new ArrayList<>());
                    for (int column = 1; column <= rows.getMetaData().getColumnCount(); column++) {
                        answers.getLast()
                                .add(column <= question.keyCount() ? rows.getString(column) : rows.getObject(column));
                    }
                }
            }
        } catch (SQLException failure) {
            throw new SQLException(question.toString(), failure);
        }
        return answers;
    }

    /** The rows that the cube should give. It is asked only how many decimals its averages have. */
    List<String> rows(RandomQuery query, Cube cube) throws SQLException {
        Row shape = world.query(cube, query.names()).prepare().run();
        List<Answer> answers = new ArrayList<>();
        String sql = sql(query);
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            while (rows.next()) {
                answers.add(read(rows, query, shape));
            }
        } catch (SQLException failure) {
            throw new SQLException(sql, failure);
        }
        Stream<Answer> ordered = query.top == 0
                ? answers.stream()
                : answers.stream()
                        .sorted(Comparator.comparing(
                                Answer::first,
                                Comparator.nullsLast(
                                        query.bottom
                                                ? Comparator.<BigDecimal>naturalOrder()
                                                : Comparator.<BigDecimal>reverseOrder())))
                        .limit(query.top);
        return ordered.map(Answer::text).toList();
    }

    private static Answer read(ResultSet row, RandomQuery query, Row shape) throws SQLException {
        List<String> cells = new ArrayList<>();
        List<BigDecimal> values = new ArrayList<>();
        int column = 1;
        while (column <= query.groupings.size()) {
            cells.add(row.getString(column++));
        }
        int shift = query.computed == null ? 0 : 1;
        for (Measure measure : query.measures) {
            List<BigDecimal> parts = new ArrayList<>();
            while (parts.size() < PARTS.getOrDefault(function(measure), 1)) {
                parts.add(row.getBigDecimal(column++));
            }
            values.add(finish(function(measure), parts, Math.max(8, shape.decimals(shift + values.size()))));
            cells.add(text(values.getLast()));
            if (query.locates(measure) || query.isTimed(measure)) {
                cells.add(Objects.requireNonNullElse(row.getString(column++), Desk.NO_VALUE));
            }
        }
        if (query.computed != null) {
            BigDecimal p = values.getFirst();
            BigDecimal q = values.getLast();
            values.addFirst(
                    p == null || q == null
                            ? null
                            : divide(
                                    query.computed.numerator().apply(p, q),
                                    query.computed.denominator().apply(p, q),
                                    query.computed.text().contains("/") ? Math.max(8, shape.decimals(0)) : 100));
            cells.add(query.groupings.size(), text(values.getFirst()));
        }
        return new Answer(values.getFirst(), String.join(" ", cells));
    }

    private static String text(BigDecimal value) {
        return value == null ? Desk.NO_VALUE : value.stripTrailingZeros().toPlainString();
    }

    private static String function(Measure measure) {
        return measure.definition().substring(0, measure.definition().indexOf('('));
    }

    private static BigDecimal divide(BigDecimal total, BigDecimal weight, int decimals) {
        return weight == null || weight.signum() == 0 ? null : total.divide(weight, decimals, RoundingMode.HALF_EVEN);
    }

    /** The parts of a statistic are the count and the sums of x, y, xx, yy and xy. */
    private static BigDecimal finish(String function, List<BigDecimal> parts, int decimals) {
        if (parts.size() < 3) {
            return parts.size() == 1 ? parts.getFirst() : divide(parts.get(0), parts.get(1), decimals);
        }
        BigDecimal n = parts.getFirst();
        if (n.intValue() < 2) {
            return null;
        }
        BigDecimal xx = n.multiply(parts.get(3)).subtract(parts.get(1).pow(2));
        BigDecimal yy = n.multiply(parts.get(4)).subtract(parts.get(2).pow(2));
        BigDecimal xy = n.multiply(parts.get(5)).subtract(parts.get(1).multiply(parts.get(2)));
        BigDecimal pairs = n.multiply(n).subtract(n);
        MathContext plenty = new MathContext(80);
        return switch (function) {
            case "var" -> divide(xx, pairs, decimals);
            case "stddev" -> divide(xx.multiply(pairs).sqrt(plenty), pairs, decimals);
            default -> divide(xy, xx.multiply(yy).sqrt(plenty), decimals);
        };
    }

    /** Every combination of keys, joined to the events that it covers. */
    private String sql(RandomQuery query) {
        List<String> tables = new ArrayList<>(List.of("(select 1)"));
        List<String> keys = new ArrayList<>();
        List<String> covers = new ArrayList<>(List.of("nanos < " + query.to));
        String begins = "nanos >= " + query.from;
        // A group's own step says whether it is empty, and at a clock change that can be longer than its rolling span.
        String own = "true";
        String counts = "true";
        List<String> earlier = new ArrayList<>(List.of(conditions(query, null), hours(query)));
        for (Grouping grouping : query.groupings) {
            String name = grouping.dimension().name();
            String key = "key_" + name;
            keys.add(key);
            switch (grouping.dimension()) {
                case Dimension.Time _ -> {
                    tables.add(steps(query, world.clock(grouping.step(), query.origin)));
                    earlier.add("nanos < " + (query.rolling == null ? "greatest(reach, " + query.from + ")" : "reach"));
                    covers.add("nanos >= least(reach, key_time) and nanos < finish");
                    counts = "nanos >= reach";
                    own = begins + " and nanos >= " + key;
                }
                case Dimension.Category _ -> {
                    tables.add(members(query, grouping.dimension()));
                    covers.add(name + " = " + key);
                    earlier.add(covers.getLast());
                }
                case Dimension.Range range -> {
                    tables.add(bands(query, range, grouping.width()));
                    covers.add(name + " >= " + key + " and " + name + " < " + key + " + " + grouping.width());
                    earlier.add(covers.getLast());
                }
            }
        }
        if (query.rolling == null) {
            covers.add(begins);
        }
        String counted = counts;
        Stream<String> aggregates = query.measures.stream()
                .map(measure -> aggregate(query, measure, counted, String.join(" and ", earlier)));
        String sql = "select " + Stream.concat(keys.stream(), aggregates).collect(joining(", ")) + " from "
                + String.join(" cross join ", tables) + " left join (from events where " + conditions(query, null)
                + " and " + hours(query) + ") on " + String.join(" and ", covers);
        if (keys.isEmpty()) {
            return sql;
        }
        return sql + " group by " + String.join(", ", keys) + (query.carry ? ", reach" : "")
                + (query.fill ? "" : " having count(arrival) filter (" + own + ") > 0") + " order by "
                + String.join(", ", keys);
    }

    private static String hours(RandomQuery query) {
        String days = query.days.stream().map(day -> "" + day.getValue()).collect(joining(", ", "weekday in (", ")"));
        return query.hours == null
                ? days
                : "%s and (clock >= %d %s clock < %d)"
                        .formatted(
                                days,
                                query.hours.from().toNanoOfDay(),
                                query.hours.from().isBefore(query.hours.to()) ? "and" : "or",
                                query.hours.to().toNanoOfDay());
    }

    /** The conditions on one dimension, or on all. */
    private static String conditions(RandomQuery query, Dimension only) {
        return query.conditions.stream()
                .filter(condition -> only == null || condition.dimension().equals(only))
                .map(condition -> " and " + condition.sql())
                .collect(joining("", "true", ""));
    }

    /** The steps that have a bucket within the query's hours and bounds, or where it has no bounds the cube's. */
    private String steps(RandomQuery query, WallClock clock) {
        LongSummaryStatistics used =
                entries.stream().mapToLong(e -> (Long) e.cell().getFirst()).summaryStatistics();
        long from = query.from == Long.MIN_VALUE ? used.getMin() : query.from;
        long end = entries.isEmpty() ? Long.MIN_VALUE : world.buckets().next(used.getMax());
        long to = query.to == Long.MAX_VALUE ? end : query.to;
        long[] starts = from >= to
                ? new long[0]
                : LongStream.iterate(clock.floor(from), s -> s < to, clock::next)
                        .filter(s -> LongStream.iterate(
                                        Math.max(s, from),
                                        b -> b < to && (b == Math.max(s, from) || b < clock.next(s)),
                                        world.buckets()::next)
                                .anyMatch(query::keeps))
                        .toArray();
        long[] ends = LongStream.of(starts).map(clock::next).toArray();
        long[] reaches = query.rolling == null
                ? starts
                : LongStream.of(ends)
                        .map(world.clock(query.rolling, query.origin)::back)
                        .map(reach ->
                                world.keepsEvents ? reach : world.buckets().floor(reach))
                        .toArray();
        return "(select " + unnest(starts) + " as key_time, " + unnest(ends) + " as finish, " + unnest(reaches)
                + " as reach)";
    }

    private static String unnest(long[] numbers) {
        return LongStream.of(numbers).mapToObj(Long::toString).collect(joining(",", "unnest('[", "]'::bigint[])"));
    }

    /** The members that the query lists, or else those that have events. */
    private static String members(RandomQuery query, Dimension category) {
        String name = category.name();
        String candidates = query.conditions.stream()
                .filter(condition -> condition.dimension().equals(category))
                .map(Condition::kept)
                .filter(Objects::nonNull)
                .findAny()
                .map(kept -> "(select unnest(['" + String.join("', '", kept) + "']) as " + name + ")")
                .orElse("events");
        return "(select distinct " + name + " as key_" + name + " from " + candidates + " where "
                + conditions(query, category) + ")";
    }

    /** The groups that hold a selected step. They start at multiples of their width if steps do, and else at the minimum. */
    private static String bands(RandomQuery query, Dimension.Range range, long width) {
        long min = World.hundredths(range.min());
        long step = World.hundredths(range.step());
        long origin = min % step == 0 ? Math.floorDiv(min, width) * width : min;
        return "(select distinct %1$s - (%1$s - (%2$d)) %% %3$d as key_%1$s from generate_series(%4$d, %5$d, %6$d) t(%1$s) where %7$s)"
                .formatted(
                        range.name(),
                        origin,
                        width,
                        min,
                        World.hundredths(range.max()),
                        step,
                        conditions(query, range));
    }

    private String aggregate(RandomQuery query, Measure measure, String counted, String earlier) {
        String definition = measure.definition().replace("/100", "*0.01");
        String function = function(measure);
        String[] arguments = definition
                .substring(function.length() + 1, definition.length() - 1)
                .split(",", -1);
        String e = "(" + arguments[0] + ")";
        String all = " filter (" + counted + ")";
        String priced = " filter (" + counted + " and priced and " + e + " is not null)";
        List<String> cell =
                world.schema.dimensions().stream().map(Dimension::name).toList();
        String location = ", first(concat_ws('/', " + String.join(", ", cell) + ") order by " + e
                + (function.equals("max") ? " desc, " : ", ") + String.join(", ", cell) + ")" + priced;
        String y = "(" + arguments[arguments.length - 1] + ")";
        String last = measure.definition().replace(function, "last");
        boolean carried = query.carry
                && world.schema.measures().stream()
                        .anyMatch(other -> other.definition().equals(last));
        BinaryOperator<String> orEarlier = (aggregate, column) -> !carried
                ? aggregate
                : "coalesce(%s, (select last(%s order by nanos, arrival) from events where priced and %s is not null and %s))"
                        .formatted(aggregate, column, e, earlier);
        return switch (function) {
            case "var", "stddev", "corr" ->
                Stream.of("1", e, y, e + "*" + e, y + "*" + y, e + "*" + y)
                        .map(part -> "coalesce(sum(%s) filter (%s and %s is not null and %s is not null), 0)"
                                .formatted(part, counted, e, y))
                        .collect(joining(", "));
            case "count" -> "count(arrival)" + all;
            case "sum" -> "coalesce(sum" + e + all + ", 0)";
            case "xor" -> "coalesce(bit_xor(" + e + "::bigint)" + all + ", 0)";
            case "avg" -> "sum" + e + all + ", count" + e + all;
            case "wavg" ->
                "sum(%1$s * %2$s) filter (%3$s), sum(%2$s) filter (%3$s and %1$s is not null)"
                        .formatted(e, arguments[1], counted);
            case "min", "max" -> orEarlier.apply(function + e + priced, e) + (query.locates(measure) ? location : "");
            default ->
                Stream.of(e, "nanos")
                        .limit(query.isTimed(measure) ? 2 : 1)
                        .map(column ->
                                orEarlier.apply(function + "(" + column + " order by nanos, arrival)" + priced, column))
                        .collect(joining(", "));
        };
    }

    @Override
    public void close() throws SQLException {
        connection.close();
    }
}
