package io.rangecube.ingest.analytics;

import io.rangecube.Action;
import io.rangecube.Cube;
import io.rangecube.Cuboid;
import io.rangecube.Dimension;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Measure;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import io.rangecube.index.fixture.WallClock;
import io.rangecube.index.schema.Schemas;
import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A random schema, with the plans and events that suit it. Everything follows from the seed. */
final class World {
    static final List<String> MEMBERS = List.of("SPY", "AIG", "brk.b", "NA", "007", "Ünï");

    /** A bucket, and the steps that are made of it. */
    private record Grain(Duration bucket, List<String> steps) {}

    /** A zone, and an instant at which its clock changes or a day starts. */
    private record Scene(String zone, String instant) {}

    private static final List<Grain> GRAINS = List.of(
            new Grain(Duration.ofMillis(250), List.of("250ms", "1s", "5s", "1m")),
            new Grain(Duration.ofSeconds(1), List.of("1s", "10s", "1m", "5m", "1h", "1d")),
            new Grain(Duration.ofMinutes(1), List.of("1m", "5m", "30m", "1h", "4h", "1d")),
            new Grain(Duration.ofMinutes(15), List.of("15m", "45m", "1h", "2h", "1d", "1w")),
            new Grain(Duration.ofHours(1), List.of("1h", "3h", "12h", "1d", "2d", "1w", "1mo")),
            new Grain(Duration.ofDays(1), List.of("1d", "5d", "1w", "1mo", "3mo")));

    private static final List<Scene> SCENES = List.of(
            new Scene("UTC", "1970-01-01T00:00:00Z"),
            new Scene("America/New_York", "2024-03-10T07:00:00Z"),
            new Scene("America/New_York", "2024-11-03T06:00:00Z"),
            new Scene("Asia/Kolkata", "2024-01-31T18:30:00Z"),
            new Scene("Asia/Kathmandu", "2023-12-31T18:15:00Z"),
            new Scene("Australia/Lord_Howe", "2024-04-06T15:00:00Z"),
            new Scene("Pacific/Chatham", "2024-09-28T14:00:00Z"),
            new Scene("America/Sao_Paulo", "2017-10-15T03:00:00Z"));

    private static final List<String> DEFINITIONS = List.of(
            "count()",
            "sum(b)",
            "sum(a*b)",
            "sum(a-2*c)",
            "avg(a)",
            "avg(a/100+c)",
            "wavg(a,b)",
            "wavg(a+c,c)",
            "min(a)",
            "max(a)",
            "max(c-a)",
            "min(c)",
            "first(a)",
            "last(a)",
            "last(b+c)",
            "xor(c)");

    private static final List<String> STATISTICS =
            List.of("var(a)", "stddev(a)", "stddev(b-c)", "corr(a,b)", "corr(c,a)");

    /** Measures that follow from the lanes of another. */
    private static final Map<String, String> DERIVED = Map.of(
            "sum(b)",
            "sum(0-3*b)",
            "wavg(a,b)",
            "sum(b*a)",
            "avg(a)",
            "avg(2*a+1)",
            "max(a)",
            "min(1-2*a)",
            "min(c)",
            "min(c/100)",
            "last(a)",
            "last(5-a)",
            "var(a)",
            "stddev(a+7)",
            "corr(a,b)",
            "corr(b,a)");

    /** The member that a changed schema's new category has. */
    static final Map<String, String> NEW_MEMBERS = Map.of("added", MEMBERS.getFirst());

    /** Whether it leaves out statistics, hours and the like, so that a seed gives the case that it gave without them. */
    final boolean basic;

    /** What its queries apply. */
    List<Action> actions = List.of();

    /** Whether the cube that is being asked keeps its events, which may have followed from its plan. */
    boolean keepsEvents;

    final Random random;
    final Schema schema;
    private final Grain grain;
    private final long middle;
    private final long spanNanos;
    private final int memberCount;

    /** How many different values an input takes: few make ties. */
    private final long spread;

    World(long seed, boolean basic) {
        this(seed, basic, false);
    }

    /** A world of trades has time, a category and no range, and measures that a split can adjust. */
    World(long seed, boolean basic, boolean ofTrades) {
        this(seed, basic, ofTrades, List.of());
    }

