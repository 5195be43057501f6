package io.rangecube.ingest.analytics;

import static org.assertj.core.api.Assertions.assertThat;

import io.rangecube.*;
import io.rangecube.ingest.*;
import java.nio.file.Path;
import java.time.*;
import java.util.*;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Odd data leaves later queries right, and at most twice as dear. Cost is counted in reads. */
@ParameterizedClass
@ValueSource(booleans = {true, false})
class CliffsTest {
    private static final long SECOND = 1_000_000_000;
    private static final long DAY = 86_400 * SECOND;
    private static final long OPEN = 20_000 * DAY + 15 * 3600 * SECOND;
    private static final int SYMBOLS = 1_500;

    private record Trade(long time, String symbol, long price, long size) {}

    @Parameter
    boolean keepsEvents;

    @TempDir
    Path folder;

    private Desk desk(String name) {
        Schema.Builder builder = Desk.schema(Desk.NEW_YORK, 0, 0);
        return new Desk(folder.resolve(name), (keepsEvents ? builder : builder.aggregatesOnly()).build());
    }

    /** Five hours, in order of time. */
    private static List<Trade> day(int day) {
        SplittableRandom random = new SplittableRandom(day);
        List<Trade> trades = new ArrayList<>();
        for (int i = 0; i < 120_000; i++) {
            int symbol = ((int) Math.pow(SYMBOLS, random.nextDouble())) * 7919 % SYMBOLS;
            trades.add(new Trade(OPEN + day * DAY + i * 150_000_000L, "S" + symbol, 100, random.nextInt(1, 500)));
        }
        return trades;
    }

    private static List<Trade> bySymbol(List<Trade> trades) {
        return trades.stream().sorted(Comparator.comparing(Trade::symbol)).toList();
    }

    private static void stream(Desk desk, List<Trade> trades) {
        for (int i = 0; i < trades.size(); i++) {
            Trade trade = trades.get(i);
            desk.trade(trade.time, trade.symbol, trade.price, trade.size);
            if (i % 2_000 == 1_999) {
                desk.writer.flush();
            }
        }
    }

    private static void load(Desk desk, List<Trade> trades) {
        try (BulkLoad load = desk.writer.bulkLoad()) {
            trades.forEach(trade -> load.at(trade.time)
                    .member(1, trade.symbol)
                    .member(2, "P")
                    .value(0, trade.price)
                    .value(1, trade.size)
                    .add());
            load.commit();
        }
    }

    /** The reads of rankings in some windows of the second day, which must agree with a scan of that day's trades. */
    private static long readsOfRankings(Cube cube, List<Trade> trades) {
        long reads = 0;
        for (long from = OPEN + DAY; from < OPEN + DAY + 14_000 * SECOND; from += 2_000 * SECOND) {
            long start = from;
            long end = from + 1_800 * SECOND;
            Query top = cube.query("notional").by("symbol").top(5).prepare().between(start, end);
            List<Long> found = new ArrayList<>();
            try (Cursor rows = top.cursor()) {
                while (rows.next()) {
                    found.add(rows.asLong(0));
                }
            }
            Map<String, Long> sums = trades.stream()
                    .filter(trade -> trade.time >= start && trade.time < end)
                    .collect(Collectors.groupingBy(
                            Trade::symbol, Collectors.summingLong(trade -> trade.price * trade.size)));
            assertThat(found)
                    .isEqualTo(sums.values().stream()
                            .sorted(Comparator.reverseOrder())
                            .limit(5)
                            .toList());
            reads += top.explain().actualReads();
        }
        return reads;
    }

    private long readsAfter(String name, List<Trade> secondDay, Consumer<Desk> feed) {
        try (Desk desk = desk(name)) {
            feed.accept(desk);
        }
        try (Cube cube = Cube.open(folder.resolve(name))) {
            return readsOfRankings(cube, secondDay);
        }
    }

    @Test
    @Tag("large")
    void rankingsCostLittleMoreAfterANegativePriceOrAnyOrderOfArrival() {
        List<Trade> first = day(0);
        List<Trade> second = day(1);
        List<Trade> withNegatives = new ArrayList<>(second);
        // A window that leaves the negative trade out has more than its slices have.
        withNegatives.add(12_500, new Trade(OPEN + DAY + 1_800 * SECOND, "S2", -100, 9_000_000));
        withNegatives.add(12_500, new Trade(OPEN + DAY + 1_799 * SECOND, "S2", 100, 9_000_000));
        long plain = readsAfter("plain", second, desk -> List.of(first, second).forEach(day -> stream(desk, day)));
        assertThat(Map.of(
                        "negative",
                                readsAfter(
                                        "negative",
                                        withNegatives,
                                        desk -> List.of(first, withNegatives).forEach(day -> stream(desk, day))),
                        "loaded",
                                readsAfter(
                                        "loaded",
                                        second,
                                        desk -> List.of(first, second).forEach(day -> load(desk, bySymbol(day)))),
                        "streamed",
                                readsAfter(
                                        "streamed",
                                        second,
                                        desk -> List.of(first, second).forEach(day -> stream(desk, bySymbol(day)))),
                        "backfill",
                                readsAfter(
                                        "backfill",
                                        second,
                                        desk -> List.of(day(2), bySymbol(second))
                                                .forEach(day -> load(desk, day)))))
                .allSatisfy((name, reads) -> assertThat(reads).as(name).isBetween(1L, 2 * plain));
    }

    @Test
    void aStrayTimeAddsLittleToAQueryWithHours() {
        try (Desk desk = desk("cube")) {
            stream(desk, day(0).subList(0, 20_000));
            Query query = desk.cube()
                    .query("volume")
                    .hours(LocalTime.of(9, 30), LocalTime.of(16, 0))
                    .by("symbol")
                    .prepare();
            long before = query.explain().actualReads();
            desk.trade(16 * 3600 * SECOND, "STRAY", 1, 7);
            desk.trade(90_000 * DAY + 16 * 3600 * SECOND, "STRAY", 1, 20);
            desk.trade(30_000 * DAY + 2 * 3600 * SECOND, "STRAY", 1, 300);
            assertThat(desk.value(
                            "volume",
                            stray -> stray.where("symbol", "STRAY").hours(LocalTime.of(9, 30), LocalTime.of(16, 0))))
                    .isEqualTo("27");
            assertThat(query.explain().actualReads()).isBetween(before, 2 * before);
        }
    }

    @Test
    void timeThenSymbolHasTheRowsOfTheReverseAndDoesNotAskEverySymbolInEveryStep() {
        try (Desk desk = desk("cube")) {
            stream(desk, day(0).subList(0, 20_000));
            List<String> reverse = desk.rows(
                    "volume close", query -> query.by("symbol").by("time"), row -> row.time() + " " + row.member(0));
            assertThat(desk.rows(
                            "volume close",
                            query -> query.by("time").by("symbol"),
                            row -> row.time() + " " + row.member(1)))
                    .isEqualTo(reverse.stream().sorted().toList());
            assertThat(desk.cube()
                            .query("volume")
                            .by("time")
                            .by("symbol")
                            .prepare()
                            .explain()
                            .actualReads())
                    .isBetween(1L, 3_000L * SYMBOLS / 8);
        }
    }
}
