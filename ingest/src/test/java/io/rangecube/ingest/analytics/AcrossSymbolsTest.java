package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Cuboid;
import io.rangecube.Cursor;
import io.rangecube.IndexPlan;
import io.rangecube.Layout;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.index.fixture.Questioner;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.BulkLoad;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.Cubes;
import io.rangecube.ingest.Doubt;
import io.rangecube.ingest.EventBuilder;
import io.rangecube.ingest.WriterOptions;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Rankings, baskets and exclusions on a few hundred symbols, beside a scan, after every kind of change. */
class AcrossSymbolsTest {
    private static final long SECOND = 1_000_000_000L;
    private static final long OPEN = 1_700_000_040;
    private static final int SYMBOLS = 400;
    private static final Schema SCHEMA = Questioner.schema(ZoneOffset.UTC, 2, 0).build();

    private record Trade(long time, String symbol, String venue, long price, long size) {
        <B extends EventBuilder<B>> B set(B event) {
            return event.at(time)
                    .member(1, symbol)
                    .member(2, venue)
                    .value(0, price)
                    .value(1, size);
        }

        boolean sharesCellWith(Trade other) {
            return time / SECOND == other.time / SECOND && symbol.equals(other.symbol) && venue.equals(other.venue);
        }
    }

    private static final Map<String, ToLongFunction<List<Trade>>> MEASURES = new TreeMap<>(Map.of(
            "trades",
            List::size,
            "volume",
            AcrossSymbolsTest::volume,
            "notional",
            trades ->
                    trades.stream().mapToLong(trade -> trade.size * trade.price).sum(),
            "high",
            trades -> prices(trades).getMax(),
            "low",
            trades -> prices(trades).getMin(),
            "close",
            AcrossSymbolsTest::close,
            "change=close/open-1",
            trades -> quotient(close(trades) - open(trades), open(trades)),
            "range=high-low",
            trades -> prices(trades).getMax() - prices(trades).getMin(),
            "flow=(open-close)*volume",
            trades -> (open(trades) - close(trades)) * volume(trades),
            "calm=(10-low)/(0-trades)",
            trades -> quotient(prices(trades).getMin() - 1_000, 100L * trades.size())));

    private static long volume(List<Trade> trades) {
        return trades.stream().mapToLong(Trade::size).sum();
    }

    private static LongSummaryStatistics prices(List<Trade> trades) {
        return trades.stream().mapToLong(Trade::price).summaryStatistics();
    }

    private static long open(List<Trade> trades) {
        return trades.stream().reduce((a, b) -> b.time < a.time ? b : a).orElseThrow().price;
    }

    private static long close(List<Trade> trades) {
        return trades.stream().reduce((a, b) -> b.time >= a.time ? b : a).orElseThrow().price;
    }

    private static long quotient(long dividend, long divisor) {
        return BigDecimal.valueOf(dividend)
                .divide(BigDecimal.valueOf(divisor), 8, RoundingMode.HALF_EVEN)
                .unscaledValue()
                .longValueExact();
    }

    @TempDir
    Path folder;

    private final List<Trade> trades = new ArrayList<>();
    private Random random;
    private long now = OPEN * SECOND;

    private Trade next() {
        now += random.nextLong(SECOND / 5);
        // The busiest symbols change as time goes on, so that old bounds would mislead.
        int rank = (int) Math.exp(random.nextDouble() * Math.log(SYMBOLS + 1)) - 1;
        long symbol = (rank + now / SECOND / 700 * 37) % SYMBOLS;
        long late = random.nextInt(3_000) == 0 ? random.nextLong(5_000 * SECOND) : 0;
        Trade trade = new Trade(
                now - late, "S" + symbol, "V" + random.nextInt(3), random.nextInt(900, 1_100), random.nextInt(4));
        trades.add(trade);
        return trade;
    }

    private void stream(CubeWriter writer, int count) {
        Appender appender = writer.appender();
        for (int i = 0; i < count; i++) {
            next().set(appender).append();
        }
        writer.flush();
    }

