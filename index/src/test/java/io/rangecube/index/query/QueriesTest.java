package io.rangecube.index.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.rangecube.Cursor;
import io.rangecube.Location;
import io.rangecube.Query;
import io.rangecube.Row;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import io.rangecube.index.fixture.Trades;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a desk asks of a tick store, on trades few enough to check in the head. */
class QueriesTest {
    private static final TimeStep MINUTE = TimeStep.parse("1m");
    private static final String[] TRADES = {
        "09:30:00 SPY P 100.00 10",
        "09:30:20 SPY N 103.50 20",
        "09:30:20 IBM N 50.00 100",
        "09:30:59.999999999 SPY P 99.00 30",
        "09:31:00 SPY P 101.00 40",
        "09:33:10 AIG D 20.00 5",
        "09:33:30 SPY D 102.00 100"
    };

    @TempDir
    Path folder;

    private Trades desk;

    @BeforeEach
    void open() {
        desk = new Trades(folder.resolve("cube")).trade(TRADES);
    }

    @AfterEach
    void close() {
        desk.close();
    }

    @Test
    void barsHoldEachMinutesOpenHighLowCloseAndVolume() {
        assertThat(desk.rows(
                        "open high low close volume",
                        q -> q.where("symbol", "SPY").by(MINUTE),
                        desk::clock))
                .containsExactly("09:30 100 103.5 99 99 60", "09:31 101 101 101 101 40", "09:33 102 102 102 102 100");
    }

    @Test
    void aBarThatTheBoundsCutHoldsOnlyTheTradesWithinThem() {
        assertThat(desk.rows(
                        "open volume",
                        q -> q.where("symbol", "SPY")
                                .from(desk.at("09:30:01"))
                                .to(desk.at("09:33:30"))
                                .by(MINUTE),
                        desk::clock))
                .containsExactly("09:30 103.5 50", "09:31 101 40");
    }

    @Test
    void volumeByPriceGroupsARangeInSteps() {
        Schema schema = Trades.schema(Trades.NEW_YORK, 2, 0)
                .range("level", new BigDecimal("0.5"), new BigDecimal("11"), new BigDecimal("200"))
                .build();
        try (Trades levels = new Trades(folder.resolve("levels"), schema).trade(TRADES)) {
            assertThat(levels.rows(
                            "volume", q -> q.where("symbol", "SPY").by("level", BigDecimal.TWO), row -> row.number(0)))
                    .containsExactly("98.0 30", "100.0 50", "102.0 120");
        }
    }

    @Test
    void venueSharesComeInOrderOfEachGrouping() {
        assertThat(desk.rows("volume", q -> q.by("symbol").by("venue"), row -> row.member(0) + "/" + row.member(1)))
                .containsExactly("AIG/D 5", "IBM/N 100", "SPY/D 100", "SPY/N 20", "SPY/P 80");
    }

    @Test
    void topGivesTheLargestGroupsFirst() {
        assertThat(desk.rows("notional trades", q -> q.by("symbol").top(2), row -> row.member(0)))
                .containsExactly("SPY 20280 5", "IBM 5000 1");
    }

    @Test
    void topEqualsTheHeadOfTheSortedGroupingWithTiesInOrder() {
        Random random = new Random(1);
        for (int i = 0; i < 600; i++) {
            desk.trade(desk.nanos("10:00"), "S" + random.nextInt(150), 100, 1 + random.nextInt(3));
        }
        List<String> sorted = desk.rows("volume", q -> q.by("symbol"), row -> row.member(0)).stream()
                .sorted(Comparator.comparingLong(row -> -Long.parseLong(row.substring(row.indexOf(' ') + 1))))
                .toList();
        for (int count : new int[] {1, 10, 77, 1_000}) {
            assertThat(desk.rows("volume", q -> q.by("symbol").top(count), row -> row.member(0)))
                    .isEqualTo(sorted.subList(0, Math.min(count, sorted.size())));
        }
    }

    @Test
    void rollingSumsAveragesAndExtremesCoverTheTrailingSpan() {
        assertThat(desk.rows(
                        "volume vwap high low",
                        q -> q.where("symbol", "SPY")
                                .by(MINUTE)
                                .rolling(TimeStep.parse("2m"))
                                .fill(),
                        desk::clock))
                .containsExactly(
                        "09:30 60 100.66666667 103.5 99",
                        "09:31 100 100.8 103.5 99",
                        "09:32 40 101 101 101",
                        "09:33 100 102 102 102");
    }

