package io.rangecube.ingest.crash;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.EventCursor;
import io.rangecube.IndexPlan;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.Snapshot;
import io.rangecube.TimeStep;
import io.rangecube.ingest.Appender;
import io.rangecube.ingest.CubeWriter;
import io.rangecube.ingest.WriterOptions;
import io.rangecube.ingest.pipeline.Writers;
import io.rangecube.storage.file.FileOps;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * An endless generated market in which trade n follows from n alone. It has series that have sums by blocks, series that
 * fill leaves, and series that never leave their tails. Some trades are late. A cube's count of trades says
 * how far it has come.
 */
final class Market {
    static final long SECOND = 1_000_000_000;
    static final Schema SCHEMA = schema().build();
    private static final String[] MEASURES = {"trades", "volume", "notional", "open", "high", "low", "close"};
    private static final long OPEN = 1_700_000_040;
    private static final int TRADES_A_SECOND = 40;
    private static final int SYMBOLS = 300;
    /** Every third run of so many trades has one time, so that the busiest symbol's ties fill several leaves. */
    private static final int CROWD = 1_800;

    record Trade(long time, int symbol, int venue, long price, long size) {
        Appender setOn(Appender appender) {
            return appender.at(time)
                    .member(1, "S" + symbol)
                    .member(2, "V" + venue)
                    .value(0, price)
                    .value(1, size);
        }

        boolean isTiedWith(Trade other) {
            return time == other.time && symbol == other.symbol && venue == other.venue;
        }

        static Trade of(long number) {
            SplittableRandom random = new SplittableRandom(number);
            long late = random.nextInt(50) > 0 ? 0 : random.nextLong(SECOND << random.nextInt(10));
            long pace = number / CROWD % 3 == 1 ? number / CROWD * CROWD : number;
            long time = OPEN * SECOND + pace * SECOND / TRADES_A_SECOND - late;
            int symbol = (int) Math.exp(random.nextDouble() * Math.log(SYMBOLS + 1)) - 1;
            return new Trade(
                    time,
                    symbol,
                    Math.min(random.nextInt(3), random.nextInt(3)),
                    1_000 + 10L * symbol + random.nextInt(50),
                    random.nextInt(1, 500));
        }
    }

    /** The values of {@link #MEASURES}, and the times of the open and the close. */
    private static final class Totals {
        final long[] values = {0, 0, 0, 0, Long.MIN_VALUE, Long.MAX_VALUE, 0};
        long firstTime = Long.MAX_VALUE;
        long lastTime = Long.MIN_VALUE;

        void add(Trade trade) {
            values[0]++;
            values[1] += trade.size;
            values[2] += trade.size * trade.price;
            values[3] = trade.time < firstTime ? trade.price : values[3];
            values[4] = Math.max(values[4], trade.price);
            values[5] = Math.min(values[5], trade.price);
            values[6] = trade.time >= lastTime ? trade.price : values[6];
            firstTime = Math.min(firstTime, trade.time);
            lastTime = Math.max(lastTime, trade.time);
        }
    }

    private final Appender appender;
    private final int source;
    private long position;

    /** Resumes where the cube is. */
    Market(CubeWriter writer) {
        appender = writer.appender();
        source = writer.sourceId("feed");
        position = writer.lastSequence("feed").orElse(-1) + 1;
    }

    /** Bars by second and symbol alone, for tests that make their own trades. */
    static Schema bySymbol(int priceDecimals, boolean keepsEvents) {
        Schema.Builder builder = Schema.builder()
                .time(Duration.ofSeconds(1), ZoneOffset.UTC)
                .category("symbol")
                .decimal("price", priceDecimals)
                .decimal("size", 0)
                .ohlcv("price", "size");
        return (keepsEvents ? builder : builder.aggregatesOnly()).build();
    }

    static Schema.Builder schema() {
        return Schema.builder()
                .time(Duration.ofSeconds(1), ZoneOffset.UTC)
                .category("symbol")
                .category("venue")
                .decimal("price", 2)
                .decimal("size", 0)
                .ohlcv("price", "size");
    }

    static WriterOptions options() {
        return WriterOptions.defaults()
                .withRingSize(256)
                .withCheckpointJournalBytes(30_000)
                .withJournalRetentionBytes(0);
    }

    static CubeWriter open(Path directory, FileOps files) {
        return Files.exists(directory.resolve("data"))
                ? Writers.open(directory, options(), files)
                : Writers.create(directory, SCHEMA, IndexPlan.of(SCHEMA), options(), files);
    }

    long position() {
        return position;
    }

    void advance(int trades) {
        for (int i = 0; i < trades; i++, position++) {
            Trade.of(position).setOn(appender).source(source, position).append();
        }
    }

