package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Comparison;
import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Dimension;
import io.rangecube.EventCursor;
import io.rangecube.Hours;
import io.rangecube.Measure;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.Session;
import io.rangecube.Snapshot;
import io.rangecube.TimeStep;
import io.rangecube.Windows;
import io.rangecube.index.fixture.WallClock;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Instant;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/** A random query of those that the Python package answers, prepared on a cube and written as Python's arguments. */
final class PandasQuery {
    /** Where the conditions and the steps come from. */
    interface Choices {
        List<String> members(Dimension category);

        long bound();

        LocalTime timeOfDay();

        TimeStep step();
    }

    /** Each is the name of a method in Python. */
    enum Kind {
        QUERY,
        EVENTS,
        WINDOWS,
        ASOF
    }

    /** Stands among the groupings for that by session, whose keys are names too. */
    private static final Dimension SESSION = new Dimension.Category("session");

    private static final String NUMBER = "-?\\d+(\\.\\d+)?(E-\\d+)?";

    final Query query;
    private final Windows windows;
    private final Kind kind;

    private final World world;
    private final Choices choices;
    private final Schema schema;
    private final boolean listing;
    private final QueryBuilder builder;
    private final List<Measure> measures;
    private final List<Dimension> groupings;
    private final List<String> arguments = new ArrayList<>();
    private final List<Session> sessions = new ArrayList<>();
    private final List<String> kept = new ArrayList<>();
    private final List<String> dropped = new ArrayList<>();

    /** A listing has no measures and no groups, and windows have no groups. The world only throws the dice. */
    PandasQuery(World world, Choices choices, Cube cube, Kind kind) {
        this.world = world;
        this.choices = choices;
        this.kind = kind;
        listing = kind == Kind.EVENTS;
        boolean joins = kind == Kind.WINDOWS || kind == Kind.ASOF;
        schema = cube.schema();
        measures = listing
                ? List.of()
                : world.some(
                        schema.measures().stream()
                                .filter(measure -> !measure.definition().startsWith("twavg"))
                                .toList(),
                        world.pick(List.of(1, 1, 2, 4, 8)));
        if (!world.actions.isEmpty()) {
            arguments.add("'actions': "
                    + world.actions.stream()
                            .map(one -> texts(List.of(
                                    one.time(), one.member(), one.newShares() + ":" + one.oldShares(), one.becomes())))
                            .toList());
        }
        builder = world.query(cube, measures.stream().map(Measure::name).toArray(String[]::new));
        List<Dimension> categories = schema.dimensions().stream()
                .filter(Dimension.Category.class::isInstance)
                .toList();
        boolean plain = joins && world.chance(0.6);
        List<Dimension> on = categories.stream()
                .limit(plain ? 1 : Long.MAX_VALUE)
                .filter(_ -> plain || (joins && world.chance(0.6)))
                .toList();
        for (Dimension dimension : schema.dimensions()) {
            if (plain || on.contains(dimension)) {
                continue;
            }
            switch (dimension) {
                case Dimension.Time _ -> selectTime(joins ? 0 : 0.5);
                case Dimension.Category _ ->
                    list(dimension, world.some(choices.members(dimension), 1 + world.random.nextInt(4)));
                case Dimension.Range range -> select(range);
            }
        }
        groupings = kind != Kind.QUERY
                ? List.of()
                : world.some(
                        Stream.concat(
                                        schema.dimensions().stream(),
                                        sessions.stream().limit(1).map(_ -> SESSION))
                                .toList(),
                        world.pick(List.of(0, 1, 1, 2, 3)));
        if (kind == Kind.QUERY) {
            arguments.add("'by': " + texts(groupings.stream().map(this::group).toList()));
        }
        arguments.add("'where': {" + String.join(", ", kept) + "}");
        arguments.add("'exclude': {" + String.join(", ", dropped) + "}");
        query = builder.prepare();
        windows = joins ? windowsOn(on) : null;
    }

