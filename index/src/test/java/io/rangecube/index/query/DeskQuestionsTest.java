package io.rangecube.index.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.rangecube.Cursor;
import io.rangecube.Query;
import io.rangecube.QueryBuilder;
import io.rangecube.Schema;
import io.rangecube.TimeStep;
import io.rangecube.index.fixture.Trades;
import io.rangecube.index.fixture.WallClock;
import java.nio.file.Path;
import java.time.DayOfWeek;
import java.time.Duration;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZonedDateTime;
import java.util.EnumSet;
import java.util.List;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Trading hours, computed measures, statistics, carried prices and baskets, on trades whose answers can be worked out by eye. */
class DeskQuestionsTest {
    private static final LocalTime OPEN = LocalTime.of(9, 30);
    private static final LocalTime CLOSE = LocalTime.of(16, 0);
    private static final TimeStep DAY = TimeStep.parse("1d");

    @TempDir
    Path folder;

    @Test
    void regularHoursOfWeekdaysFollowTheClockThroughItsChange() {
        try (Trades desk = new Trades(folder)) {
            desk.trade(
                    "2025-03-07T09:29:59-05:00 A P 1 100",
                    "2025-03-07T09:30-05:00 A P 2 1",
                    "2025-03-07T15:59:59-05:00 A P 3 2",
                    "2025-03-07T16:00-05:00 A P 4 100",
                    "2025-03-09T12:00-04:00 A P 5 100",
                    "2025-03-10T09:30-04:00 A P 6 4",
                    "2025-03-10T16:30-04:00 A P 7 100");
            UnaryOperator<QueryBuilder> regular =
                    query -> query.hours(OPEN, CLOSE).days(EnumSet.range(DayOfWeek.MONDAY, DayOfWeek.FRIDAY));
            assertThat(desk.rows(
                            "open close volume",
                            query -> regular.apply(query).by(DAY).fill(),
                            desk::start))
                    .containsExactly("2025-03-07T00:00-05:00 2 3 3", "2025-03-10T00:00-04:00 6 6 4");
            assertThat(desk.value("volume high", regular)).isEqualTo("7 6");
            assertThat(desk.value("volume", query -> query.hours(CLOSE, OPEN))).isEqualTo("300");
        }
    }

    @Test
    void aPreparedQueryKeepsItsHoursAsDaysAreAdded() {
        try (Trades desk = new Trades(folder)) {
            Query years = desk.cube()
                    .query("volume")
                    .hours(OPEN, CLOSE)
                    .by(TimeStep.parse("1y"))
                    .prepare();
            assertThat(years.cursor().next()).isFalse();
            for (int day = 0; day < 300; day++) {
                ZonedDateTime start = LocalDate.of(2025, 6, 1)
                        .plusDays(day % 2 == 0 ? day / 2 : -1 - day / 2)
                        .atStartOfDay(Trades.NEW_YORK);
                desk.trade(
                                start.with(OPEN).toOffsetDateTime() + " A P 1 1",
                                start.with(CLOSE).toOffsetDateTime() + " A P 1 1000")
                        .cube();
                try (Cursor row = years.cursor()) {
                    assertThat(row.next()).isTrue();
                    assertThat(row.asLong(0)).isEqualTo(day + 1);
                }
            }
        }
    }

    @Test
    void aFuturesDayStartsInTheEveningAndMayHave23Hours() {
        try (Trades desk = new Trades(folder)) {
            desk.trade(
                    "2025-03-08T17:59:59-05:00 A P 1 1",
                    "2025-03-08T18:00-05:00 A P 1 2",
                    "2025-03-09T17:59:59-04:00 A P 1 4",
                    "2025-03-09T18:00-04:00 A P 1 8",
                    "2025-04-01T17:00-04:00 A P 1 16");
            assertThat(desk.rows("volume", query -> query.by(DAY).origin(LocalTime.of(18, 0)), desk::start))
                    .startsWith("2025-03-07T18:00-05:00 1", "2025-03-08T18:00-05:00 6", "2025-03-09T18:00-04:00 8");
            assertThat(desk.rows("volume", query -> query.by(TimeStep.parse("1q")), desk::start))
                    .containsExactly("2025-01-01T00:00-05:00 15", "2025-04-01T00:00-04:00 16");
        }
    }

    @Test
    void anOriginOrHoursInsideABucketAreRefused() {
        Schema hourly = Schema.builder()
                .time(Duration.ofHours(1), Trades.NEW_YORK)
                .measure("n", "count()")
                .aggregatesOnly()
                .build();
        try (Trades desk = new Trades(folder, hourly)) {
            assertThatThrownBy(() -> desk.cube().query().origin(OPEN))
                    .hasMessage("09:30 lies inside a bucket of 1h; the nearest bounds are 09:00 and 10:00");
            assertThatThrownBy(() -> desk.cube().query().hours(CLOSE, OPEN)).hasMessageContaining("09:30 lies inside");
            assertThatThrownBy(() -> desk.cube().query().origin(CLOSE).prepare())
                    .hasMessageContaining("the query has none");
            assertThatThrownBy(() -> desk.cube().query().by(DAY).fill().carry().prepare())
                    .hasMessageContaining("no last measure");
        }
    }