    /** With further measures, which make it keep its events. */
    World(long seed, boolean basic, boolean ofTrades, List<Measure> further) {
        this.basic = basic;
        random = new Random(new Random(seed).nextLong());
        grain = pick(GRAINS);
        Scene scene = pick(SCENES);
        middle = WallClock.nanos(Instant.parse(scene.instant));
        spanNanos = grain.bucket.toNanos() * pick(List.of(6, 40, 300, 1_500));
        memberCount = 1 + random.nextInt(MEMBERS.size());
        boolean huge = chance(0.2) && !ofTrades;
        spread = huge ? 1_000_000_000_000_000L : pick(List.of(3L, 100_000L));
        Schema.Builder builder = Schema.builder();
        List<Dimension> others = new ArrayList<>();
        IntStream.range(0, random.nextInt(3)).forEach(i -> others.add(new Dimension.Category("c" + i)));
        IntStream.range(0, pick(List.of(0, 0, 1, 1, 2, 3))).forEach(i -> others.add(range("r" + i)));
        if (ofTrades) {
            others.removeIf(Dimension.Range.class::isInstance);
            others.add(new Dimension.Category("symbol"));
        }
        Collections.shuffle(others, random);
        others.forEach(builder::dimension);
        if (others.isEmpty() || chance(0.8) || ofTrades) {
            builder.time(grain.bucket, ZoneId.of(scene.zone));
        }
        builder.decimal("a", huge ? 8 : random.nextInt(5))
                .decimal("b", huge ? 8 : random.nextInt(3))
                .decimal("c", 0);
        List<String> definitions = new ArrayList<>(some(DEFINITIONS, 1 + random.nextInt(9)));
        if (!basic) {
            definitions.addAll(some(STATISTICS, random.nextInt(3)));
            definitions.addAll(some(List.of("last(a)", "last(c)"), random.nextInt(3)));
        }
        if (ofTrades) {
            builder.ohlcv("a", "b");
            definitions = some(List.of("avg(a)", "sum(0-3*b)", "max(b)", "min(0-a)", "last(a*b)", "avg(b)"), 2);
        }
        for (int m = 0; m < definitions.size(); m++) {
            builder.measure(new Measure("m" + m, definitions.get(m), chance(0.15)));
        }
        further.forEach(builder::measure);
        if (seed % 5 == 0) {
            builder.id("c");
        } else if (seed % 5 == 2 || !further.isEmpty()) {
            builder.keepEvents();
        } else if (seed % 5 == 1) {
            builder.aggregatesOnly();
        }
        schema = builder.build();
    }

    /** The same world with another schema, to which a merge can take its cube. */
    World(World old) {
        basic = old.basic;
        random = old.random;
        middle = old.middle;
        spanNanos = old.spanNanos;
        memberCount = old.memberCount;
        spread = old.spread;
        grain = GRAINS.get(Math.min(GRAINS.size() - 1, GRAINS.indexOf(old.grain) + random.nextInt(3)));
        boolean kept = old.keepsEvents;
        Schema.Builder builder = chance(0.7) ? Schemas.keepingAs(old.schema) : Schema.builder();
        List<Dimension> dimensions = new ArrayList<>();
        for (Dimension dimension : old.schema.dimensions()) {
            if (dimension instanceof Dimension.Time time && (!kept || chance(0.8))) {
                dimensions.add(new Dimension.Time(grain.bucket, time.zone()));
            } else if (!(dimension instanceof Dimension.Time) && chance(0.7)) {
                dimensions.add(dimension);
            }
        }
        if (dimensions.isEmpty() || chance(0.4)) {
            dimensions.add(new Dimension.Category("added"));
        }
        some(dimensions, dimensions.size()).forEach(builder::dimension);
        some(old.schema.inputs(), 3).forEach(input -> builder.decimal(input.name(), input.decimals()));
        List<String> definitions = new ArrayList<>();
        for (Measure measure : some(old.schema.measures(), 1 + random.nextInt(6))) {
            definitions.add(measure.definition());
            definitions.add(DERIVED.getOrDefault(measure.definition(), measure.definition()));
        }
        definitions.addAll(kept && chance(0.7) ? List.of(pick(DEFINITIONS), pick(STATISTICS)) : List.of());
        for (int m = 0; m < definitions.size(); m++) {
            builder.measure(new Measure("n" + m, definitions.get(m), chance(0.15)));
        }
        schema = builder.build();
    }