    @Test
    void aRollingSpanReachesBeforeTheQuerysStart() {
        assertThat(desk.rows(
                        "volume",
                        q -> q.where("symbol", "SPY")
                                .from(desk.at("09:31"))
                                .by(MINUTE)
                                .rolling(TimeStep.parse("2m")),
                        desk::clock))
                .containsExactly("09:31 100", "09:33 100");
    }

    @Test
    void aRollingSpanCoversTheWholeOfARangesGroup() {
        Schema schema =
                Trades.schema(Trades.NEW_YORK, 2, 0).range("level", 0, 29).build();
        try (Trades levels = new Trades(folder.resolve("levels"), schema)) {
            levels.trade("09:30:00 SPY P 1 1", "09:30:00 SPY P 11 10", "09:31:00 SPY P 15 100");
            assertThat(levels.rows(
                            "volume",
                            q -> q.by(MINUTE).by("level", BigDecimal.TEN).rolling(TimeStep.parse("2m")),
                            row -> levels.clock(row) + " " + row.number(1)))
                    .containsExactly("09:30 0 1", "09:30 10 10", "09:31 10 110");
        }
    }

    @Test
    void fillShowsEmptyGroupsOverTheQuerysBounds() {
        assertThat(desk.rows(
                        "trades close",
                        q -> q.where("symbol", "IBM")
                                .from(desk.at("09:29"))
                                .to(desk.at("09:32"))
                                .by(MINUTE)
                                .fill(),
                        desk::clock))
                .containsExactly("09:29 0 -", "09:30 1 50", "09:31 0 -");
    }

    @Test
    void memberListsAndExclusionsCombine() {
        assertThat(desk.value("volume", q -> q.where("symbol", "AIG", "IBM", "AIG")))
                .isEqualTo("105");
        assertThat(desk.value("volume high", q -> q.whereNot("venue", "N", "nowhere")))
                .isEqualTo("185 102");
        assertThat(desk.value(
                        "volume",
                        q -> q.where("symbol", "SPY", "IBM")
                                .whereNot("symbol", "IBM")
                                .whereNot("venue", "D")))
                .isEqualTo("100");
    }

    @Test
    void theHighAndLowSayWhenAndWhereTheyFirstTraded() {
        desk.trade("09:40:00 SPY A 103.50 1");
        Row row = desk.cube().query("high", "low", "volume").locate().prepare().run();
        assertThat(row.location(0))
                .contains(new Location(
                        Optional.of(desk.at("09:30:20")), Map.of("symbol", "SPY", "venue", "N"), Map.of()));
        assertThat(row.location(1))
                .contains(new Location(
                        Optional.of(desk.at("09:33:10")), Map.of("symbol", "AIG", "venue", "D"), Map.of()));
        assertThat(row.location(2)).isEmpty();
    }

    @Test
    void oneCursorServesEveryRunEvenAfterOneThatStoppedEarly() {
        Query query = desk.cube().query("volume").by("symbol").prepare();
        Cursor first = query.cursor();
        assertThat(first.next()).isTrue();
        Cursor second = query.between(desk.nanos("09:31"), desk.nanos("09:32")).cursor();
        assertThat(second).isSameAs(first);
        assertThat(second.next()).isTrue();
        assertThat(second.member(0) + " " + second.asLong(0)).isEqualTo("SPY 40");
        assertThat(second.next()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"venue", "level"})
    void manyGroupsOfAColumnDoNotEachScanTheSeries(String dimension) {
        int trades = 40_000;
        int groups = 4_000;
        try (Trades many = new Trades(
                folder.resolve("many"),
                Trades.schema(Trades.NEW_YORK, 2, 0)
                        .range("level", 0, groups - 1)
                        .build())) {
            for (int i = 0; i < trades; i++) {
                many.set("10:00 SPY V%04d %d %d".formatted(i % groups, i % groups, i % groups))
                        .append();
            }
            assertThat(many.rows("volume", query -> query.where("symbol", "SPY").by(dimension), _ -> ""))
                    .isEqualTo(IntStream.range(0, groups)
                            .mapToObj(group -> " " + group * (trades / groups))
                            .toList());
            assertThat(many.cube()
                            .query("volume")
                            .where("symbol", "SPY")
                            .by(dimension)
                            .prepare()
                            .explain()
                            .actualReads())
                    .isLessThan(60L * trades);
        }
    }