    /** The volume of each prefix, for readers that must be quick. */
    static long[] volumes(int trades) {
        long[] volumes = new long[trades + 1];
        for (int i = 0; i < trades; i++) {
            volumes[i + 1] = volumes[i] + Trade.of(i).size;
        }
        return volumes;
    }

    /** The length of the prefix that a cube holds, after checking its answers, its indexes and its checksums. */
    static long verified(Path directory) {
        try (Cube cube = Cube.open(directory)) {
            assertThat(cube.verify()).isEmpty();
            return check(cube);
        }
    }

    static long check(Cube cube) {
        try (Snapshot snapshot = cube.snapshot()) {
            return check(cube, snapshot);
        }
    }

    /** Checks every cuboid and a ranking against a scan, over the latest time and over earlier time. */
    static long check(Cube cube, Snapshot snapshot) {
        long count = cube.query("trades").prepare().run(snapshot).asLong(0);
        check(cube, snapshot, LongStream.range(0, count).mapToObj(Trade::of).toList());
        return count;
    }

    /** The same for any trades, in order of arrival. */
    static void check(Cube cube, Snapshot snapshot, List<Trade> trades) {
        long count = trades.size();
        long split = (OPEN + new SplittableRandom(count).nextLong(count / TRADES_A_SECOND + 1)) * SECOND;

        for (long[] window : new long[][] {{0, split}, {split, Long.MAX_VALUE}}) {
            List<Trade> inside = trades.stream()
                    .filter(trade -> trade.time >= window[0] && trade.time < window[1])
                    .toList();
            Function<QueryBuilder, Cursor> run =
                    query -> query.prepare().between(window[0], window[1]).cursor(snapshot);
            if (cube.schema().keepsEvents()) {
                assertThat(listed(cube.query()
                                .prepare()
                                .between(window[0], window[1])
                                .events(snapshot)))
                        .isEqualTo(inside.stream()
                                .sorted(Comparator.comparingLong(Trade::time))
                                .toList());
            }
            assertThat(rows(
                            run.apply(cube.query(MEASURES).by("symbol").by("venue")),
                            row -> row.member(0) + row.member(1)))
                    .isEqualTo(scan(inside, trade -> "S" + trade.symbol + "V" + trade.venue));
            assertThat(rows(run.apply(cube.query(MEASURES).by("venue")), row -> row.member(0)))
                    .isEqualTo(scan(inside, trade -> "V" + trade.venue));
            assertThat(rows(
                            run.apply(cube.query(MEASURES).by(TimeStep.parse("1m"))),
                            row -> "" + row.time() / SECOND / 60))
                    .isEqualTo(scan(inside, trade -> "" + trade.time / SECOND / 60));
            Map<String, List<Long>> bySymbol = scan(inside, trade -> "S" + trade.symbol);
            assertThat(rows(run.apply(cube.query(MEASURES).by("symbol")), row -> row.member(0)))
                    .isEqualTo(bySymbol);
            List<String> busiest = bySymbol.keySet().stream()
                    .sorted(Comparator.comparingLong(
                            symbol -> -bySymbol.get(symbol).getFirst()))
                    .limit(20)
                    .toList();
            assertThat(rows(run.apply(cube.query(MEASURES).by("symbol").top(20)), row -> row.member(0))
                            .keySet())
                    .containsExactlyElementsOf(busiest);
        }
    }

    private static List<Trade> listed(EventCursor event) {
        List<Trade> trades = new ArrayList<>();
        while (event.next()) {
            trades.add(new Trade(
                    event.time(),
                    Integer.parseInt(event.member(1).substring(1)),
                    Integer.parseInt(event.member(2).substring(1)),
                    event.value(0),
                    event.value(1)));
        }
        return trades;
    }

    private static Map<String, List<Long>> rows(Cursor cursor, Function<Cursor, String> key) {
        Map<String, List<Long>> rows = new LinkedHashMap<>();
        while (cursor.next()) {
            rows.put(
                    key.apply(cursor),
                    IntStream.range(0, MEASURES.length).mapToObj(cursor::asLong).toList());
        }
        return rows;
    }

    private static Map<String, List<Long>> scan(List<Trade> trades, Function<Trade, String> key) {
        Map<String, Totals> groups = new HashMap<>();
        trades.forEach(trade ->
                groups.computeIfAbsent(key.apply(trade), _ -> new Totals()).add(trade));
        Map<String, List<Long>> rows = new TreeMap<>();
        groups.forEach((name, totals) ->
                rows.put(name, Arrays.stream(totals.values).boxed().toList()));
        return rows;
    }
}
