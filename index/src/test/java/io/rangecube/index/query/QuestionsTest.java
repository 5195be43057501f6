package io.rangecube.index.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import io.rangecube.Action;
import io.rangecube.Comparison;
import io.rangecube.Cube;
import io.rangecube.Cursor;
import io.rangecube.Explanation;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.Windows;
import io.rangecube.index.fixture.BareWriter;
import io.rangecube.index.fixture.Questioner;
import io.rangecube.index.fixture.Trades;
import io.rangecube.index.fixture.WallClock;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The questions that need the events, to the last digit, on series that are long enough for tall trees and for sums by blocks. */
class QuestionsTest {
    private static final long SECOND = 1_000_000_000L;
    private static final long OPEN = 1_741_012_200 * SECOND;
    private static final long NONE = Long.MIN_VALUE;
    private static final Schema SCHEMA = Questioner.schema(Trades.NEW_YORK, 0, 0)
            .measure("twap", "twavg(price)")
            .build();

    private record Tick(
            long time, int arrival, String symbol, String venue, long price, long size, boolean volumeOnly) {
        BareWriter set(BareWriter event) {
            event.at(time).member(1, symbol).member(2, venue).value(1, size);
            var _ = price == NONE ? event : event.value(0, price);
            return volumeOnly ? event.volumeOnly() : event;
        }
    }

    @TempDir
    Path folder;

    private final NavigableSet<Tick> ticks =
            new TreeSet<>(Comparator.comparingLong(Tick::time).thenComparingInt(Tick::arrival));
    private Random random = new Random(0);
    private Trades desk;
    private long now = OPEN;
    private int arrivals;

    @BeforeEach
    void open() {
        desk = new Trades(folder.resolve("cube"), SCHEMA);
    }

    @AfterEach
    void close() {
        desk.close();
    }

    /** Mostly in order, with crowds of ties, long runs without a price, sizes of 0, rare giants, and nights. */
    private void append(int count, double late) {
        boolean unpriced = false;
        for (int i = 0; i < count; i++) {
            now += random.nextInt(3) == 0 || i % 5_000 < 300
                    ? 0
                    : random.nextInt(10_000) == 0 ? 60_000 * SECOND : random.nextLong(SECOND);
            unpriced = (random.nextInt(unpriced ? 400 : 4_000) == 0) != unpriced;
            long time = random.nextDouble() < late && !ticks.isEmpty() ? any().time + random.nextInt(2) : now;
            add(new Tick(
                    time,
                    arrivals++,
                    random.nextInt(20) == 0 ? "B" : "A",
                    random.nextInt(500) == 0 ? "rare" : "V" + random.nextInt(3),
                    unpriced ? NONE : random.nextLong(-1_000, 1_000_000),
                    random.nextInt(3_000) == 0 ? 5_000_000 : Math.max(0, random.nextInt(-300, 1_000)),
                    random.nextInt(30) == 0));
        }
    }

    private void add(Tick tick) {
        tick.set(desk.writer).append();
        ticks.add(tick);
    }

    private Tick any() {
        return ticks.ceiling(
                new Tick(random.nextLong(ticks.first().time, ticks.last().time + 1), 0, "", "", 0, 0, false));
    }

    private void cancel(int count) {
        for (int i = 0; i < count; i++) {
            Tick tick = random.nextBoolean() ? any() : ticks.lower(any());
            // Its price and size single it out.
            if (tick != null && tick.price != NONE) {
                tick.set(desk.writer).cancel();
                ticks.remove(tick);
            }
        }
    }

    private List<Tick> of(String venue, long from, long to) {
        return ticks.stream()
                .filter(tick -> tick.symbol.equals("A")
                        && (venue.isEmpty() || tick.venue.equals(venue))
                        && tick.time >= from
                        && tick.time < to)
                .toList();
    }

