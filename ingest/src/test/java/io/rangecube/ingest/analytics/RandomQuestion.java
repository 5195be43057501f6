package io.rangecube.ingest.analytics;

import io.rangecube.Comparison;
import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.Measure;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A random query of those that need the events, described to a cube and in SQL. A result is rows of keys as text, and then of numbers. */
final class RandomQuestion {
    private static final Map<String, String> SECTORS =
            Map.of("SPY", "funds", "AIG", "banks", "007", "banks", "absent", "mines");

    /** By measure, the same in SQL. */
    private static final Map<String, String> MEASURES = new TreeMap<>(Map.ofEntries(
            Map.entry("volume", "coalesce(sum(b), 0)"),
            Map.entry("close", "last(a order by nanos, arrival) filter (priced and a is not null)"),
            Map.entry("known", "count(c)"),
            Map.entry("x=count(a*b)", "count(a * b)"),
            Map.entry("x=wavg(c, b*b)", "sum(c * b * b) / nullif(sum(b * b) filter (c is not null), 0)"),
            Map.entry(
                    "x=max(c)-min(b)+volume", "max(c) filter (priced) - min(b) filter (priced) + coalesce(sum(b), 0)"),
            Map.entry("first(c)", "first(c order by nanos, arrival) filter (priced and c is not null)"),
            Map.entry("x=stddev(c)", "stddev_samp(c)"),
            Map.entry("median(a)", "quantile_cont(a::double, 0.5)"),
            Map.entry("x=quantile(b-c, 0.37)", "quantile_cont((b - c)::double, 0.37)")));

    /** By time-weighted measure, its value. The first two are stored. */
    private static final Map<String, String> WEIGHTED =
            new TreeMap<>(Map.of("held", "a", "x=twavg(a - c)", "a - c", "x=twavg(b*c)", "b * c"));

    static final List<Measure> STORED = List.of(
            new Measure("held", "twavg(a)", false),
            new Measure("gap", "twavg(a-c)", false),
            new Measure("known", "count(c)", false));

    /** A grouping: its key in SQL, how to add it, and how to read it. */
    private record Key(String sql, Runnable add, BiFunction<Cursor, Integer, Object> read) {}

    final Query query;

    private final World world;
    private final String symbol;
    private final RandomCalendar calendar;
    private final List<String> measures;
    private final List<String> conditions = new ArrayList<>(List.of("true"));
    private final List<Key> keys = new ArrayList<>();
    private final QueryBuilder builder;

    /** A sum in SQL and its amount: for the end of the window, and for bars. */
    private String[] until;

    private String[] bars;
    private String weighted;
    private String band = "0";

    RandomQuestion(World world, Cube cube) {
        this.world = world;
        symbol = world.schema.dimensions().get(1).name();
        int kind = world.random.nextInt(10);
        measures = new ArrayList<>(world.some(List.copyOf(MEASURES.keySet()), 1 + world.random.nextInt(3)));
        if (kind < 4) {
            weighted = world.pick(List.copyOf(WEIGHTED.keySet()));
            measures.add(weighted);
        }
        builder = cube.query(measures.toArray(String[]::new)).group("sector", SECTORS);
        calendar = new RandomCalendar(world, builder, kind < 7);
        filter();
        chooseKeys();
        Key bySymbol = new Key(symbol, () -> builder.by(symbol), Cursor::member);
        if (kind >= 7) {
            bars = world.chance(0.6)
                    ? amount((name, amount) ->
                            keys.add(new Key("bar", () -> builder.byAmount(name, amount), Cursor::time)))
                    : null;
        }
        if (kind >= 7 && (bars == null || world.chance(0.3))) {
            until = amount(builder::until);
        }
        if (world.chance(0.4) || ((kind < 4 || bars != null) && world.chance(0.5))) {
            keys.add(kind < 7 ? world.random.nextInt(keys.size() + 1) : 0, bySymbol);
        } else if (kind < 4 || bars != null) {
            where(symbol, world.pick(World.MEMBERS.subList(0, 2)));
        }
        keys.forEach(key -> key.add.run());
        query = builder.prepare();
    }

    private String[] amount(BiConsumer<String, BigDecimal> option) {
        String[] sum = world.pick(List.of(
                new String[] {"trades", "1"},
                new String[] {"known", "(c is not null)::int"},
                new String[] {"volume", "b"},
                new String[] {"sum(c*c)", "c * c"}));
        BigDecimal amount = sum[0].matches("trades|known")
                ? BigDecimal.valueOf(world.pick(List.of(15, 40, 200)))
                : value(sum[0].equals("volume") ? "b" : "c")
                        .abs()
                        .add(BigDecimal.ONE)
                        .pow(sum[0].equals("volume") ? 1 : 2)
                        .multiply(BigDecimal.valueOf(world.pick(List.of(20, 100))));
        option.accept(sum[0], amount);
        return new String[] {"coalesce(" + sum[1] + ", 0)", amount.toPlainString()};
    }