    @Test
    void moversRankEitherWayAndThoseWithNoValueComeLast() {
        try (Trades desk = new Trades(folder)) {
            desk.trade(
                    "10:00 UP P 30 1",
                    "11:00 UP P 40 1",
                    "10:00 DOWN P 8 1",
                    "11:00 DOWN P 6 1",
                    "10:00 ZERO P 0 1",
                    "11:00 ZERO P 5 1");
            assertThat(desk.rows(
                            "change=close/open-1 range=high-low",
                            query -> query.by("symbol").top(3),
                            row -> row.member(0)))
                    .containsExactly("UP 0.33333333 10", "DOWN -0.25 2", "ZERO - 5");
            assertThat(desk.rows(
                            "change=close/open-1", query -> query.by("symbol").bottom(3), row -> row.member(0)))
                    .containsExactly("DOWN -0.25", "UP 0.33333333", "ZERO -");
            assertThatThrownBy(() -> desk.cube().query("x=price*2"))
                    .hasMessageContaining("there is no measure 'price'");
            assertThatThrownBy(() -> desk.cube().query("x=close/"))
                    .hasMessageContaining("expected a measure, a number or '(' at character 7");
        }
    }

    @Test
    void aPriceNearAMillionThatMovesInCentsLosesNoDigit() {
        Schema schema = Trades.schema(Trades.NEW_YORK, 2, 0)
                .measure("var", "var(price)")
                .measure("stddev", "stddev(price)")
                .measure("corr", "corr(price,size)")
                .build();
        try (Trades desk = new Trades(folder, schema)) {
            assertThat(desk.trade("10:00 A P 1000000.01 5").value("var stddev corr"))
                    .isEqualTo("- - -");
            assertThat(desk.trade("10:01 A P 1000000.03 5").value("var stddev corr"))
                    .isEqualTo("0.0002 0.01414214 -");
            assertThat(desk.trade("10:02 A P 1000000.02 2", "10:03 A P 1000000.04 2")
                            .value("var stddev corr"))
                    .isEqualTo("0.00016667 0.01290994 -0.4472136");
            for (int i = 0; i < 20_000; i++) {
                desk.trade(desk.nanos("11:00") + i, "B", 100_000_000 + i % 2, 1);
            }
            assertThat(desk.cube()
                            .query("var")
                            .where("symbol", "B")
                            .prepare()
                            .run()
                            .asDouble(0))
                    .isCloseTo(0.000025 * 20_000 / 19_999, within(1e-19));
        }
    }

    @Test
    void anEmptyBarTakesTheLastCloseEvenFromBeforeTheWindow() {
        try (Trades desk = new Trades(folder)) {
            desk.trade(
                            "2025-02-03T15:00:00.25-05:00 A P 9 1",
                            "10:01:10 A P 10 1",
                            "10:01:20 A P 11 1",
                            "10:00 B P 50 1")
                    .set("10:02 A P 99 7")
                    .volumeOnly()
                    .append();
            assertThat(desk.rows(
                            "open high low close volume vwap",
                            query -> query.where("symbol", "A")
                                    .from(desk.at("10:00"))
                                    .to(desk.at("10:04"))
                                    .by(TimeStep.parse("1m"))
                                    .fill()
                                    .carry(),
                            row -> desk.clock(row) + " " + WallClock.instant(row.eventTime(3))))
                    .containsExactly(
                            "10:00 2025-02-03T20:00:00.250Z 9 9 9 9 0 -",
                            "10:01 2025-03-03T15:01:20Z 10 11 10 11 2 10.5",
                            "10:02 2025-03-03T15:01:20Z 11 11 11 11 7 99",
                            "10:03 2025-03-03T15:01:20Z 11 11 11 11 0 -");
            assertThatThrownBy(() -> desk.cube().query("high").prepare().run().eventTime(0))
                    .hasMessageContaining("neither a first nor a last");
        }
    }

    @Test
    void aBasketMayNameAMemberBeforeItAppears() {
        try (Trades desk = new Trades(folder)) {
            StringBuilder reused = new StringBuilder("NEW");
            Query basket = desk.trade("10:00 A P 1 1", "10:00 B P 1 2", "10:00 C P 1 4")
                    .cube()
                    .query("volume")
                    .whereNot("symbol", "A")
                    .prepare();
            assertThat(basket.members(1, List.of("C", reused, "A")).run().asLong(0))
                    .isEqualTo(5);
            reused.setLength(0);
            desk.trade("10:00 NEW P 1 8").cube();
            assertThat(basket.run().asLong(0)).isEqualTo(13);
            assertThat(basket.member(1, "B").run().asLong(0)).isEqualTo(2);
            assertThat(basket.members(1, List.of()).run().asLong(0)).isZero();
        }
    }
}