    private void load(CubeWriter writer, int count) {
        try (BulkLoad load = writer.bulkLoad()) {
            for (int i = 0; i < count; i++) {
                next().set(load).add();
            }
            load.commit();
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void everyAnswerEqualsAScan(int seed) {
        random = new Random(seed);
        Path path = folder.resolve("cube");
        try (CubeWriter writer = CubeWriter.create(
                        path,
                        SCHEMA,
                        IndexPlan.of(SCHEMA),
                        WriterOptions.defaults().withRingSize(1024));
                Cube cube = Cube.open(path)) {
            if (seed % 2 == 0) {
                load(writer, 70_000);
            }
            stream(writer, seed % 2 == 0 ? 20_000 : 90_000);
            check(cube);

            Appender appender = writer.appender();
            for (int i = 0; i < 10; i++) {
                trades.remove(trades.size() - 1 - random.nextInt(15_000))
                        .set(appender)
                        .cancel();
            }
            for (int i = 0; i < 10; i++) {
                Trade old = trades.get(random.nextInt(trades.size()));
                trades.removeIf(old::sharesCellWith);
                trades.add(new Trade(old.time, old.symbol, old.venue, 5_000, 100_000));
                trades.getLast().set(appender).overwrite();
            }
            load(writer, 5_000);
            check(cube);

            long before = (OPEN + 4_000) * SECOND;
            writer.trim(Instant.EPOCH.plusNanos(before));
            trades.removeIf(trade -> trade.time < before);
            stream(writer, 40_000);
            check(cube);

            writer.reindex(new IndexPlan(IndexPlan.of(SCHEMA).cuboids().subList(0, 2)));
            check(cube);
            assertThat(cube.verify()).isEmpty();

            Cubes.merge(
                    folder.resolve("twice"),
                    List.of(path, path),
                    SCHEMA,
                    IndexPlan.of(SCHEMA),
                    Map.of(),
                    Set.of(Doubt.OVERLAP));
            trades.addAll(List.copyOf(trades));
        }
        try (Cube twice = Cube.open(folder.resolve("twice"))) {
            check(twice);
            assertThat(twice.verify()).isEmpty();
        }
    }

    private void check(Cube cube) {
        List<String> measures = List.copyOf(MEASURES.keySet());
        for (int i = 0; i < 24; i++) {
            String measure = measures.get(i % measures.size());
            long from = trades.get(random.nextInt(trades.size())).time / SECOND * SECOND;
            long to = from + SECOND * random.nextInt(1, 2 << random.nextInt(14));
            int size = List.of(1, 3, 150, 390).get(random.nextInt(4));
            Set<String> symbols = random.ints(0, SYMBOLS)
                    .distinct()
                    .limit(size)
                    .mapToObj(s -> "S" + s)
                    .collect(Collectors.toSet());
            int kind = random.nextInt(4);
            boolean oneVenue = random.nextInt(4) == 0;
            Supplier<QueryBuilder> query = () -> {
                QueryBuilder builder =
                        cube.query(measure).from(Instant.EPOCH.plusNanos(from)).to(Instant.EPOCH.plusNanos(to));
                builder = oneVenue ? builder.where("venue", "V1") : builder;
                String[] names = symbols.toArray(String[]::new);
                return kind == 0
                        ? builder.where("symbol", names)
                        : kind == 1 ? builder.whereNot("symbol", names) : builder;
            };
            Predicate<Trade> selected = trade -> trade.time >= from
                    && trade.time < to
                    && (!oneVenue || trade.venue.equals("V1"))
                    && (kind > 1 || symbols.contains(trade.symbol) == (kind == 0));
            compare(
                    query,
                    MEASURES.get(measure),
                    trades.stream().filter(selected).toList());
        }
    }

    private void compare(Supplier<QueryBuilder> query, ToLongFunction<List<Trade>> measure, List<Trade> selected) {
        if (!selected.isEmpty()) {
            assertThat(query.get().prepare().run().asLong(0)).isEqualTo(measure.applyAsLong(selected));
        }
        int top = 1 + random.nextInt(12);
        boolean smallest = random.nextBoolean();
        QueryBuilder bySymbol = query.get().by("symbol");
        List<String> ranking = new ArrayList<>();
        for (Cursor row = (smallest ? bySymbol.bottom(top) : bySymbol.top(top))
                        .prepare()
                        .cursor();
                row.next(); ) {
            ranking.add(row.member(0) + "=" + row.asLong(0));
        }
        Map<String, Long> values = new TreeMap<>();
        selected.stream()
                .collect(Collectors.groupingBy(Trade::symbol))
                .forEach((symbol, own) -> values.put(symbol, measure.applyAsLong(own)));
        assertThat(ranking)
                .isEqualTo(values.entrySet().stream()
                        .sorted(Map.Entry.comparingByValue(
                                smallest ? Comparator.<Long>naturalOrder() : Comparator.<Long>reverseOrder()))
                        .limit(top)
                        .map(String::valueOf)
                        .toList());
    }

    @Test
    void aRankingAndAnExclusionReadFarLessThanEverySymbol() {
        random = new Random(3);
        try (CubeWriter writer = CubeWriter.create(
                        folder,
                        SCHEMA,
                        IndexPlan.of(SCHEMA),
                        WriterOptions.defaults().withRingSize(1024));
                Cube cube = Cube.open(folder)) {
            stream(writer, 100_000);
            Supplier<QueryBuilder> query = () -> cube.query("notional")
                    .from(Instant.ofEpochSecond(OPEN + 1_234))
                    .to(Instant.ofEpochSecond(OPEN + 7_654));
            long everySymbol = query.get().by("symbol").prepare().explain().actualReads();
            assertThat(query.get().by("symbol").top(5).prepare().explain().actualReads())
                    .isLessThan(everySymbol / 5);
            assertThat(query.get().whereNot("symbol", "S7").prepare().explain().actualReads())
                    .isLessThan(everySymbol / 20);
            assertThat(query.get()
                            .where("venue", "V1")
                            .prepare()
                            .explain()
                            .cuboid()
                            .dimensions())
                    .containsExactly("time", "venue");
        }
    }

    @Test
    void theMoversAreFoundWithoutReadingTheSymbolsThatHardlyMoved() {
        try (CubeWriter writer = CubeWriter.create(folder, SCHEMA);
                Cube cube = Cube.open(folder)) {
            Appender appender = writer.appender();
            for (int i = 0; i < 50 * SYMBOLS; i++) {
                int symbol = i % SYMBOLS;
                new Trade(
                                now + i * SECOND,
                                "S" + symbol,
                                "V",
                                1_000 + i / SYMBOLS * (symbol % 50 == 7 ? symbol / 50 - 4 : 0) + i % 3,
                                1)
                        .set(appender)
                        .append();
            }
            writer.flush();
            Supplier<QueryBuilder> query =
                    () -> cube.query("change=close/open-1").by("symbol");
            long everySymbol = query.get().prepare().explain().actualReads();
            for (Query movers :
                    List.of(query.get().top(2).prepare(), query.get().bottom(2).prepare())) {
                assertThat(movers.explain().actualReads()).isLessThan(everySymbol / 3);
            }
        }
    }

    @Test
    void aRankingOfSumsWithNegativeValuesIsRight() {
        random = new Random(4);
        try (CubeWriter writer = CubeWriter.create(folder, SCHEMA);
                Cube cube = Cube.open(folder)) {
            stream(writer, 5_000);
            Appender appender = writer.appender();
            new Trade(now + SECOND, "S399", "V0", 1, 1_000_000).set(appender).append();
            new Trade(now + 9 * SECOND, "S399", "V0", 1, -1_000_000)
                    .set(appender)
                    .append();
            writer.flush();
            try (Cursor top = cube.query("volume")
                    .by("symbol")
                    .top(1)
                    .prepare()
                    .between(0, (now / SECOND + 5) * SECOND)
                    .cursor()) {
                assertThat(top.next()).isTrue();
                assertThat(top.member(0)).isEqualTo("S399");
            }
        }
    }

    @Test
    void aRollUpWithoutTimeOrdersTradesThatAreCenturiesApart() {
        Cuboid bySymbol = new Cuboid(List.of("symbol"), Map.of(), Layout.TIMELINE);
        IndexPlan plan = new IndexPlan(List.of(IndexPlan.of(SCHEMA).cuboids().getFirst(), bySymbol));
        try (CubeWriter writer = CubeWriter.create(folder, SCHEMA, plan, WriterOptions.defaults());
                Cube cube = Cube.open(folder);
                BulkLoad load = writer.bulkLoad()) {
            for (String year : List.of("2200", "2200", "1700")) {
                long time = Instant.parse(year + "-01-01T00:00:00Z").getEpochSecond() * SECOND;
                new Trade(time, "S", "V", Long.parseLong(year), 1).set(load).add();
            }
            load.commit();
            Row row = cube.query("open", "close").where("symbol", "S").prepare().run();
            assertThat(List.of(row.asLong(0), row.asLong(1))).containsExactly(1700L, 2200L);
            assertThat(cube.verify()).isEmpty();
        }
    }
}
