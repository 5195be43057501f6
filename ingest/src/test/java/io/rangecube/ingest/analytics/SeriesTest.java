package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Cuboid;
import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.IndexPlan;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import io.rangecube.index.fixture.Questioner;
import io.rangecube.index.fixture.WallClock;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.analytics.Tape.Trade;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Long tapes with crowds of ties, late trades, cancels and overwrites, through a cube of events and through a plain scan. */
class SeriesTest {
    private static final Schema SCHEMA = Questioner.schema(ZoneOffset.UTC, 0, 0).build();

    private static final List<List<String>> MEASURES = List.of(
            List.of("trades", "volume", "notional"),
            List.of("high", "low"),
            List.of("close"),
            List.of("trades", "notional", "open", "high", "low", "close"));

    private static final int SEEDS = 14;
    private static final long DAY = 86_400 * Tape.SECOND;

    @TempDir
    Path folder;

    private Random random;
    private Tape tape;
    private Path path;
    private CubeWriter writer;
    private final List<String> history = new ArrayList<>();

    static LongStream seeds() {
        Long seed = Long.getLong("seed");
        return seed == null ? LongStream.range(0, SEEDS) : LongStream.of(seed);
    }

    static LongStream moreSeeds() {
        return LongStream.range(SEEDS, Long.getLong("seeds", 1_000) / 4);
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyAnswerAndEveryListingEqualsAScan(long seed) {
        random = new Random(new Random(seed).nextLong());
        tape = new Tape(random);
        path = folder.resolve("first");
        writer = CubeWriter.create(path, SCHEMA);
        try {
            tape.append(writer.appender(), 15_000);
            for (int round = 0; round < 5; round++) {
                IntStream.range(0, 3).forEach(_ -> change());
                writer.flush();
                try (Cube cube = Cube.open(path)) {
                    IntStream.range(0, 12).forEach(_ -> compare(cube));
                    assertThat(round % 2 == 0 ? cube.verify() : List.of()).isEmpty();
                }
            }
        } catch (AssertionError | RuntimeException failure) {
            throw new AssertionError("seed " + seed + " after " + history, failure);
        } finally {
            writer.close();
        }
    }

    @Tag("soak")
    @ParameterizedTest(name = "seed {0}")
    @MethodSource("moreSeeds")
    void everyAnswerAndEveryListingEqualsAScanOverManySeeds(long seed) {
        everyAnswerAndEveryListingEqualsAScan(seed);
    }

    private void change() {
        Appender appender = writer.appender();
        int kind = tape.trades.isEmpty() ? 0 : random.nextInt(19);
        history.add("change " + kind);
        switch (kind) {
            case 0, 1, 2, 3 -> tape.append(appender, 1 + random.nextInt(12_000));
            case 4 ->
                IntStream.range(0, 200).forEach(_ -> {
                    tape.append(appender, 1 + random.nextInt(5));
                    writer.flush();
                });
            case 5, 6 -> tape.load(writer, 1 + random.nextInt(12_000), random.nextInt(4) > 0);
            case 7, 8, 9 -> {
                for (int i = 0; i < 200 && !tape.trades.isEmpty(); i++) {
                    tape.cancel(appender, i % 10 == 0 ? tape.trades.last() : tape.any());
                }
            }
            case 10 -> {
                List<Trade> overwrites = IntStream.range(0, 20)
                        .mapToObj(_ -> tape.overwrite(appender, tape.any()))
                        .toList();
                if (random.nextBoolean()) {
                    backUp();
                }
                overwrites.reversed().stream()
                        .limit(12)
                        .filter(tape.trades::contains)
                        .forEach(trade -> tape.cancel(writer.appender(), trade));
            }
            case 11 -> {
                long before = Math.floorDiv(tape.any().time(), Tape.SECOND) * Tape.SECOND;
                writer.trim(WallClock.instant(before));
                tape.trades.removeIf(trade -> trade.time() < before);
            }
            case 12 -> writer.checkpoint();
            case 13 -> {
                List<Cuboid> all = IndexPlan.of(SCHEMA).cuboids();
                writer.reindex(new IndexPlan(List.of(all.getFirst(), all.get(1 + random.nextInt(3)))));
            }
            case 14 -> backUp();
            case 15, 16, 17 -> tape.delete(writer, kind == 17);
            default -> {
                writer.close();
                writer = CubeWriter.open(path);
            }
        }
    }

    private void backUp() {
        writer.close();
        Path copy = folder.resolve("copy" + history.size());
        Cubes.backup(path, copy);
        path = copy;
        writer = CubeWriter.open(path);
    }

    /** An instant that is open, that of a trade, just after one, or the edge of a bucket. */
    private long instant(long open, boolean wholeBuckets) {
        Trade near = tape.any();
        if (near == null || random.nextInt(5) == 0) {
            return open;
        }
        return wholeBuckets ? Math.floorDiv(near.time(), Tape.SECOND) * Tape.SECOND : near.time() + random.nextInt(2);
    }

    private IntPredicate filter(QueryBuilder query, String category, String prefix, int count) {
        int kind = random.nextInt(6);
        List<Integer> listed =
                random.ints(kind < 4 ? 1 : 3, 0, Math.min(count, 5)).boxed().toList();
        String[] names = listed.stream().map(member -> prefix + member).toArray(String[]::new);
        history.add(category + " " + kind + " " + listed);
        if (kind < 2) {
            return _ -> true;
        }
        var _ = kind == 5 ? query.whereNot(category, names) : query.where(category, names);
        return member -> listed.contains(member) != (kind == 5);
    }

    private void compare(Cube cube) {
        List<String> measures = MEASURES.get(random.nextInt(MEASURES.size()));
        QueryBuilder query = cube.query(measures.toArray(String[]::new));
        int told = history.size();
        IntPredicate symbols = filter(query, "symbol", "S", tape.symbols);
        IntPredicate venues = filter(query, "venue", "V", tape.venues);
        boolean wholeBuckets = random.nextBoolean();
        long one = instant(Long.MIN_VALUE, wholeBuckets);
        long other = instant(Long.MAX_VALUE, wholeBuckets);
        long from = Math.min(one, other);
        long to = Math.max(one, other);
        Predicate<Trade> hours = _ -> true;
        if (random.nextInt(5) == 0) {
            long opens = Math.floorMod(instant(0, wholeBuckets), DAY);
            long closes = Math.floorMod(instant(0, wholeBuckets), DAY);
            query.hours(LocalTime.ofNanoOfDay(opens), LocalTime.ofNanoOfDay(closes));
            hours = trade -> Math.floorMod(trade.time() - opens, DAY) <= Math.floorMod(closes - opens - 1, DAY);
            history.add("hours " + opens + " " + closes);
        }
        List<Trade> selected = tape.trades.stream()
                .filter(trade -> trade.time() >= from
                        && trade.time() < to
                        && symbols.test(trade.symbol())
                        && venues.test(trade.venue()))
                .filter(hours)
                .toList();
        history.add(measures + " from " + from + " to " + to);
        int shape = random.nextInt(9);
        long step = random.nextBoolean() ? 250_000_000 : 10 * Tape.SECOND;
        switch (shape) {
            case 0 -> assertThat(listed(query.prepare().between(from, to))).isEqualTo(unnumbered(selected));
            case 1 ->
                assertThat(listed(query.newestFirst().prepare().between(from, to)))
                        .isEqualTo(unnumbered(selected.reversed()));
            case 2 ->
                compare(
                        query.by("venue").prepare().between(from, to),
                        measures,
                        row -> row.member(0),
                        selected,
                        trade -> "V" + trade.venue());
            case 3 ->
                compare(
                        query.by(TimeStep.of(Duration.ofNanos(step))).prepare().between(from, to),
                        measures,
                        Cursor::time,
                        selected,
                        trade -> Math.floorDiv(trade.time(), step) * step);
            case 4 ->
                compare(
                        query.by("venue").by("symbol").prepare().between(from, to),
                        measures,
                        row -> row.member(0) + " " + row.member(1),
                        selected,
                        trade -> "V" + trade.venue() + " S" + trade.symbol());
            case 5 ->
                compare(
                        query.by("symbol")
                                .by("venue")
                                .by(TimeStep.parse("1h"))
                                .prepare()
                                .between(from, to),
                        measures,
                        row -> row.member(0) + " " + row.member(1) + " " + Instant.EPOCH.plusNanos(row.time()),
                        selected,
                        trade -> "S" + trade.symbol() + " V" + trade.venue() + " "
                                + Instant.EPOCH.plusNanos(trade.time()).truncatedTo(ChronoUnit.HOURS));
            default -> {
                var row = query.prepare().between(from, to).run();
                assertThat(IntStream.range(0, measures.size())
                                .mapToObj(m -> Desk.text(row, m))
                                .toList())
                        .isEqualTo(values(measures, selected));
            }
        }
        history.subList(told, history.size()).clear();
    }

    private static <K extends Comparable<K>> void compare(
            Query query,
            List<String> measures,
            Function<Cursor, K> keyOfRow,
            List<Trade> selected,
            Function<Trade, K> key) {
        List<Map.Entry<K, List<String>>> rows = new ArrayList<>();
        for (Cursor row = query.cursor(); row.next(); ) {
            rows.add(Map.entry(
                    keyOfRow.apply(row),
                    IntStream.range(0, measures.size())
                            .mapToObj(m -> Desk.text(row, m))
                            .toList()));
        }
        assertThat(rows)
                .isEqualTo(
                        selected.stream()
                                .collect(Collectors.groupingBy(key, TreeMap::new, Collectors.toList()))
                                .entrySet()
                                .stream()
                                .map(group -> Map.entry(group.getKey(), values(measures, group.getValue())))
                                .toList());
    }

    private static List<String> values(List<String> measures, List<Trade> trades) {
        List<Long> prices = trades.stream()
                .filter(trade -> !trade.oddLot())
                .map(Trade::price)
                .toList();
        return measures.stream()
                .map(measure -> switch (measure) {
                    case "trades" -> "" + trades.size();
                    case "volume" -> "" + trades.stream().mapToLong(Trade::size).sum();
                    case "notional" ->
                        ""
                                + trades.stream()
                                        .mapToLong(trade -> trade.price() * trade.size())
                                        .sum();
                    default -> prices.isEmpty() ? Desk.NO_VALUE : "" + price(measure, prices);
                })
                .toList();
    }

    private static long price(String measure, List<Long> prices) {
        return switch (measure) {
            case "open" -> prices.getFirst();
            case "close" -> prices.getLast();
            case "high" -> prices.stream().max(Comparator.naturalOrder()).orElseThrow();
            default -> prices.stream().min(Comparator.naturalOrder()).orElseThrow();
        };
    }

    private static List<Trade> unnumbered(List<Trade> trades) {
        return trades.stream().map(trade -> trade.arriving(0)).toList();
    }

    private static List<Trade> listed(Query query) {
        List<Trade> trades = new ArrayList<>();
        for (EventCursor event = query.events(); event.next(); ) {
            int symbol = Integer.parseInt(event.member(1).substring(1));
            int venue = Integer.parseInt(event.member(2).substring(1));
            trades.add(new Trade(event.time(), symbol, venue, event.value(0), event.value(1), event.isVolumeOnly(), 0));
        }
        return trades;
    }
}