    private Windows windowsOn(List<Dimension> on) {
        Windows list = query.windows(on.stream()
                .mapToInt(category -> schema.dimension(category.name()))
                .toArray());
        // A cube of cells needs every bound on the edge of a bucket.
        boolean anyInstant = schema.keepsEvents();
        long offset = anyInstant ? world.pick(List.of(0L, 1L, -Tape.SECOND)) : 0;
        long tolerance = anyInstant ? world.pick(List.of(-1L, -1L, 0L, Tape.SECOND)) : -1;
        int inclusive = anyInstant ? world.random.nextInt(2) : 0;
        List<String> rows = new ArrayList<>();
        for (int count = world.pick(List.of(0, 1, 60, 60)); rows.size() < count; ) {
            List<String> members = on.stream()
                    .map(category -> world.pick(choices.members(category)))
                    .toList();
            long[] ends =
                    LongStream.of(choices.bound(), choices.bound()).sorted().toArray();
            rows.add("(" + texts(members) + ", " + ends[0] + ", " + ends[1] + ")");
            if (kind == Kind.WINDOWS) {
                list.add(members, ends[0], ends[1]);
            } else {
                list.add(
                        members,
                        tolerance < 0 ? Long.MIN_VALUE : ends[1] + offset - tolerance,
                        ends[1] + offset + inclusive);
            }
        }
        arguments.add("'on': " + texts(on.stream().map(Dimension::name).toList()) + ", 'rows': " + rows);
        if (kind == Kind.ASOF) {
            arguments.add("'at': 'end', 'offset': '" + offset + "ns', 'allow_exact_matches': " + inclusive
                    + (tolerance < 0 ? "" : ", 'tolerance': '" + tolerance + "ns'"));
        }
        return list;
    }

    /** Those that suit a world's events. With events, a time of day may have any nanosecond. */
    static Choices choicesOf(World world) {
        return new Choices() {
            @Override
            public List<String> members(Dimension category) {
                return World.MEMBERS;
            }

            @Override
            public long bound() {
                return world.bound();
            }

            @Override
            public LocalTime timeOfDay() {
                return world.keepsEvents && world.chance(0.3)
                        ? world.local(world.bound()).toLocalTime()
                        : world.timeOfDay();
            }

            @Override
            public TimeStep step() {
                return world.step();
            }
        };
    }

    private static String texts(List<?> values) {
        return values.stream().map(value -> "'" + value + "'").collect(Collectors.joining(", ", "[", "]"));
    }

    private void selectTime(double chanceOfBounds) {
        List<Instant> bounds = Stream.of(choices.bound(), choices.bound())
                .sorted()
                .map(WallClock::instant)
                .toList();
        if (world.chance(chanceOfBounds)) {
            builder.from(bounds.getFirst());
            arguments.add("'start': '" + bounds.getFirst() + "'");
        }
        if (world.chance(chanceOfBounds)) {
            builder.to(bounds.getLast());
            arguments.add("'end': '" + bounds.getLast() + "'");
        }
        if (world.chance(0.3)) {
            List<Hours> hours = Stream.generate(() -> new Hours(choices.timeOfDay(), choices.timeOfDay()))
                    .limit(1 + world.random.nextInt(2))
                    .toList();
            builder.hours(hours);
            List<String> pairs = hours.stream()
                    .map(range -> texts(List.of(range.from(), range.to())))
                    .toList();
            arguments.add("'hours': " + (pairs.size() == 1 ? pairs.getFirst() : pairs));
        }
        // Cells cannot follow steps from a session's start across a change of the clock by half an hour.
        boolean refused = !schema.keepsEvents()
                && schema.time().orElseThrow().zone().getId().endsWith("Lord_Howe")
                && schema.time().orElseThrow().bucket().toMinutes() > 15;
        long[] edges = LongStream.generate(choices::bound)
                .limit(world.chance(0.3) && !refused ? 7 : 0)
                .distinct()
                .sorted()
                .toArray();
        for (int i = 0; i + 1 < edges.length; i += 1 + world.random.nextInt(2)) {
            sessions.add(new Session(
                    WallClock.instant(edges[i]), WallClock.instant(edges[i + 1]), "s" + world.random.nextInt(3)));
        }
        if (!sessions.isEmpty()) {
            builder.sessions(sessions);
            arguments.add("'sessions': "
                    + sessions.stream()
                            .map(one -> texts(List.of(one.start(), one.end(), one.name())))
                            .toList());
        }
    }

    private void list(Dimension dimension, List<String> values) {
        String condition = "'" + dimension.name() + "': " + texts(values);
        if (world.chance(0.25)) {
            builder.where(dimension.name(), values.toArray(String[]::new));
            kept.add(condition);
        } else if (world.chance(0.2)) {
            builder.whereNot(dimension.name(), values.toArray(String[]::new));
            dropped.add(condition);
        }
    }

    private void select(Dimension.Range range) {
        List<BigDecimal> edges = world.random
                .longs(3, -1, range.steps() + 1)
                .sorted()
                .mapToObj(step -> range.min().add(range.step().multiply(BigDecimal.valueOf(step))))
                .toList();
        if (world.chance(0.3)) {
            builder.where(range.name(), Comparison.AT_LEAST, edges.getFirst())
                    .where(range.name(), Comparison.AT_MOST, edges.getLast());
            kept.add("'%s': (%s, %s)".formatted(range.name(), edges.getFirst(), edges.getLast()));
        } else {
            list(range, edges.stream().map(BigDecimal::toPlainString).toList());
        }
    }