    /** An event of the world that this one was made from. */
    Event converted(Event event, Schema old) {
        List<String> names = old.dimensions().stream().map(Dimension::name).toList();
        return new Event(
                schema.dimensions().stream()
                        .map(d -> names.contains(d.name())
                                ? event.place().get(names.indexOf(d.name()))
                                : NEW_MEMBERS.get(d.name()))
                        .toList(),
                schema.inputs().stream()
                        .map(input -> event.inputs().get(old.input(input.name())))
                        .toList(),
                event.volumeOnly());
    }

    /** Chooses splits of some ratios and new names, often at one instant and often to names that have no events. */
    void chooseActions(List<String> ratios) {
        Map<List<Object>, Action> chosen = new LinkedHashMap<>();
        List<Instant> times =
                Stream.generate(() -> WallClock.instant(bound())).limit(4).toList();
        for (int i = 1 + random.nextInt(6); i > 0; i--) {
            String member = MEMBERS.get(random.nextInt(memberCount));
            String[] ratio = pick(ratios).split(":", -1);
            Action action = new Action(
                    pick(times),
                    member,
                    new BigDecimal(ratio[0]),
                    new BigDecimal(ratio[1]),
                    chance(0.5) ? member : pick(MEMBERS));
            chosen.put(List.of(action.time(), member), action);
        }
        // A split under a name that another member takes just then is refused.
        actions = chosen.values().stream()
                .filter(one -> !one.becomes().equals(one.member())
                        || chosen.values().stream()
                                .noneMatch(other -> !other.equals(one)
                                        && other.time().equals(one.time())
                                        && other.becomes().equals(one.member())))
                .toList();
    }

    /** An event after each later action in turn. Its ratios must come out even. */
    Event adjusted(Event event) {
        List<Object> place = new ArrayList<>(event.place());
        List<BigDecimal> inputs = new ArrayList<>(event.inputs());
        Instant done = WallClock.instant((Long) place.getFirst());
        boolean splits = actions.stream().anyMatch(action -> action.newShares().compareTo(action.oldShares()) != 0);
        for (Action action :
                actions.stream().sorted(Comparator.comparing(Action::time)).toList()) {
            if (action.time().isAfter(done) && action.member().equals(place.get(1))) {
                BigDecimal ratio = action.newShares().divide(action.oldShares(), MathContext.UNLIMITED);
                place.set(1, action.becomes());
                inputs.set(0, inputs.get(0) == null ? null : inputs.get(0).divide(ratio, MathContext.UNLIMITED));
                inputs.set(1, inputs.get(1) == null ? null : inputs.get(1).multiply(ratio));
                done = action.time();
            }
        }
        for (int i = 0; i < 2; i++) {
            int decimals = splits ? 8 : schema.inputs().get(i).decimals();
            inputs.set(i, inputs.get(i) == null ? null : inputs.get(i).setScale(decimals, RoundingMode.UNNECESSARY));
        }
        return new Event(place, inputs, event.volumeOnly());
    }

    /** Starts a query of a cube, with the actions. */
    QueryBuilder query(Cube cube, String... measures) {
        return actions.isEmpty() ? cube.query(measures) : cube.query(measures).actions(actions);
    }

    /** A time of day at which a bucket starts, mostly one among the events. */
    LocalTime timeOfDay() {
        long bucket = grain.bucket.toNanos();
        long nanos = chance(0.8)
                ? local(time(random.nextDouble())).toLocalTime().toNanoOfDay()
                : random.nextLong(Duration.ofDays(1).toNanos());
        return LocalTime.ofNanoOfDay(nanos - nanos % bucket);
    }

    LocalDateTime local(long time) {
        return LocalDateTime.ofInstant(
                WallClock.instant(time), schema.time().orElseThrow().zone());
    }

    private Dimension.Range range(String name) {
        long step = pick(List.of(100, 100, 25, 500));
        long min = step * random.nextInt(-6, 7) + (chance(0.2) ? 10 : 0);
        return new Dimension.Range(name, number(step), number(min), number(min + step * random.nextInt(9)));
    }

    static BigDecimal number(long hundredths) {
        return BigDecimal.valueOf(hundredths, 2);
    }

    static long hundredths(BigDecimal number) {
        return number.movePointRight(2).longValueExact();
    }

    boolean chance(double probability) {
        return random.nextDouble() < probability;
    }