    private QueryBuilder query(String venue, String... measures) {
        QueryBuilder query = desk.cube().query(measures).where("symbol", "A");
        return venue.isEmpty() ? query : query.where("venue", venue);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2})
    void answersEqualBruteForceAfterLateEventsCancelsDeletesAndTrims(int seed) {
        random = new Random(seed);
        for (int round = 0; round < 4; round++) {
            append(round == 0 ? 20_000 : 3_000, round * 0.02);
            cancel(100 * round);
            long from = any().time;
            if (round == 2) {
                desk.writer.delete(rows -> rows.from(WallClock.instant(from))
                        .to(WallClock.instant(from + 900 * SECOND))
                        .where("size", Comparison.GREATER, BigDecimal.TEN));
                ticks.removeIf(tick -> tick.time >= from && tick.time < from + 900 * SECOND && tick.size > 10);
            } else if (round == 3) {
                desk.writer.trim(WallClock.instant(OPEN + 500 * SECOND));
                ticks.removeIf(tick -> tick.time < OPEN + 500 * SECOND);
            }
            append(40, 0.5);
            for (int i = 0; i < 12; i++) {
                long[] ends = LongStream.generate(() -> any().time + random.nextInt(-1, 2))
                        .limit(2)
                        .sorted()
                        .toArray();
                compare(
                        List.of("", "", "V1", "rare").get(i % 4),
                        i < 4 ? Long.MIN_VALUE : ends[0],
                        i % 3 == 0 ? Long.MAX_VALUE : ends[1]);
            }
            assertThat(desk.cube().verify()).isEmpty();
        }
    }

    private void compare(String venue, long from, long to) {
        List<Tick> selected = of(venue, from, to);
        Row row = query(venue, "twap", "x=twavg(2*price)", "quantile(price,0.123)", "median(size)")
                .prepare()
                .between(from, to)
                .run();
        assertThat(Trades.text(row, 0))
                .isEqualTo(timeWeighted(
                        of(venue, Long.MIN_VALUE, to), from, to == Long.MAX_VALUE ? ticks.last().time : to, 1));
        assertThat(Trades.text(row, 1))
                .isEqualTo(timeWeighted(
                        of(venue, Long.MIN_VALUE, to), from, to == Long.MAX_VALUE ? ticks.last().time : to, 2));
        assertThat(Trades.text(row, 2))
                .isEqualTo(quantile(selected.stream().mapToLong(Tick::price).filter(price -> price != NONE), "0.123"));
        assertThat(Trades.text(row, 3)).isEqualTo(quantile(selected.stream().mapToLong(Tick::size), "0.5"));

        long amount = List.of(700, 30_000, 400_000).get(random.nextInt(3));
        List<String> bars = new ArrayList<>();
        for (Cursor bar = query(venue, "trades", "volume")
                        .byAmount("volume", BigDecimal.valueOf(amount))
                        .prepare()
                        .between(from, to)
                        .cursor();
                bar.next(); ) {
            bars.add(bar.time() + " " + bar.asLong(0) + " " + bar.asLong(1));
        }
        assertThat(bars).isEqualTo(bars(selected, amount));
        Row until = query(venue, "trades", "volume")
                .until("volume", BigDecimal.valueOf(amount))
                .prepare()
                .between(from, to)
                .run();
        assertThat(bars.isEmpty() ? " 0 0" : bars.getFirst()).endsWith(" " + until.asLong(0) + " " + until.asLong(1));
    }

    private static String timeWeighted(List<Tick> all, long from, long to, int factor) {
        List<Tick> priced = all.stream()
                .filter(tick -> tick.price != NONE && !tick.volumeOnly)
                .toList();
        BigInteger area = BigInteger.ZERO;
        long nanos = 0;
        for (int i = 0; i < priced.size(); i++) {
            long length = Math.max(
                    0,
                    Math.min(to, i + 1 < priced.size() ? priced.get(i + 1).time : to)
                            - Math.max(from, priced.get(i).time));
            area = area.add(BigInteger.valueOf(length).multiply(BigInteger.valueOf(factor * priced.get(i).price)));
            nanos += length;
        }
        return nanos == 0
                ? Trades.NO_VALUE
                : new BigDecimal(area)
                        .divide(BigDecimal.valueOf(nanos), 8, RoundingMode.HALF_EVEN)
                        .stripTrailingZeros()
                        .toPlainString();
    }

    private static String quantile(LongStream values, String fraction) {
        long[] sorted = values.sorted().toArray();
        if (sorted.length == 0) {
            return Trades.NO_VALUE;
        }
        BigDecimal[] place = new BigDecimal(fraction)
                .multiply(BigDecimal.valueOf(sorted.length - 1L))
                .divideAndRemainder(BigDecimal.ONE);
        long low = sorted[place[0].intValue()];
        long high = sorted[Math.min(sorted.length - 1, place[0].intValue() + 1)];
        return place[1].multiply(BigDecimal.valueOf(high - low))
                .add(BigDecimal.valueOf(low))
                .stripTrailingZeros()
                .toPlainString();
    }

    private static List<String> bars(List<Tick> selected, long amount) {
        List<String> bars = new ArrayList<>();
        for (int start = 0, end; start < selected.size(); start = end) {
            long volume = 0;
            for (end = start; end < selected.size() && volume < amount; end++) {
                volume += selected.get(end).size;
            }
            bars.add(selected.get(start).time + " " + (end - start) + " " + volume);
        }
        return bars;
    }

    @Test
    void theCostOfAStoredAverageAndOfBarsDoesNotFollowTheEvents() {
        for (int i = 0; i < 300_000; i++) {
            add(new Tick(OPEN + i * 10_000_000L, i, "A", "V" + i % 3, i % 1_000, 1 + i % 7, false));
        }
        for (String venue : List.of("", "V1")) {
            Explanation average = query(venue, "twap")
                    .prepare()
                    .between(OPEN + 100 * SECOND + 1, OPEN + 2_900 * SECOND)
                    .explain();
            assertThat(average.scanned()).isFalse();
            assertThat(average.actualReads()).isBetween(1L, 5_000L);
            Explanation bars = query(venue, "close")
                    .byAmount("volume", BigDecimal.valueOf(venue.isEmpty() ? 120_000 : 40_000))
                    .prepare()
                    .explain();
            assertThat(bars.scanned()).isFalse();
            assertThat(bars.rows()).isEqualTo(10);
            assertThat(bars.actualReads()).isLessThan(venue.isEmpty() ? 10_000 : 60_000);
        }
        assertThat(query("", "twap")
                        .where("size", Comparison.GREATER, BigDecimal.ONE)
                        .prepare()
                        .explain()
                        .scanned())
                .isTrue();
        assertThat(query("", "median(size)").prepare().explain().actualReads()).isEqualTo(300_000);
        assertThat(Trades.text(
                        query("", "twap")
                                .prepare()
                                .between(OPEN, OPEN + 3_000 * SECOND)
                                .run(),
                        0))
                .isEqualTo("499.5");
    }

    @Test
    void moreGroupsOfAnInputThanOneScanHoldsComeInOrder() {
        for (int i = 0; i < 150_000; i++) {
            add(new Tick(OPEN + i, i, "A", "V", i * 7_919L % 150_000 * 2, 3, false));
        }
        long expected = 0;
        for (Cursor row = query("", "volume").by("price").fill().prepare().cursor(); row.next(); expected++) {
            assertThat(new long[] {row.number(0).longValueExact(), row.asLong(0)})
                    .containsExactly(expected, expected % 2 == 0 ? 3 : 0);
        }
        assertThat(expected).isEqualTo(299_999);
    }

    @Test
    void anOpenWindowFollowsTheCubesLatestEvent() {
        Query twap = query("", "twap").prepare();
        desk.trade("09:30:00 A P 10 1", "09:30:01 A P 20 1");
        Function<Cube, String> answer = _ -> Trades.text(twap.run(), 0);
        assertThat(answer.apply(desk.cube())).isEqualTo("10");
        desk.trade("09:30:02 B P 1 1");
        assertThat(answer.apply(desk.cube())).isEqualTo("15");
        desk.trade("09:30:04 C P 1 1");
        assertThat(answer.apply(desk.cube())).isEqualTo("17.5");
        desk.set("09:30:04 C P 1 1").cancel();
        assertThat(answer.apply(desk.cube())).isEqualTo("15");
    }

    @Test
    void windowsTakeTheSameQuestions() {
        desk.trade(
                "09:30:00 A P 10 5",
                "09:30:00 A P 30 5",
                "09:30:00 A P 50 5",
                "09:30:02 A P 20 5",
                "09:30:00 B P 7 100");
        Windows orders = desk.cube()
                .query("vwap", "median(price)")
                .until("volume", BigDecimal.TEN)
                .prepare()
                .windows(1);
        orders.add("A", desk.nanos("09:30"), Long.MAX_VALUE)
                .add("B", desk.nanos("09:30"), Long.MAX_VALUE)
                .add("A", desk.nanos("09:30:01"), Long.MAX_VALUE);
        assertThat(texts(orders)).containsExactly("20 20", "7 7", "20 20");
        // The hours reach as far as the windows do, long after the last trade.
        Windows held = desk.cube()
                .query("twap", "trades")
                .hours(LocalTime.of(9, 30), LocalTime.of(9, 30, 4))
                .prepare()
                .windows(1);
        held.add("A", Long.MIN_VALUE, desk.nanos("2025-03-07T23:00Z")).add("none", Long.MIN_VALUE, Long.MAX_VALUE);
        assertThat(texts(held)).containsExactly("23 4", "- 0");
    }

    private static List<String> texts(Windows windows) {
        List<String> rows = new ArrayList<>();
        for (Cursor row = windows.cursor(); row.next(); ) {
            rows.add(Trades.text(row, 0) + " " + Trades.text(row, 1));
        }
        return rows;
    }

    @Test
    void theLastStretchFollowsTheClock() {
        long present = WallClock.nanos(Instant.now());
        desk.trade(present - 3_600 * SECOND, "A", 1, 1);
        desk.trade(present - 60 * SECOND, "A", 1, 2);
        desk.trade(present + 3_600 * SECOND, "A", 1, 4);
        Query last = query("", "volume").last(Duration.ofMinutes(30)).prepare();
        assertThat(last.run().asLong(0)).isEqualTo(2);
        desk.trade(WallClock.nanos(Instant.now()), "A", 1, 8);
        desk.writer.flush();
        assertThat(last.run().asLong(0)).isEqualTo(10);
        assertThat(last.between(Long.MIN_VALUE, Long.MAX_VALUE).run().asLong(0)).isEqualTo(15);
    }

    @Test
    void whatDoesNotFitIsRefusedAndIsNoDamage() {
        desk.trade(OPEN, "A", 3_000_000_000L, 3_000_000_000L);
        for (String measure : List.of(
                "max(price*size*size)",
                "median(price*size*size)",
                "twavg(price*size*size)",
                "sum(price*price*price*size*size)")) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> query("", measure)
                            .to(WallClock.instant(OPEN + 1))
                            .prepare()
                            .run())
                    .withMessageContaining("digits");
        }
        assertThat(desk.value("sum(price*size*size)")).isEqualTo("27" + "0".repeat(27));
        List<Action> splits = List.of(Action.split(WallClock.instant(OPEN + 1), "A", 1, 1_000_000_000_000L));
        assertThatIllegalArgumentException()
                .isThrownBy(() -> query("", "high").actions(splits).prepare().run())
                .withMessageContaining("after the splits");
    }
}