    /** One that the input might have. */
    private BigDecimal value(String input) {
        return Stream.generate(() -> world.eventAt(List.of()).inputs().get(world.schema.input(input)))
                .filter(Objects::nonNull)
                .findFirst()
                .orElseThrow();
    }

    private void where(String category, String member) {
        builder.where(category, member);
        conditions.add(category + " = '" + member + "'");
    }

    private static String sectorOf(String symbol) {
        return SECTORS.entrySet().stream()
                .map(one -> " when '" + one.getKey() + "' then '" + one.getValue() + "'")
                .collect(Collectors.joining("", "case " + symbol, " else '' end"));
    }

    private void filter() {
        for (Dimension other :
                world.schema.dimensions().subList(2, world.schema.dimensions().size())) {
            if (world.chance(0.3)) {
                where(other.name(), World.MEMBERS.getFirst());
            }
        }
        while (world.chance(0.3)) {
            String input = world.pick(List.of("a", "b", "c"));
            BigDecimal number = value(input).add(world.pick(List.of(BigDecimal.ZERO, new BigDecimal("0.000005"))));
            int operator = world.random.nextInt(6);
            String[] listed = {number.toPlainString(), value(input).toPlainString()};
            var _ = operator < 4
                    ? builder.where(
                            input,
                            List.of(Comparison.LESS, Comparison.AT_MOST, Comparison.AT_LEAST, Comparison.GREATER)
                                    .get(operator),
                            number)
                    : operator == 4 ? builder.where(input, listed) : builder.whereNot(input, listed);
            conditions.add(input
                    + List.of(" < ", " <= ", " >= ", " > ", " in ", " not in ").get(operator) + "("
                    + (operator < 4 ? listed[0] : String.join(",", listed)) + ")");
        }
        if (world.chance(0.2)) {
            String[] listed =
                    world.some(List.of("", "funds", "banks", "mines"), 2).toArray(String[]::new);
            boolean keep = world.chance(0.5);
            var _ = keep ? builder.where("sector", listed) : builder.whereNot("sector", listed);
            conditions.add(sectorOf(symbol) + (keep ? "" : " not") + " in ('" + String.join("','", listed) + "')");
        }
    }

    private void chooseKeys() {
        if (calendar.bySession) {
            keys.add(new Key("session", builder::bySession, Cursor::time));
        }
        if (calendar.timeOfDay != null) {
            keys.add(new Key(
                    "clock",
                    () -> builder.byTimeOfDay(calendar.timeOfDay),
                    (row, g) -> row.timeOfDay(g).toNanoOfDay()));
        }
        if (calendar.step != null) {
            keys.add(new Key("step", () -> builder.by(calendar.step), Cursor::time));
        }
        if (world.chance(0.2)) {
            keys.add(new Key("sector", () -> builder.by("sector"), Cursor::member));
        }
        if (keys.size() < 3 && world.chance(0.3)) {
            String input = world.pick(List.of("a", "b"));
            BigDecimal step = value(input)
                    .abs()
                    .add(value(input).abs())
                    .add(new BigDecimal("0.25"))
                    .multiply(new BigDecimal("0.5"));
            band = "floor(%s::double / %s + 1e-9)::bigint".formatted(input, step.toPlainString());
            keys.add(new Key(
                    "band",
                    () -> builder.by(input, step),
                    (row, g) -> row.number(g).divide(step, 0, RoundingMode.UNNECESSARY)));
        }
        Collections.shuffle(keys, world.random);
    }

    List<RandomCalendar.Piece> pieces() {
        return calendar.pieces();
    }

    /** Over the tables of events and of pieces. */
    String sql() {
        List<String> names = keys.stream().map(Key::sql).toList();
        String others = Stream.concat(
                        Stream.of("one"), names.stream().filter(name -> !name.matches("session|clock|step|bar")))
                .collect(Collectors.joining(", "));
        String group = others + ", session, clock, step";
        String sql = """
     with recursive
     kept as (select 1 as one, * exclude (clock), %s as sector, %s as band from events where %s),
     timed as (select kept.*, session, clock, step, reach from kept join pieces on nanos >= lo and nanos < hi),
     """.formatted(sectorOf(symbol), band, String.join(" and ", conditions))
                + "own as (from ("
                + until("(from timed where nanos >= " + calendar.from + ")", names.contains(symbol) ? symbol : "one")
                + ") where band is not null),\n"
                + (bars == null ? covered(group, others) : bars(group));
        List<String> values = measures.stream()
                .map(name -> name.equals(weighted) ? "any_value(average)" : MEASURES.get(name))
                .toList();
        return sql + (weighted == null ? "" : areas(group, others))
                + " select "
                + Stream.concat(names.stream(), values.stream().map(value -> "(" + value + ")::double"))
                        .collect(Collectors.joining(", "))
                + " from covered" + (weighted == null ? "" : " left join areas using (" + group + ")")
                + (names.isEmpty()
                        ? ""
                        : " group by " + String.join(", ", names) + (bars == null ? "" : ", number") + " order by "
                                + String.join(", ", names) + (bars == null ? "" : ", number"));
    }