    private String group(Dimension dimension) {
        if (dimension instanceof Dimension.Category || world.chance(0.2)) {
            var _ = dimension.equals(SESSION) ? builder.bySession() : builder.by(dimension.name());
            return dimension.name();
        }
        if (dimension instanceof Dimension.Range range) {
            BigDecimal width = range.step().multiply(BigDecimal.valueOf(1 + world.random.nextInt(3)));
            builder.by(range.name(), width);
            return range.name() + ":" + width;
        }
        TimeStep step = choices.step();
        builder.by(step);
        if (world.chance(0.4) && sessions.isEmpty()) {
            LocalTime origin = choices.timeOfDay();
            builder.origin(origin);
            arguments.add("'origin': '" + origin + "'");
        }
        return "time:" + step;
    }

    String command() {
        return kind.name().toLowerCase(Locale.ROOT);
    }

    /** Java's answer, as the Python side prints it. */
    List<String> rows() {
        return listing ? rows(query.events()) : rows(windows != null ? windows.cursor() : query.cursor());
    }

    List<String> rows(Snapshot snapshot) {
        return listing
                ? rows(query.events(snapshot))
                : rows(windows != null ? windows.cursor(snapshot) : query.cursor(snapshot));
    }

    private List<String> rows(EventCursor events) {
        List<String> rows = new ArrayList<>();
        try (events) {
            while (events.next()) {
                List<Object> cells = new ArrayList<>();
                for (int d = 0; d < schema.dimensions().size(); d++) {
                    cells.add(
                            switch (schema.dimensions().get(d)) {
                                case Dimension.Time _ -> events.time();
                                case Dimension.Category _ -> events.member(d);
                                case Dimension.Range _ -> events.number(d);
                            });
                }
                for (int input = 0; input < schema.inputs().size(); input++) {
                    cells.add(events.has(input) ? events.decimal(input) : "None");
                }
                rows.add(cells.stream().map(String::valueOf).collect(Collectors.joining(" ")));
            }
        }
        return rows;
    }

    private List<String> rows(Cursor cursor) {
        List<String> rows = new ArrayList<>();
        try (cursor) {
            while (cursor.next()) {
                List<Object> cells = new ArrayList<>();
                for (int g = 0; g < groupings.size(); g++) {
                    cells.add(
                            switch (groupings.get(g)) {
                                case Dimension.Time _ -> cursor.time();
                                case Dimension.Category _ -> cursor.member(g);
                                case Dimension.Range _ -> cursor.number(g);
                            });
                }
                for (int m = 0; m < measures.size(); m++) {
                    cells.add(cursor.has(m) ? cursor.asDecimal(m) : "None");
                }
                rows.add(cells.stream().map(String::valueOf).collect(Collectors.joining(" ")));
            }
        }
        return rows;
    }

    /** Everything must be the same to the last digit, except a product, which is not exact. */
    void assertSame(List<String> actual, List<String> expected) {
        assertThat(actual).as("the rows of %s", this).hasSameSizeAs(expected);
        for (int row = 0; row < actual.size(); row++) {
            String[] cells = actual.get(row).split(" ", -1);
            String[] right = expected.get(row).split(" ", -1);
            for (int m = 0, at = groupings.size(); m < measures.size(); m++, at++) {
                if (measures.get(m).definition().startsWith("product") && isClose(cells[at], right[at])) {
                    cells[at] = right[at];
                }
            }
            for (int at = 0; !world.actions.isEmpty() && at < Math.min(cells.length, right.length); at++) {
                // Python adds decimals only to the values that a split has changed.
                cells[at] = cells[at].matches(NUMBER)
                                && right[at].matches(NUMBER)
                                && new BigDecimal(cells[at]).compareTo(new BigDecimal(right[at])) == 0
                        ? right[at]
                        : cells[at];
            }
            assertThat(cells).as("row %d of %s", row, this).isEqualTo(right);
        }
    }

    private static boolean isClose(String actual, String expected) {
        return !actual.equals("None")
                && !List.of("None", "0").contains(expected)
                && Math.abs(new BigDecimal(actual)
                                        .divide(new BigDecimal(expected), MathContext.DECIMAL64)
                                        .doubleValue()
                                - 1)
                        < 1e-11;
    }

    @Override
    public String toString() {
        return texts(measures.stream().map(Measure::name).toList()) + ", {" + String.join(", ", arguments) + "}";
    }
}