    @Test
    void barsAndRankingsComeFromTheIndexesAndNotFromAScan() {
        int seconds = 20_000;
        long start = desk.nanos("10:00");
        for (int second = 0; second < seconds; second++) {
            desk.trade(start + second * 1_000_000_000L, "SPY", 10_000 + second * 7_919L % 1_000, 1);
        }
        Query bars = desk.cube()
                .query()
                .where("symbol", "SPY")
                .by(TimeStep.parse("1h"))
                .prepare();
        Query ranking = desk.cube().query("notional").by("symbol").top(2).prepare();
        assertThat(bars.explain().actualReads()).isBetween(1L, seconds / 10L);
        // A winner is read to rank it and again for its row, and each time its tail may have up to 96 events.
        assertThat(ranking.explain().actualReads()).isBetween(1L, 2 * 100L);
    }

    @Test
    void anUnknownSymbolGivesZeroCountsAndNoValuesRatherThanEverything() {
        assertThat(desk.value(Trades.EVERYTHING, q -> q.where("symbol", "spy"))).isEqualTo("0 0 0 - - - - -");
        assertThat(desk.rows("volume", q -> q.where("symbol", "spy").by(MINUTE), desk::clock))
                .isEmpty();
    }

    @Test
    void anEmptySelectionGivesZeroCountsAndNoValues() {
        assertThat(List.of(
                        desk.value(Trades.EVERYTHING, q -> q.where("symbol")),
                        desk.value(
                                Trades.EVERYTHING, q -> q.where("symbol", "SPY").where("symbol", "IBM")),
                        desk.value(
                                Trades.EVERYTHING, q -> q.from(desk.at("09:31")).to(desk.at("09:31"))),
                        desk.value(
                                Trades.EVERYTHING, q -> q.from(desk.at("09:32")).to(desk.at("09:33"))),
                        desk.value(Trades.EVERYTHING, q -> q.to(desk.at("09:00"))),
                        desk.value(Trades.EVERYTHING, q -> q.from(desk.at("10:00")))))
                .containsOnly("0 0 0 - - - - -");
    }

    @Test
    void zeroVolumeHasNoVwapAndNeverNaN() {
        desk.trade("09:35:00 NIL P 7.00 0");
        assertThat(desk.value(Trades.EVERYTHING, q -> q.where("symbol", "NIL"))).isEqualTo("1 0 0 - 7 7 7 7");
        Row row = desk.cube().query("vwap").where("symbol", "NIL").prepare().run();
        assertThatThrownBy(() -> row.asDouble(0)).isInstanceOf(NoSuchElementException.class);
        assertThat(desk.rows("vwap", q -> q.by("symbol").top(9), r -> r.member(0)))
                .endsWith("AIG 20", "NIL -");
    }

    @Test
    void zeroAndNegativePricesAreOrdinaryPrices() {
        desk.trade("10:00:00 CL P 0.00 1", "10:00:01 CL P -37.63 2", "10:00:02 CL P -1.00 1");
        assertThat(desk.value(Trades.EVERYTHING, q -> q.where("symbol", "CL")))
                .isEqualTo("3 4 -76.26 -19.065 0 0 -37.63 -1");
        assertThat(desk.value("high", q -> q.where("symbol", "CL").from(desk.at("10:00:01"))))
                .isEqualTo("-1");
    }

    @Test
    void aBoundInsideABucketOfCellsIsAnErrorThatNamesTheNearestTwo() {
        assertThat(desk.value("volume", query -> query.from(desk.at("09:30:20.5"))))
                .isEqualTo("175");
        try (Trades cells = new Trades(
                folder.resolve("cells"),
                Trades.schema(Trades.NEW_YORK, 2, 0).aggregatesOnly().build())) {
            assertThatIllegalArgumentException()
                    .isThrownBy(() -> cells.cube().query().from(desk.at("09:30:20.5")))
                    .withMessageContainingAll("09:30:20", "09:30:21");
        }
    }
}