    private String until(String rows, String partition) {
        return until == null ? "from " + rows : """
     select * exclude (total) from (select *, sum(%s) over (partition by %s order by nanos, arrival) total from %s)
     qualify coalesce(max(total) over (partition by %2$s order by nanos, arrival rows between unbounded preceding and 1 preceding), 0) < %s""".formatted(until[0], partition, rows, until[1]);
    }

    /** Each group that has events, with all that it covers. One without keys is there even if it has none. */
    private String covered(String group, String others) {
        String groups = keys.isEmpty()
                ? "select 1 as one, 0 as session, 0 as clock, 0 as step, " + calendar.from + " as reach"
                : "select distinct " + group + ", reach from own";
        return "groups as (" + groups
                + "), covered as (select groups.*, nanos, arrival, priced, a, b, c from groups left join "
                + (calendar.cumulative.isEmpty() ? "own" : "timed") + " e on "
                + same(others + ", session, clock", "groups", "e")
                + " and e.step <= groups.step and nanos >= groups.reach)";
    }

    private static String same(String columns, String one, String other) {
        return Stream.of(columns.split(", "))
                .map(column -> one + "." + column + " = " + other + "." + column)
                .collect(Collectors.joining(" and "));
    }

    private String bars(String group) {
        return """
     totals as materialized (select *, row_number() over w place, sum(%2$s) over w total from own window w as (partition by %1$s order by nanos, arrival)),
     ends as (select distinct %1$s, 0::bigint place, 0::decimal(38, 8) total from totals union all
         select %3$s, min(t.place), arg_min(t.total, t.place) from ends join totals t on %4$s and t.place > ends.place and t.total - ends.total >= %5$s group by all),
     numbered as (select t.*, ends.place number from totals t asof join ends on %4$s and t.place > ends.place),
     covered as (select *, min(nanos) over (partition by %1$s, number) bar from numbered)""".formatted(group, bars[0], "t." + group.replace(", ", ", t."), same(group, "ends", "t"), bars[1]);
    }

    private String areas(String group, String others) {
        String end = calendar.to == Long.MAX_VALUE ? "(select max(nanos) from events)" : "" + calendar.to;
        return """
     , holds as (select %2$s, nanos since, lead(nanos, 1, %7$d) over (partition by %2$s order by nanos, arrival) till, (%3$s)::double as value from kept where priced and %3$s is not null),
     lengths as (select groups.*, value, least(till, hi, %4$s)::hugeint - greatest(since, lo) length
         from groups join pieces on %5$s and pieces.step <= groups.step and lo >= groups.reach join holds on %6$s and since < hi and till > lo),
     areas as (select %1$s, sum(value * length) / sum(length) average from lengths where length > 0 group by all)""".formatted(
                        group,
                        others,
                        WEIGHTED.get(weighted),
                        end,
                        same("session, clock", "groups", "pieces"),
                        same(others, "groups", "holds"),
                        Long.MAX_VALUE);
    }

    int keyCount() {
        return keys.size();
    }

    /** The cube's answer. */
    List<List<Object>> rows() {
        List<List<Object>> rows = new ArrayList<>();
        if (keys.isEmpty() && world.chance(0.5)) {
            return List.of(values(query.run(), new ArrayList<>()));
        }
        for (Cursor cursor = query.cursor(); cursor.next(); ) {
            List<Object> row = new ArrayList<>();
            for (int g = 0; g < keys.size(); g++) {
                row.add(keys.get(g).read.apply(cursor, g).toString());
            }
            rows.add(values(cursor, row));
        }
        return rows;
    }

    private List<Object> values(Row row, List<Object> cells) {
        IntStream.range(0, measures.size())
                .forEach(m -> cells.add(row.has(m) ? row.asDecimal(m).doubleValue() : null));
        return cells;
    }

    @Override
    public String toString() {
        return measures + " " + calendar + "\n" + sql();
    }
}