    <T> T pick(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    <T> List<T> some(List<T> choices, int count) {
        List<T> shuffled = new ArrayList<>(choices);
        Collections.shuffle(shuffled, random);
        return List.copyOf(shuffled.subList(0, Math.min(count, shuffled.size())));
    }

    WallClock clock(TimeStep step, LocalTime origin) {
        return new WallClock(schema.time().orElseThrow().zone(), step, Duration.ofNanos(origin.toNanoOfDay()), true);
    }

    WallClock buckets() {
        return new WallClock(schema.time().orElseThrow().zone(), TimeStep.of(grain.bucket), Duration.ZERO, false);
    }

    TimeStep step() {
        if (keepsEvents && !basic && chance(0.25)) {
            return TimeStep.of(grain.bucket.dividedBy(2));
        }
        return TimeStep.parse(
                !basic && grain.bucket.toHours() > 0 && chance(0.15) ? pick(List.of("1q", "1y")) : pick(grain.steps));
    }

    /** A time so far through the events' span, which runs from 0 to 1. */
    long time(double share) {
        return middle + (long) ((share - 0.5) * (double) spanNanos);
    }

    /** A time in the events' span, or a little outside it. Without events it is the start of a bucket. */
    long bound() {
        long time = time(random.nextDouble(-0.1, 1.1));
        return keepsEvents && !basic && chance(0.6) ? time : buckets().floor(time);
    }

    /** A default plan for some layout and block size, or cuboids chosen freely. */
    IndexPlan plan() {
        if (chance(0.5)) {
            return IndexPlan.of(schema, pick(List.of(Layout.values())), blockSize());
        }
        List<Cuboid> cuboids = new ArrayList<>(List.of(cuboid(schema.dimensions())));
        for (int i = random.nextInt(3); i > 0; i--) {
            cuboids.add(
                    cuboid(schema.dimensions().stream().filter(_ -> chance(0.6)).toList()));
        }
        return new IndexPlan(cuboids);
    }

    private int blockSize() {
        return pick(List.of(1, 1, 2, 3, 4, 7, 16));
    }

    private Cuboid cuboid(List<Dimension> dimensions) {
        Layout layout = pick(List.of(Layout.TIMELINE, Layout.DENSE, Layout.SPARSE));
        Map<String, Integer> blockSizes = new HashMap<>();
        for (Dimension dimension : dimensions) {
            boolean ordered = dimension instanceof Dimension.Time
                    || (dimension instanceof Dimension.Range && layout != Layout.TIMELINE);
            if (ordered && chance(0.85)) {
                blockSizes.put(dimension.name(), layout == Layout.TIMELINE ? 1 : blockSize());
            }
        }
        List<String> names = dimensions.stream().map(Dimension::name).toList();
        return new Cuboid(names, blockSizes, blockSizes.isEmpty() ? Layout.TIMELINE : layout);
    }

    /** An event at a time, which a cube without time ignores. */
    Event event(long time) {
        List<Object> place = new ArrayList<>();
        for (Dimension dimension : schema.dimensions()) {
            place.add(
                    switch (dimension) {
                        case Dimension.Time _ -> Long.valueOf(time);
                        case Dimension.Category _ ->
                            MEMBERS.get(Math.min(random.nextInt(memberCount), random.nextInt(memberCount)));
                        case Dimension.Range range ->
                            Long.valueOf(random.nextLong(
                                    hundredths(range.min()),
                                    hundredths(range.max().add(range.step()))));
                    });
        }
        return eventAt(place);
    }

    Event eventAt(List<Object> place) {
        List<BigDecimal> inputs = new ArrayList<>();
        for (int i = 0; i < schema.inputs().size(); i++) {
            long most = schema.inputs().get(i).name().equals("c") ? Math.min(spread, 1_000) : spread;
            long unscaled = random.nextLong(-most / 2, most);
            inputs.add(
                    chance(0.08)
                            ? null
                            : BigDecimal.valueOf(
                                    unscaled, schema.inputs().get(i).decimals()));
        }
        return new Event(place, inputs, chance(0.1));
    }

    /** An event's place, moved to the start of its bucket and steps. */
    List<Object> cellOf(Event event) {
        List<Object> cell = new ArrayList<>();
        for (int d = 0; d < event.place().size(); d++) {
            Object at = event.place().get(d);
            cell.add(
                    switch (schema.dimensions().get(d)) {
                        case Dimension.Time _ -> Long.valueOf(buckets().floor((Long) at));
                        case Dimension.Category _ -> at;
                        case Dimension.Range range ->
                            Long.valueOf((Long) at - ((Long) at - hundredths(range.min())) % hundredths(range.step()));
                    });
        }
        return cell;
    }
}
